"""Choose the edges, and say how far they can be trusted."""

from dataclasses import dataclass

import numpy as np

from spacejam.core.advice import Warned, has_wrong_rows, to_pass
from spacejam.core.data.matrices import normal_scores
from spacejam.core.discoveries import count_within_fdr
from spacejam.inference.check.finding import Finding
from spacejam.inference.check.rows import check_rows
from spacejam.inference.sample import Sampled
from spacejam.sampler.diagnostics import agreement
from spacejam.sampler.inputs import MIN_SAMPLED_ROWS
from spacejam.sampler.nuisance.noise import Noise

MAX_LISTED = 200_000  # pairs, of which each costs a regression for its effect
LISTED_ANYWAY_FROM = 0.01
FEW_ROWS = 30
HANDFUL = 10  # of independent rows
NOTED_INFLATION = 1.5  # sampling error alone gives up to about 1.1


@dataclass
class Checked:
    """The sampler's result, with a verdict on it."""

    sampled: Sampled
    fdr: float
    listed: int  # how many of the posterior's pairs, from the most probable, are shown
    chosen: int  # how many of those are edges
    findings: dict[str, Finding]  # by check
    notes: list[str]


def check(sampled: Sampled, fdr: float) -> Checked:
    """Choose the edges at the false-discovery rate `fdr`, and test the assumptions behind that rate."""
    probability = sampled.posterior.probability
    listed = probability[: max(MAX_LISTED, np.count_nonzero(probability >= LISTED_ANYWAY_FROM))]
    chosen = count_within_fdr(listed, fdr)
    n = len(sampled.imputed)
    noise = sampled.posterior.noise
    if noise is None:
        findings = dict.fromkeys(("time", "subject", "hidden", "chains"), Finding(True, "not tested: too few rows"))
        findings = {"table": _check_table(sampled)} | findings
        note = f"{n} rows are too few to tell an edge from chance, so the graph is empty; it takes {MIN_SAMPLED_ROWS}"
        return Checked(sampled, fdr, len(listed), chosen, findings, [note])

    findings = {"table": _check_table(sampled)}
    if has_wrong_rows(sampled.table.notes):
        findings |= dict.fromkeys(("time", "subject"), Finding(True, "not tested until the table is read rightly"))
    else:
        findings |= check_rows(sampled.table, sampled.variables, noise)
    rows_hold = all(finding.passed for finding in findings.values())
    findings["hidden"] = _check_hidden(sampled, noise, rows_hold)
    findings["chains"] = _check_chains(sampled, fdr)
    notes = [f"with only {n} rows, all but the strongest edges are missed"] * (n < FEW_ROWS)
    notes += _effective_size_notes(sampled, noise)
    if sampled.posterior.temperature < 1:
        notes.append(
            f"the chains kept settling in different graphs, as they do when no sparse graph fits well; so the {n} rows "
            f"count as {sampled.posterior.effective_rows:.0f}, and weak edges are missed"
        )
    if count := noise.factors.shape[1]:
        notes.append(f"allowed for {count} hidden cause{'s' * (count > 1)}")
    notes += [finding.message for name, finding in findings.items() if not finding.passed and name != "table"]
    return Checked(sampled, fdr, len(listed), chosen, findings, notes)


def _check_table(sampled: Sampled) -> Finding:
    """Fail with the likeliest of the warnings about how the table was read."""
    for note in sampled.table.notes:
        if isinstance(note, Warned):
            finding, _, remedy = note.partition("; ")
            return Finding(False, finding, remedy)
    return Finding(True, "no sign that the table was misread")


def _check_hidden(sampled: Sampled, noise: Noise, rows_hold: bool) -> Finding:
    count = noise.factors.shape[1]
    if not rows_hold:  # all else that fails looks like hidden causes, and one cause should give one warning
        return Finding(True, "not tested until the checks above pass")
    if noise.misses_factors:
        causes = f"more than {count} unmeasured causes" if count else "unmeasured causes"
        finding = f"{causes} seem to act on many variables at once, which makes false edges"
        return Finding(False, finding, f"adjust for them if you know them, or {to_pass(hidden='auto')}")
    if count:
        return Finding(True, f"{count} hidden cause{'s were' if count > 1 else ' was'} allowed for")
    return Finding(True, "no sign of a hidden cause that acts on many variables")


def _check_chains(sampled: Sampled, fdr: float) -> Finding:
    chains = agreement(sampled.posterior, fdr)
    ran = f"Each ran for {sampled.posterior.sweeps} sweeps"
    if chains.holds:
        return Finding(True, f"the chains agree: they dispute {chains.disputed} of the pairs. {ran}")
    finding = (
        f"the chains disagree on {chains.disputed} pairs, which one finds near certain and another unlikely; "
        f"{int(chains.tolerated)} would pass. {ran}"
    )
    return Finding(False, finding, "their probabilities are the chains' mean, and another seed may change them")


def _effective_size_notes(sampled: Sampled, noise: Noise) -> list[str]:
    """Say why dependent rows give fewer edges than their number would suggest."""
    rows = sampled.table.rows
    notes = []
    if rows is not None and rows.time is not None and not rows.series.any():
        scores = normal_scores(sampled.variables)[rows.order]
        correlation = np.median(1 - np.mean(np.diff(scores, axis=0) ** 2, axis=0) / (2 * scores.var(axis=0)))
        worth = len(rows) * (1 - correlation) / (1 + correlation)
        if worth < min(HANDFUL, len(rows) / 3):
            notes.append(
                f"the series change so slowly that the levels in their {len(rows)} rows are worth about "
                f"{max(worth, 1):.0f} independent ones; edges rest on the changes from row to row, and may be few"
            )
    if noise.seasons:
        notes.append(f"took out {noise.seasons} frequencies at which many series swing, as with the seasons")
    if noise.inflation > NOTED_INFLATION:
        notes.append(
            f"unrelated columns like these agree by chance as if they had {len(sampled.imputed) / noise.inflation:.0f} "
            "rows, since their changes come in bursts; the rows count for no more, so weak edges are missed"
        )
    return notes
