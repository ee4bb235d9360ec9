"""Are the rows independent, beyond what the user has said?

Quick tests find the orders in which neighbouring rows are alike, and the columns whose levels are. Series and subjects
look much the same to those tests, so where any fires, BIC chooses among the explanations.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.advice import WarningMessage, to_pass
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.core.errors import require_numbers
from spacejam.core.types import Options
from spacejam.sampler.nuisance.dependence import bic_of_models
from spacejam.sampler.nuisance.rows import Rows
from spacejam.screening.clues import SUBJECT_NAME, Clues

MAX_COLUMNS = 100  # the tests are of means over the columns, for which this many are plenty
# A weaker correlation between rows adds under a twentieth to the variance of a correlation between columns.
MIN_CORRELATION = 0.15
MIN_SHARE = 0.1  # of the variance that subjects hold
MIN_SHARE_FOR_A_NUMBER = 0.2  # the same for a column that may well be a measurement
STANDARD_ERRORS = 4  # by which either must also exceed 0
SEPARATE_COLUMNS = 3  # variables are linked, so their mean is trusted no more than that of so many independent ones
SORTED_FROM = 0.8  # the share of rows that repeat the last one's value
MARGIN = 4.0  # of BIC for each column, that a second flag must gain
NEIGHBOURS = 3  # that stand in for a variable's parents, before any graph is known
MIN_ROWS = 12
MIN_OTHERS = 4  # variables
LONGEST_RUN = 200  # rows; a longer one is found as several
BOUNDARY_PENALTY = 6.0  # in BIC: twice the log odds against a new run at any one row, for runs of about 20


class Explanation(NamedTuple):
    """A way in which the rows may depend on one another."""

    rows: Rows
    keywords: Options  # of `infer`; or `runs`, with each row's run, where no column names the subjects
    penalty: float = 0.0  # in BIC, beyond that of its parameters


@dataclass
class Evidence:
    """Some of a table's variables, as the tests need them."""

    names: list[Any]
    values: np.ndarray  # (n, columns), with none missing
    scores: np.ndarray  # their normal scores, after any corrections
    errors: np.ndarray  # what a graph leaves of those


class Diagnosis(NamedTuple):
    """What the tests found."""

    warning: WarningMessage | None
    memory: float | None  # the correlation between neighbouring rows that remains, if their order was allowed for


def tested_columns(d: int) -> np.ndarray:
    return np.unique(np.linspace(0, d - 1, MAX_COLUMNS).astype(int))


def evidence_without_a_graph(values: np.ndarray, names: list[Any], covariates: np.ndarray) -> Evidence:
    """Return the evidence in a table with no missing values. Its few best predictors stand in for a column's parents.

    A column that the table is sorted by is alike in neighbouring rows, and so are its effects. Those regressions take
    that out.
    """
    scores = normal_scores(values)
    scores = standardize(scores - covariates @ (covariates.T @ scores))
    covariance = scores.T @ scores / len(scores)
    weights = np.eye(len(covariance))
    for j in range(len(covariance)):
        left = covariance
        chosen = []
        for _ in range(min(NEIGHBOURS, len(scores) // MIN_ROWS, len(covariance) - 1)):
            gains = left[j] ** 2 / np.maximum(left.diagonal(), 1e-9)
            gains[j] = 0
            k = int(gains.argmax())
            if gains[k] > (1 - 1e-6) * left[j, j] or gains[k] < 1e-9:
                break
            chosen.append(k)
            left = left - np.outer(left[k], left[k]) / left[k, k]
        weights[chosen, j] = -np.linalg.solve(covariance[np.ix_(chosen, chosen)], covariance[chosen, j])
    return Evidence(names, values, scores, scores @ weights)


def diagnose(evidence: Evidence, clues: Clues, known: Rows | None, numbers: np.ndarray, measured: Any) -> Diagnosis:
    """Test the rows. `numbers` has each row's number, and `measured` the names of the variables that are numbers."""
    values, scores = evidence.values, evidence.scores
    if len(values) < MIN_ROWS:
        return Diagnosis(None, None)
    errors = evidence.errors
    # Sorting a table by a few categories leaves them constant for long runs, and makes no rows dependent.
    is_sorted = np.mean(values[1:] == values[:-1], axis=0) > SORTED_FROM
    if 2 * is_sorted.sum() <= len(is_sorted) - 1:
        errors = errors[:, ~is_sorted]
    rows = Rows() if known is None else known

    subject, share = (None, 0.0)
    if rows.subject is None:
        subject, share = _likeliest_subject(clues, scores, evidence.names, measured)
    codes = rows.subject if subject is None else clues.subjects[subject]
    times = [*clues.times.items(), (True, np.arange(len(values)))] if rows.time is None else [(None, rows.time)]
    series = []
    correlations: dict[Any, float] = {}
    for name, time in times:
        if name is True and correlations:  # rows that a named time orders need not stand in that order
            break
        # Edges can hide a season that all the variables share. A time that is no variable cannot be such an edge.
        is_apart = rows.time is None and name is not True and name not in measured
        for own in [codes] if subject is None else [None, codes]:
            ordered = Rows(time, own)
            if not ordered.is_ordered:
                continue
            found = _serial_correlation(errors, ordered) or (_serial_correlation(scores, ordered) if is_apart else None)
            if found:
                correlations[name] = found
                keywords = ({} if own is rows.subject else {"subject": subject}) | {"time": name}
                series.append(Explanation(ordered, keywords))

    explanations = [] if subject is None else [Explanation(Rows(rows.time, codes), {"subject": subject})]
    if rows.time is None:
        explanations += series
    if known is None and subject is None and True in correlations:
        runs, penalty = find_runs(scores)
        by_number = dict(zip(numbers.tolist(), runs.tolist(), strict=True))
        explanations.append(Explanation(Rows(None, runs), {"runs": by_number}, penalty))
    memory = None if rows.time is None else max(correlations.values(), default=None)
    if not explanations:
        return Diagnosis(None, memory)
    is_measured = np.array([name != subject and name not in clues.times for name in evidence.names])
    is_measured |= not is_measured.any()
    return Diagnosis(_warning(_best(explanations, scores[:, is_measured]).keywords, correlations, share), memory)


def _warning(keywords: Options, correlations: dict[Any, float], share: float) -> WarningMessage:
    if "runs" in keywords:
        cause = "the rows come in runs that are alike, as subjects or batches do, which makes false edges"
        return WarningMessage(
            "subject", cause, "add a column that names them, and " + to_pass(subject="COLUMN")
        ).cured_by(**keywords)
    if "time" not in keywords:
        cause = f"rows with one value of {keywords['subject']!r} are alike: it holds {share:.0%} of a typical variable"
        return WarningMessage("subject", f"{cause}'s variance, which makes false edges", **keywords)
    name = keywords["time"]
    order = "as they stand" if name is True else f"in the order of {name!r}"
    cause = f"the rows form a series: {order}, each has a correlation of {correlations[name]:.2f} with the last"
    return WarningMessage("time", f"{cause}, which makes false edges", **keywords)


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


def _likeliest_subject(clues: Clues, scores: np.ndarray, names: list[Any], measured: Any) -> tuple[Any, float]:
    """Return the column whose levels hold most of the other variables' variance, and that share; or None."""
    best = None
    best_share = 0.0
    n = len(scores)
    for name, codes in clues.subjects.items():
        others = scores[:, [other != name for other in names]]
        # Among a few variables, a category that acts on most of them is no more than a common cause.
        if others.shape[1] < (2 if SUBJECT_NAME.fullmatch(str(name)) or name not in names else MIN_OTHERS):
            continue
        spent = 1
        least_share = MIN_SHARE
        if name in measured:
            # A number may be a cause of the others. Only what a curve in it leaves can show that it names subjects.
            own = normal_scores(codes[:, None])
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


def find_runs(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each row's run in the best partition of `scores`, (n, d), by dynamic programming, and its BIC penalty."""
    n, d = scores.shape
    Z = (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-12)
    between = float(np.clip(np.mean(Z[1:] * Z[:-1]), 0.05, 0.95))  # the share of the variance that runs would hold
    within = 1 - between
    totals = np.vstack([np.zeros(d), Z.cumsum(axis=0)])
    best = np.zeros(n + 1)  # the fall in deviance, for the rows before each
    starts = np.zeros(n + 1, int)
    for end in range(1, n + 1):
        firsts = np.arange(max(0, end - LONGEST_RUN), end)
        spread = within + between * (end - firsts)
        squares = np.square(totals[end] - totals[firsts]).sum(axis=1)
        gains = best[firsts] + squares * between / (within * spread) - d * np.log(spread / within) - BOUNDARY_PENALTY
        best[end] = gains.max()
        starts[end] = firsts[gains.argmax()]
    is_start = np.zeros(n, bool)
    end = n
    while end:
        end = starts[end]
        is_start[end] = True
    return is_start.cumsum() - 1, BOUNDARY_PENALTY * is_start.sum()
