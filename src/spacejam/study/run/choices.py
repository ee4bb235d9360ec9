"""The one graph that a rule chooses from a fitted path.

A pilot ends its grid by the truth, which no rule may see. So where a rule's criterion has not turned by the end of such
a grid, the path is followed further. Those graphs serve the choice alone, and are no part of the curves.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.core.errors import InputError, SpaceJamWarning
from spacejam.fitting.paths import is_saturated, run_method
from spacejam.fitting.resampling import Resampler
from spacejam.fitting.selection import INSTABILITY, stable_graph

STRETCH = 0.93 ** np.arange(1, 11)  # the further alphas of one step, which about halves alpha
MAX_STRETCHES = 13  # four decades
TURNED_BY = 10  # edges' penalties, by which BIC must have risen again; it zigzags as single edges enter
# These are the defaults of `select_graph`.
FOLDS = 5
STARS_SUBSAMPLES = 20
STABILITY_SUBSAMPLES = 100
REFITS = {"cv": FOLDS, "stars": STARS_SUBSAMPLES, "stability": STABILITY_SUBSAMPLES}


class Choice(NamedTuple):
    estimate: Estimate
    point: int | None  # its place on the grid, if it has one
    criterion: float | None  # by which settings compare; less is better
    at_end: bool  # of the path, though the method has more graphs beyond it


@dataclass
class Path:
    """A fitted path, with all that it takes to fit more. It `may_grow` if its grid is a pilot's."""

    method: Method
    X: np.ndarray
    options: dict[str, Any]
    seed: list[int]
    estimates: list[Estimate]
    may_grow: bool

    def graphs(self, estimates: list[Estimate]) -> GraphPath:
        return GraphPath(estimates, list(range(self.X.shape[1])), self.method.directed)

    def resampler(self) -> Resampler:
        """Return a resampler that draws the same subsamples each time."""
        names = list(range(self.X.shape[1]))
        return Resampler(self.method, self.X, names, self.options, np.random.default_rng([*self.seed, 2]))

    def fitted(self, alphas: np.ndarray, is_enough: Callable[[Estimate], bool]) -> list[Estimate]:
        """Fit further alphas, until one `is_enough` or the method can go no further."""
        found = []
        with suppress(InputError):
            for estimate in run_method(self.method, self.X, alphas, self.options, self.seed):
                found.append(estimate)
                if is_enough(estimate):
                    break
        return found

    def is_saturated(self, estimate: Estimate) -> bool:
        return is_saturated(estimate, self.method.directed, *self.X.shape)

    def is_complete(self, estimate: Estimate) -> bool:
        d = self.X.shape[1]
        return len(estimate.edges) >= d * (d - 1) // 2


def choose(path: Path, rule: str) -> Choice | None:
    """Return the graph that the rule chooses, or None if the path has no such criterion."""
    with warnings.catch_warnings(action="ignore", category=SpaceJamWarning):  # of single subsamples
        if rule == "stability":
            graphs = path.graphs(path.estimates)
            stable = stable_graph(graphs, path.resampler(), STABILITY_SUBSAMPLES, threshold=0.75, false_edges=1.0)
            return Choice(stable.estimate, None, None, False)
        if rule == "fdr":  # it reads the last graph's probabilities, and its thresholds owe nothing to the truth
            point = int(np.argmin(np.asarray(path.graphs(path.estimates).criterion(rule))))
            return Choice(path.estimates[point], point, None, False)
        return _by_criterion(path, rule)


def _criterion(path: Path, estimates: list[Estimate], rule: str) -> np.ndarray | None:
    graphs = path.graphs(estimates)
    if rule == "stars":
        return path.resampler().instability(graphs.alphas, STARS_SUBSAMPLES)
    return path.resampler().prediction_error(graphs.alphas, FOLDS) if rule == "cv" else graphs.criterion(rule)


def _by_criterion(path: Path, rule: str) -> Choice | None:
    def criterion(estimates: list[Estimate]) -> np.ndarray:
        found = _criterion(path, estimates, rule) if estimates else None
        return np.full(len(estimates), np.nan) if found is None else found

    estimates = _unsaturated(path)
    values = criterion(estimates)
    if np.isnan(values).all():
        return None
    before = 0
    for _ in range(MAX_STRETCHES * path.may_grow):
        first, last = estimates[0], estimates[-1]
        if _best(values, rule) == 0 and len(first.edges):
            more = path.fitted(first.alpha / STRETCH[::-1], lambda _: False)
            estimates, values, before = more + estimates, np.append(criterion(more), values), before + len(more)
        elif not (_has_turned(values, rule, len(path.X)) or path.is_saturated(last) or path.is_complete(last)):
            more = path.fitted(last.alpha * STRETCH, path.is_saturated)
            estimates, values = estimates + more, np.append(values, criterion(more))
        else:
            break
        if not more:
            break
    best = _best(values, rule)
    chosen = estimates[best]
    is_last = best == len(estimates) - 1 and not path.is_complete(chosen)
    at_end = len(estimates) > 1 and not path.may_grow and (is_last or (best == 0 and len(chosen.edges) > 0))
    return Choice(
        chosen, best - before if 0 <= best - before < len(path.estimates) else None, float(values[best]), at_end
    )


def _unsaturated(path: Path) -> list[Estimate]:
    """Cut a pilot's path where a default one stops. Past that, BIC rewards interpolation."""
    ends = (k for k, estimate in enumerate(path.estimates) if path.may_grow and k >= 2 and path.is_saturated(estimate))
    return path.estimates[: next(ends, len(path.estimates)) + 1]


def _best(values: np.ndarray, rule: str) -> int:
    if rule == "stars":
        return max(0, int(np.argmax(np.append(values, 1.0) >= INSTABILITY)) - 1)
    return int(np.nanargmin(values))


def _has_turned(values: np.ndarray, rule: str, n: int) -> bool:
    if rule == "stars":
        return bool((values >= INSTABILITY).any())
    best = _best(values, rule)
    return bool(np.nanmax(values[best:]) - values[best] > (TURNED_BY * np.log(n) if rule in ("bic", "ebic") else 0))
