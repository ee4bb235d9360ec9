"""True and false edges for every replicate and alpha, and curves averaged from them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from spacejam.study import store
from spacejam.study.run.data_sets import DataSet
from spacejam.study.score.calibration import degree_coverage, tally

RESAMPLES = 1000


@dataclass
class Scores:
    """One method in one scenario. The arrays have a row for each replicate that it fitted."""

    facts: dict[str, Any]  # directed, exhausted, rule, the errors of replicates and of single points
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

    @property
    def fitted(self) -> np.ndarray:
        """(replicates, alphas): False where the method failed at that point alone, which no mean then includes."""
        fitted, failed = np.ones((len(self.replicates), len(self.alphas)), bool), self.facts.get("failed_points", {})
        for row, replicate in enumerate(self.replicates):
            fitted[row, [int(point) for point in failed.get(str(replicate), ())]] = False
        return fitted

    def only(self, replicates: np.ndarray) -> "Scores":
        rows = np.isin(self.replicates, replicates)
        return Scores(self.facts, self.alphas, *(getattr(self, name)[rows] for name in _ARRAYS[1:]))

    def at(self, counts: Any, of_all: bool = False) -> np.ndarray:
        """True edges on the averaged curve at `counts` false ones (or edges `of_all` kinds); NaN beyond its end.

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
        values = np.array([np.interp(counts, [0, *a], [0, *b]) for a, b in zip(x, true, strict=True)])
        return np.where(np.asarray(counts) <= x[0, -1] + 1e-9, values, np.nan)

    def precision_recall(self) -> tuple[np.ndarray, np.ndarray]:
        """Precision is NaN for an empty graph."""
        size = self.true + self.false
        return self.true / np.where(size > 0, size, np.nan), self.true / self.truth[:, None]

    def auprc(self) -> np.ndarray:
        """Each replicate's area under its precision-recall curve, as far as the grid reaches."""
        areas = []
        for precision, recall in zip(*self.precision_recall(), strict=True):
            order = np.argsort(recall, kind="stable")
            order = order[~np.isnan(precision[order])]
            x, y = recall[order], precision[order]
            areas.append(np.trapezoid([y[0], *y], [0, *x]) if len(x) else 0.0)
        return np.array(areas)

    def picked(self, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """True and false edges at one alpha for each replicate; NaN where none was chosen."""
        rows, missing = np.arange(len(index)), np.where(index < 0, np.nan, 0)
        return self.true[rows, index] + missing, self.false[rows, index] + missing


_ARRAYS = [field.name for field in fields(Scores)][1:]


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


def average_precision(support: np.ndarray, right: np.ndarray, true_edges: int, pairs: int) -> float:
    """The mean, over the true edges, of the precision among all pairs with as much support or more.

    Nothing is interpolated, and pairs that were never found tie for last, so a short or coarse curve gains nothing.
    """
    if not true_edges:
        return float("nan")
    _, level, sizes = np.unique(-support, return_inverse=True, return_counts=True)
    hits = np.bincount(level, right, len(sizes))
    missed = true_edges - hits.sum()
    return float(hits @ (hits.cumsum() / sizes.cumsum()) / true_edges + missed / pairs)


def score(fit_files: list[str], truths: dict[int, DataSet]) -> Scores:
    rows, errors, points, tallies, rule = [], {}, {}, [], None
    for file in fit_files:
        header, arrays = store.read_arrays(file)
        for number, facts in header["replicates"].items():
            if facts["error"]:
                errors[number] = facts["error"]
                continue
            if facts.get("failed_points"):
                points[number] = facts["failed_points"]
            data, present = truths[int(number)], arrays[f"present_{number}"]
            truth, code = data.truth(header["directed"]), (data.X.shape[1], 1)
            right = np.isin(arrays[f"edges_{number}"] @ code, truth @ code)
            d, support = data.X.shape[1], present.sum(axis=0)
            if f"probability_{number}" in arrays:
                support = arrays[f"probability_{number}"]
                covered = degree_coverage(arrays[f"edges_{number}"], support, truth, d)
                tallies.append(tally(support, right) | {"covered": covered})
            precision = average_precision(support, right, len(truth), d * (d - 1) // 2)
            counts = present[:, right].sum(axis=1), present[:, ~right].sum(axis=1)
            picks = [-1 if facts[key] is None else facts[key] for key in ("bic", "chosen")]
            converged = arrays[f"converged_{number}"]
            rows.append((int(number), *counts, converged, len(truth), facts["cpu_seconds"], *picks, precision))
            rule = rule if facts["chosen"] is None else facts["rule"]
    facts = {"directed": header["directed"], "exhausted": header["exhausted"], "rule": rule, "errors": errors}
    facts |= {"failed_points": points, "calibration": tallies}
    columns = [np.array([row[k] for row in rows]) for k in range(len(_ARRAYS) - 1)]
    return Scores(facts, np.array(header["alphas"]), *columns)


def write_scores(path: str, scores: dict[str, Scores]) -> None:
    arrays = {f"{name}.{field}": getattr(method, field) for name, method in scores.items() for field in _ARRAYS}
    store.write_arrays(path, {"methods": {name: method.facts for name, method in scores.items()}}, arrays, True)


def read_scores(path: str) -> dict[str, Scores]:
    header, arrays = store.read_arrays(path)
    for name in header["methods"]:  # the first release stored none
        arrays.setdefault(f"{name}.average_precision", np.full(len(arrays[f"{name}.replicates"]), np.nan))
    return {
        name: Scores(facts, *(arrays[f"{name}.{field}"] for field in _ARRAYS))
        for name, facts in header["methods"].items()
    }
