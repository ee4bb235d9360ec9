"""True and false edges for every replicate and alpha, and curves averaged from them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

import numpy as np

from spacejam.core.types import Json
from spacejam.simulate.patterns import split
from spacejam.study import store
from spacejam.study.records import ScoreRecord
from spacejam.study.score.rankings import Ranking

RESAMPLES = 1000
PLOTTED = 1.25  # false edges are drawn up to this multiple of the true graph's size


@dataclass
class Scores:
    """One method in one scenario. The arrays have a row for each replicate that it fitted."""

    metadata: ScoreRecord
    alphas: np.ndarray
    replicates: np.ndarray
    true: np.ndarray  # (replicates, alphas)
    false: np.ndarray
    converged: np.ndarray
    truth: np.ndarray  # the size of the true graph
    cpu_seconds: np.ndarray
    bic: np.ndarray  # the index that BIC chose, or -1
    chosen: np.ndarray  # the same for the method's own rule
    average_precision: np.ndarray
    rankings: dict[int, Ranking] = field(default_factory=dict)  # by replicate
    graphs: dict[int, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)  # with their truths; not stored

    @property
    def fitted(self) -> np.ndarray:
        """(replicates, alphas): False where the method failed at that point alone, which no mean then includes."""
        fitted, failed = np.ones((len(self.replicates), len(self.alphas)), bool), self.metadata.get("failed_points", {})
        for row, replicate in enumerate(self.replicates):
            fitted[row, [int(point) for point in failed.get(str(replicate), ())]] = False
        return fitted

    def only(self, replicates: np.ndarray) -> "Scores":
        rows = np.isin(self.replicates, replicates)
        return Scores(self.metadata, self.alphas, *(getattr(self, name)[rows] for name in ARRAYS[1:]))

    def of_replicates(self, numbers: Collection[int]) -> "Scores":
        """Return all that is known of those replicates, and nothing of the others."""
        metadata: Any = dict(self.metadata)
        for part in "errors", "failed_points", "measures", "metric_errors", "choices":
            metadata[part] = {number: own for number, own in metadata[part].items() if int(number) in numbers}
        tallies = zip(self.replicates, metadata["calibration"], strict=False)
        metadata["calibration"] = [own for number, own in tallies if number in numbers]
        rankings = {number: own for number, own in self.rankings.items() if number in numbers}
        return replace(self.only(np.array(list(numbers))), metadata=metadata, rankings=rankings)

    def at(self, counts: Any, of_all: bool = False) -> np.ndarray:
        """True edges on the averaged curve at `counts` false ones (or edges `of_all` kinds); NaN beyond either end.

        Row 0 is the estimate and the others are bootstrap resamples of the replicates. The resamples are the
        same for every method, so that differences are paired.
        """
        weights = resampling_weights(len(self.replicates))
        fitted = self.fitted
        with np.errstate(invalid="ignore"):
            true, false = (weights @ (edges * fitted) / (weights @ fitted) for edges in (self.true, self.false))
        # An alpha at which every replicate failed repeats the point before it.
        last = np.maximum.accumulate(np.where(np.isnan(true), 0, np.arange(len(self.alphas))), axis=1)
        true, false = (np.nan_to_num(np.take_along_axis(edges, last, axis=1)) for edges in (true, false))
        x = np.maximum.accumulate(true + false if of_all else false, axis=1)
        values = _interpolated(np.asarray(counts), x, true)
        is_reached = (np.asarray(counts) >= x[0, 0] - 1e-9) & (np.asarray(counts) <= x[0, -1] + 1e-9)
        return np.where(is_reached, values, np.nan)

    def measure(self, name: str) -> np.ndarray:
        """Return one of the further measures for each replicate; NaN where it does not apply."""
        measures = self.metadata.get("measures", {})
        return np.array([measures.get(str(replicate), {}).get(name, np.nan) for replicate in self.replicates], float)


ARRAYS = [one.name for one in fields(Scores)][1:-2]


def plotted_false_edges(true_edges: float, nodes: int) -> float:
    """Return how far a figure's axis of false edges goes, which is also how far a grid should reach."""
    return max(1, min(PLOTTED * true_edges or nodes / 2, 0.6 * (nodes * (nodes - 1) / 2 - true_edges)))


def _interpolated(at: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Do what `np.interp` does for each row of x and y, with the origin put before them."""
    x, y = (np.pad(own, ((0, 0), (1, 0))) for own in (x, y))
    left = (x[:, None, :] <= at.reshape(-1, 1)).sum(axis=2) - 1
    right = np.minimum(left + 1, x.shape[1] - 1)
    x0, x1, y0, y1 = (np.take_along_axis(own, end, axis=1) for own in (x, y) for end in (left, right))
    slope = np.divide(y1 - y0, x1 - x0, out=np.zeros(y0.shape), where=right > left)
    return (y0 + slope * (at.ravel() - x0)).reshape(len(x), *at.shape)


@cache
def resampling_weights(count: int) -> np.ndarray:
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    return np.vstack([np.ones(count), draws]) / count


def paired(first: Scores, second: Scores) -> tuple[Scores, Scores]:
    """Both on the replicates that both fitted."""
    return first.only(second.replicates), second.only(first.replicates)


def interval(resampled: np.ndarray) -> tuple[float, float, float]:
    """The estimate and its 95% percentile interval."""
    low, high = np.percentile(resampled[1:], [2.5, 97.5])
    return float(resampled[0]), float(low), float(high)


def write_scores(path: str, scores: dict[str, Scores], scenario: Json) -> None:
    """Write the scores, with what the `scenario` was made from."""
    arrays = {f"{name}.{field}": getattr(method, field) for name, method in scores.items() for field in ARRAYS}
    for name, method in scores.items():
        arrays[f"{name}.rankings"], arrays[f"{name}.levels"] = _stacked(method.rankings)
    header = {"methods": {name: method.metadata for name, method in scores.items()}, "scenario": scenario}
    store.write_arrays(path, header, arrays, True)


def read_scores(path: store.File) -> dict[str, Scores]:
    with store.open_arrays(path) as (header, stored):
        arrays = dict(stored)
    for name in header["methods"]:  # the first release stored none
        arrays.setdefault(f"{name}.average_precision", np.full(len(arrays[f"{name}.replicates"]), np.nan))
    found = {}
    for name, metadata in header["methods"].items():
        rankings = _unstacked(arrays.get(f"{name}.rankings", ()), arrays.get(f"{name}.levels"))
        found[name] = Scores(metadata, rankings=rankings, **{field: arrays[f"{name}.{field}"] for field in ARRAYS})
    return found


def _stacked(rankings: dict[int, Ranking]) -> tuple[np.ndarray, np.ndarray]:
    """Return a row for each ranking, and the pairs and true pairs at each level of them all, which compress well."""
    rows = [(number, len(own.sizes), own.true_edges, own.pairs, own.omitted) for number, own in rankings.items()]
    levels = [np.diff([own.sizes, own.hits], prepend=0) for own in rankings.values()]
    return np.array(rows, np.int64), np.hstack([np.empty((2, 0)), *levels]).round().astype(np.int32)


def _unstacked(rows: Any, levels: Any) -> dict[int, Ranking]:
    rankings = {}
    start = 0
    for number, count, *totals in np.asarray(rows).tolist():
        sizes, hits = levels[:, start : start + count].cumsum(axis=1)
        rankings[number] = Ranking(sizes, hits.astype(float), *totals)
        start += count
    return rankings


def mistakes(edges: np.ndarray, truth: np.ndarray, directed: bool) -> dict[str, int]:
    """Count each kind of mistake by pairs. An extra edge is *indirect* if the truth joins its ends in two steps."""
    found, true = ({(min(edge), max(edge)) for edge in graph.tolist()} for graph in (edges, truth))
    neighbours = defaultdict(set)
    for j, k in true:
        neighbours[j].add(k)
        neighbours[k].add(j)
    counts = {
        "missed": len(true - found),
        "extra": len(found - true),
        "indirect": sum(not neighbours[j].isdisjoint(neighbours[k]) for j, k in found - true),
    }
    if not directed:
        return counts
    (found_arrows, found_lines), (true_arrows, true_lines) = split(edges), split(truth)
    turned = sum((k, j) in true_arrows for j, k in found_arrows)
    return counts | {"reversed": turned, "undecided": len((found_lines ^ true_lines) & found & true)}
