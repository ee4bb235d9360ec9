"""The checks `time` and `subject`: are the rows independent, beyond what the user has said?

Quick tests find the orders in which neighbouring rows are alike, and the columns whose levels are. Series and subjects
look much the same to those tests, so where any fires, BIC chooses among the explanations.
"""

from typing import Any, NamedTuple

import numpy as np

from spacejam.core.advice import to_pass
from spacejam.core.data.matrices import normal_scores
from spacejam.inference.check.blocks import find_blocks
from spacejam.inference.check.finding import Finding, require_numbers
from spacejam.inference.prepare.dependence import can_order
from spacejam.inference.prepare.prepared import Prepared
from spacejam.sampler.nuisance.dependence import bic_of_models
from spacejam.sampler.nuisance.noise import Noise
from spacejam.sampler.nuisance.rows import Rows

MAX_COLUMNS = 100  # the tests are of means over the columns, for which this many are plenty
# A weaker correlation between rows adds under a twentieth to the variance of a correlation between columns.
MIN_CORRELATION = 0.15
MIN_SHARE = 0.1  # of the variance that subjects hold
MIN_SHARE_FOR_A_NUMBER = 0.2  # the same for a column that may well be a measurement
STANDARD_ERRORS = 4  # by which either must also exceed 0
SEPARATE_COLUMNS = 3  # variables are linked, so their mean is trusted no more than that of so many independent ones
SORTED_FROM = 0.8  # the share of rows that repeat the last one's value
MARGIN = 4.0  # of BIC for each column, that a second flag must gain


class Explanation(NamedTuple):
    """A way in which the rows may depend on one another."""

    rows: Rows
    keywords: dict[str, Any]  # of `infer`; a subject of None stands for runs of rows that no column names
    penalty: float = 0.0  # in BIC, beyond that of its parameters


def check_rows(table: Prepared, imputed: np.ndarray, noise: Noise) -> dict[str, Finding]:
    """Return the findings `time` and `subject`."""
    columns = np.unique(np.linspace(0, imputed.shape[1] - 1, MAX_COLUMNS).astype(int))
    names = [table.names[j] for j in columns]
    scores = noise.corrected(normal_scores(imputed[:, columns]).T[:, None])[:, 0].T
    errors = normal_scores(noise.errors[:, columns])
    # Sorting a table by a few categories leaves them constant for long runs, and makes no rows dependent.
    is_sorted = np.mean(imputed[1:, columns] == imputed[:-1, columns], axis=0) > SORTED_FROM
    if 2 * is_sorted.sum() <= len(columns) - 1:
        errors = errors[:, ~is_sorted]
    known = Rows() if table.rows is None else table.rows

    subject, share = _likeliest_subject(table, scores, names) if known.subject is None else (None, 0.0)
    codes = known.subject if subject is None else table.clues.subjects[subject]
    if known.time is None:
        times = [*table.clues.times.items(), (True, np.arange(len(imputed)))]
    else:
        times = [(table.time, known.time)]
    series = []
    correlations: dict[Any, float] = {}
    for name, time in times:
        if name is True and correlations:  # rows that a named time orders need not stand in that order
            break
        # Edges can hide a season that all the variables share. A time that is no variable cannot be such an edge.
        is_apart = known.time is None and name is not True and name not in table.names
        for own in [codes] if subject is None else [None, codes]:
            rows = Rows(time, own)
            if not can_order(rows):
                continue
            if found := _serial_correlation(errors, rows) or (_serial_correlation(scores, rows) if is_apart else None):
                correlations[name] = found
                series.append(
                    Explanation(rows, ({} if own is known.subject else {"subject": subject}) | {"time": name})
                )

    explanations = [Explanation(Rows(known.time, codes), {"subject": subject})] * (subject is not None)
    if known.time is None:
        explanations += series
    if table.rows is None and subject is None and True in correlations:
        blocks, penalty = find_blocks(scores)
        explanations.append(Explanation(Rows(None, blocks), {"subject": None}, penalty))
    is_measured = np.array([name != subject and name not in table.clues.times for name in names])
    is_measured |= not is_measured.any()
    keywords = _best(explanations, scores[:, is_measured]).keywords if explanations else {}
    return {"time": _time_finding(table, keywords, correlations), "subject": _subject_finding(table, keywords, share)}


def _serial_correlation(errors: np.ndarray, rows: Rows) -> float | None:
    """Return the errors' mean correlation between neighbouring rows, if it is both large and sure.

    The largest column is left out, since sorting a table by one variable makes no rows dependent.
    """
    ordered = errors[rows.order]
    pairs = rows.continues[1:]
    if not pairs.any():
        return None
    by_column = np.mean((ordered[1:] * ordered[:-1])[pairs], axis=0) / np.maximum(errors.var(axis=0), 1e-12)
    require_numbers(by_column)
    others = np.delete(by_column, np.abs(by_column).argmax())
    least = max(MIN_CORRELATION, STANDARD_ERRORS / np.sqrt(pairs.sum() * min(len(others), SEPARATE_COLUMNS**2)))
    return float(others.mean()) if abs(others.mean()) > least else None


def _likeliest_subject(table: Prepared, scores: np.ndarray, names: list[Any]) -> tuple[Any, float]:
    """Return the column whose levels hold most of the other variables' variance, and that share; or None."""
    best = None
    best_share = 0.0
    n = len(scores)
    for name, codes in table.clues.subjects.items():
        others = scores[:, [other != name for other in names]]
        if not others.size:
            continue
        spent = 1
        least_share = MIN_SHARE
        if name in table.names and not table.is_category[table.names.index(name)]:
            # A number may be a cause of the others. Only what a curve in it leaves can show that it names subjects.
            own = np.nan_to_num(normal_scores(table.values[:, [table.names.index(name)]]))
            curve = np.linalg.qr(own ** np.arange(4))[0]
            others = others - curve @ (curve.T @ others)
            spent = curve.shape[1]
            least_share = MIN_SHARE_FOR_A_NUMBER
        sizes = np.bincount(codes)
        sums = np.zeros((len(sizes), others.shape[1]))
        np.add.at(sums, codes, others - others.mean(axis=0))
        between = (sums**2 / sizes[:, None]).sum(axis=0)
        within = np.maximum(n * others.var(axis=0) - between, 1e-12)
        ratios = between / (len(sizes) - spent) / (within / (n - len(sizes)))
        shares = (ratios - 1) / (ratios - 1 + n / len(sizes))
        chance = np.sqrt(2 * (1 / (len(sizes) - spent) + 1 / (n - len(sizes))) / min(len(ratios), SEPARATE_COLUMNS))
        require_numbers(ratios, chance)
        # The median, since a measured cause of a few variables is no subject.
        if np.median(shares) > max(best_share, least_share) and np.median(ratios) > 1 + STANDARD_ERRORS * chance:
            best = name
            best_share = float(np.median(shares))
    return best, best_share


def _best(explanations: list[Explanation], scores: np.ndarray) -> Explanation:
    """Return the explanation of least BIC. Among equals the first wins, so a named time beats the rows' order."""

    def bic(explanation: Explanation) -> float:
        fit = bic_of_models(scores, explanation.rows)[1].min(axis=0).sum()
        require_numbers(fit)
        return round(fit + explanation.penalty + MARGIN * scores.shape[1] * len(explanation.keywords), 3)

    return explanations[0] if len(explanations) == 1 else min(explanations, key=bic)


def _time_finding(table: Prepared, keywords: dict[str, Any], correlations: dict[Any, float]) -> Finding:
    if table.time is not None and correlations:
        left = max(correlations.values())
        finding = f"even after allowing for time, neighbouring rows have a correlation of {left:.2f}"
        return Finding(False, finding, "see whether the rows form several series, and name those with --subject")
    if table.time is not None:
        return Finding(True, "the order of the rows was allowed for, and no memory is left")
    if "time" not in keywords:
        return Finding(True, "no sign that rows follow one another in time")
    name = keywords["time"]
    order = "as they stand" if name is True else f"in the order of {name!r}"
    finding = f"the rows form a series: {order}, each has a correlation of {correlations[name]:.2f} with the last"
    return Finding(False, f"{finding}, which makes false edges", to_pass(**keywords))


def _subject_finding(table: Prepared, keywords: dict[str, Any], share: float) -> Finding:
    if table.subject is not None:
        return Finding(True, f"the subjects in {table.subject!r} were allowed for")
    if "subject" not in keywords:
        return Finding(True, "no sign that rows come in subjects")
    if keywords["subject"] is None:
        finding = "the rows come in runs that are alike, as subjects or batches do, which makes false edges"
        return Finding(False, finding, "add a column that names them, and " + to_pass(subject="COLUMN"))
    finding = f"rows with one value of {keywords['subject']!r} are alike: it holds {share:.0%} of a typical variable"
    return Finding(False, f"{finding}'s variance, which makes false edges", to_pass(**keywords))
