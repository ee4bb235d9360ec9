"""The warnings that stand beside a competitor's scores."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.advice import WarningMessage
from spacejam.core.errors import listing
from spacejam.core.types import Columns
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.data.data_set import DataSet
from spacejam.study.score.counts import Scores, plotted_false_edges
from spacejam.study.score.intervals import known, mean, p_value
from spacejam.study.score.metrics import Metric
from spacejam.study.score.rankings import matched_difference
from spacejam.study.score.tuning import at_edges
from spacejam.study.score.verdict import LEVEL, Verdict

NEARLY_ALL = 0.9  # of the pairs
LARGE_FROM = 10  # variables
LONGEST_ERROR = 300  # characters


def identical_replicates(distinct: int, count: int) -> WarningMessage:
    """Return the warning that only so many of the data sets differ."""
    cause = (
        f"the {count} replicates are identical"
        if distinct == 1
        else f"only {distinct} of the {count} replicates differ, as the others are identical"
    )
    remedy = "a generator must draw from the rng that it is given and set no seed, and a benchmark must list a set once"
    return WarningMessage("identical_replicates", f"{cause}, so there are no intervals and no ranks", remedy)


def about_data(truths: dict[int, DataSet], rank_by: Metric) -> Iterator[WarningMessage]:
    """Warn of data sets that cannot bear what is said of them, and say how their files were read."""
    empty = [data.title(number) for number, data in truths.items() if not len(data.graph)]
    if empty and rank_by.needs_edges:
        cause = f"{listing(empty, 3)} has no true edge, so a ranking of pairs is not scored there"
        yield WarningMessage("no_true_edge", cause, "for a null scenario, set rank_by: fdp")
    if dense := [data.title(number) for number, data in truths.items() if _is_nearly_complete(data)]:
        cause = f"nearly every pair is a true edge in {listing(dense, 3)}, so any method scores well"
        yield WarningMessage("dense_truth", cause, "see whether the truth lists pairs that are no edges")
    if notes := list(dict.fromkeys(data.note for data in truths.values() if data.note)):
        yield WarningMessage("reading", notes[0] + (f" (and the like in {len(notes) - 1} more)" if notes[1:] else ""))


def _is_nearly_complete(data: DataSet) -> bool:
    d = data.X.shape[1]
    return d >= LARGE_FROM and len(data.graph) >= NEARLY_ALL * d * (d - 1) / 2


def about_failures(
    competitor: CompetitorFits, scores: Scores, truths: dict[int, DataSet], replay: str
) -> Iterator[WarningMessage]:
    """Warn of whatever failed, or did not converge, among one competitor's fits."""
    metadata, fitted = scores.metadata, len(scores.replicates)
    if metadata["errors"]:
        number, error = next(iter(metadata["errors"].items()))
        share = f"{len(metadata['errors'])} of {len(metadata['errors']) + fitted} replicates"
        first = f"{own}: " if (own := truths[int(number)].name) else ""
        remedy = f"to see why, run: {replay} {number}"
        cause = f"failed on {share} ({first}{error[:LONGEST_ERROR]})"
        yield WarningMessage("failed", cause) if competitor.origin else WarningMessage("failed", cause, remedy)
    if points := [error for errors in metadata["failed_points"].values() for error in errors.values()]:
        yield WarningMessage(
            "failed_points", f"failed at {len(points)} points, which its means leave out ({points[0][:LONGEST_ERROR]})"
        )
    if count := sum(choice["failed_settings"] for choice in metadata["choices"].values()):
        yield WarningMessage(
            "failed_settings", f"{count} fits under tune failed, so their settings could not be chosen there"
        )
    for metric in dict.fromkeys(name for own in metadata["metric_errors"].values() for name in own):
        errors = [own[metric] for own in metadata["metric_errors"].values() if metric in own]
        cause = f"the metric {metric} failed on {len(errors)} of {fitted} fits ({errors[0][:LONGEST_ERROR]})"
        yield WarningMessage("failed_metric", cause)
    if count := int(np.count_nonzero(~scores.converged.astype(bool))):
        yield WarningMessage("unconverged", f"did not converge at {count} points, which are scored as they stand")


def about_choices(
    competitor: CompetitorFits, scores: Scores, row: Columns, rank_by: Metric
) -> Iterator[WarningMessage]:
    """Warn of a grid or a rule that did not serve. `row` is the competitor's in the summary."""
    metadata, fitted = scores.metadata, len(scores.replicates)
    if not fitted:
        return
    for what, count in at_edges(scores).items():
        cause = f"{metadata['rule']} chose at the edge of its grid of {what} in {count} of {fitted} replicates"
        yield WarningMessage("edge_of_grid", f"{cause}, so the grid decides its graph", "extend the grid past that end")
    if count := sum(bool(choice.get("gave_way")) for choice in metadata["choices"].values()):
        cause = f"stars accepted even the densest graph in {count} of {fitted} replicates, so stability selection chose"
        yield WarningMessage("stars_saturated", cause)
    if "score" not in row and (scores.truth.any() or not rank_by.needs_edges):
        cause = f"it has no {row['ranked_by']}, so it is not ranked"
        yield WarningMessage(
            "unranked", cause, "rank by another metric" if metadata["rule"] else "give it a rule with select"
        )
    if "graph_edges" not in row:  # there is no truth, and so no curve
        return
    # A wider grid cannot help a method that has no more edges to give. A borrowed grid is a choice, and so is a single
    # alpha, unless the ranking would hold it against the method.
    is_meant = competitor.borrows_grid or (len(scores.alphas) == 1 and not rank_by.needs_path)
    plotted = plotted_false_edges(row["graph_edges"], row["nodes"])
    if row["max_false_edges"] + 1 < plotted and not (metadata["exhausted"] or is_meant):
        reach = f"{row['max_false_edges']:.0f} of the {plotted:.0f} false edges that are plotted"
        yield WarningMessage("short_grid", f"its grid stops short, at {reach}", "extend its alphas to smaller values")


def coarse_grids(found: Verdict, scores: dict[str, Scores], rank_by: str) -> dict[str, WarningMessage]:
    """Warn of each method that loses to the first, or to the one before it, only because it gives few graphs."""
    order = list(found.ranks)
    warnings = {}
    for before, method in zip(order, order[1:], strict=False):
        for rival in dict.fromkeys([before, order[0]]):
            shared = np.intersect1d(scores[rival].replicates, scores[method].replicates)
            pairs = [(scores[rival].rankings[number], scores[method].rankings[number]) for number in shared]
            differences = known(np.array([getattr(a, rank_by)() - getattr(b, rank_by)() for a, b in pairs]))
            if not _is_sure(differences):
                continue
            matched = known(np.array([matched_difference(*pair, rank_by) for pair in pairs]))
            if not _is_sure(matched) and mean(matched) < mean(differences) / 2:
                cause = (
                    f"it gives few graphs, and that alone may put it behind {rival}, whose lead of "
                    f"{mean(differences):.3f} "
                    f"is {round(mean(matched), 3) + 0.0:.3f} at those graphs' sizes"
                )
                warnings[method] = WarningMessage("coarse_grid", cause, "give it more alphas, or rank by f1")
    return warnings


def _is_sure(differences: np.ndarray) -> bool:
    """Say whether a difference is above 0 by Student's test. One data set has to be believed."""
    return mean(differences) > 1e-9 and not p_value(differences) >= LEVEL
