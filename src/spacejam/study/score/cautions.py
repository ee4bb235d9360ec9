"""The warnings that stand beside a competitor's scores. None of them changes a score."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.advice import Caution
from spacejam.core.errors import listing
from spacejam.study.data.data_set import DataSet
from spacejam.study.entrants import Entrant
from spacejam.study.score.counts import Scores
from spacejam.study.score.intervals import mean
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.tuning import at_edges

SIGNS_MATTER_FROM = 0.02  # of average precision
FAR_BETTER = 0.25  # of average precision, which must also double; chance does not do both
NEARLY_ALL = 0.9  # of the pairs
LARGE_FROM = 10  # variables
LONGEST_ERROR = 300  # characters


def about_data(truths: dict[int, DataSet], digests: list[str]) -> Iterator[Caution]:
    """Warn of data sets that cannot bear what is said of them. `digests` has a fingerprint of each one's values."""
    if (distinct := len(set(digests))) < len(digests):
        cause = (
            f"the {len(digests)} replicates are identical"
            if distinct == 1
            else f"only {distinct} of the {len(digests)} replicates differ, as the others are identical"
        )
        remedy = "a generator must draw from the rng that it is given, and set no seed of its own"
        yield Caution("identical_replicates", f"{cause}, so the intervals are too narrow", remedy)
    if empty := [data.title(number) for number, data in truths.items() if not len(data.graph)]:
        yield Caution(
            "no_true_edge", f"{listing(empty, 3)} has no true edge, so a ranking of pairs is not scored there"
        )
    if dense := [data.title(number) for number, data in truths.items() if _is_nearly_complete(data)]:
        cause = f"nearly every pair is a true edge in {listing(dense, 3)}, so any method scores well"
        yield Caution("dense_truth", cause, "see whether the truth lists pairs that are no edges")


def _is_nearly_complete(data: DataSet) -> bool:
    d = data.X.shape[1]
    return d >= LARGE_FROM and len(data.graph) >= NEARLY_ALL * d * (d - 1) / 2


def about_fits(
    entrant: Entrant, scores: Scores, row: dict[str, Any], truths: dict[int, DataSet], replay: str
) -> Iterator[Caution]:
    """Warn of one competitor's failures, of a grid that was too short, and of output that seems to be misread."""
    facts, rank_by = scores.facts, row["ranked_by"]
    if facts["errors"]:
        number, error = next(iter(facts["errors"].items()))
        share = f"{len(facts['errors'])} of {len(facts['errors']) + row['replicates']} replicates"
        first = f"{own}: " if (own := truths[int(number)].name) else ""
        remedy = f"to see why, run: {replay} {number}"
        cause = f"failed on {share} ({first}{error[:LONGEST_ERROR]})"
        yield Caution("failed", cause) if entrant.origin else Caution("failed", cause, remedy)
    if points := [error for errors in facts["failed_points"].values() for error in errors.values()]:
        yield Caution(
            "failed_points", f"failed at {len(points)} points, which its means leave out ({points[0][:LONGEST_ERROR]})"
        )
    if count := sum(choice["failed_settings"] for choice in facts["choices"].values()):
        yield Caution("failed_settings", f"{count} fits under tune failed, so their settings could not be chosen there")
    for metric in dict.fromkeys(name for own in facts["metric_errors"].values() for name in own):
        errors = [own[metric] for own in facts["metric_errors"].values() if metric in own]
        cause = f"the metric {metric} failed on {len(errors)} of {row['replicates']} fits ({errors[0][:LONGEST_ERROR]})"
        yield Caution("failed_metric", cause)
    if "warning" in facts:
        yield Caution("output", facts["warning"])
    if row["unconverged"]:
        yield Caution("unconverged", f"did not converge at {row['unconverged']} points, which are scored as they stand")
    for what, count in at_edges(scores).items():
        cause = f"{facts['rule']} chose at the edge of its grid of {what} in {count} of {row['replicates']} replicates"
        yield Caution("edge_of_grid", f"{cause}, so the grid decides its graph", "extend the grid past that end")
    if not row["replicates"]:
        return
    if np.isnan(row.get("score", np.nan)) and not facts["metric_errors"] and scores.truth.any():
        yield Caution("unranked", f"it has no {rank_by}, so it is not ranked", "give it a rule with the key select")
    if entrant.is_users:
        yield from _misread(scores, row["average_precision"])
    # A wider grid cannot help a method that has no more edges to give. A borrowed grid is a choice, and so is a single
    # alpha, unless the ranking would hold it against the method.
    needs_path = rank_by in METRICS and METRICS[rank_by].needs_path
    is_meant = entrant.borrows_grid or (len(scores.alphas) == 1 and not needs_path)
    if row["max_false_edges"] + 1 < row["plotted_false_edges"] and not (facts["exhausted"] or is_meant):
        reach = f"{row['max_false_edges']:.0f} of the {row['plotted_false_edges']:.0f} false edges that are plotted"
        yield Caution("short_grid", f"its grid stops short, at {reach}", "extend its alphas to smaller values")


def _misread(scores: Scores, precision: float) -> Iterator[Caution]:
    """Warn if the output would score far better under another convention."""
    other = {name: mean(scores.measure(name)) for name in ("transposed", "reversed", "by_size")}
    far_better = max(precision + FAR_BETTER, 2 * precision)

    def better(name: str) -> str:
        return f"an average precision of {other[name]:.2f}, against {precision:.2f}"

    if other["transposed"] > far_better:
        cause = f"its transpose scores far better, with {better('transposed')}"
        yield Caution(
            "transposed",
            cause,
            "we read row j and column k as j -> k, so if it has causes in columns, return its transpose",
        )
    if other["reversed"] > far_better and not other["by_size"] > other["reversed"]:
        cause = f"smaller scores seem to mean likelier edges: reversed, they have {better('reversed')}"
        yield Caution("reversed", cause, "if they are p-values, distances or ranks, return their negatives")
    if other["by_size"] > precision + SIGNS_MATTER_FROM:
        cause = "its negative scores rank last, but their size would rank better"
        yield Caution("signed", cause, "return their absolute values")
