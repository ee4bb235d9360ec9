"""Apply a rule of selection to a path that a study has fitted.

A pilot ends its grid by the truth, which no rule may see. So where a rule's criterion has not turned by the end of such
a grid, the path is followed further. Those graphs serve the choice alone, and are no part of the curves.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate, GraphPath, above
from spacejam.core.errors import InputError, SpaceJamWarning
from spacejam.core.types import Options
from spacejam.fitting import rules
from spacejam.fitting.paths import is_saturated, run_method
from spacejam.fitting.resampling import Resampler
from spacejam.study.records import RuleChoice

STRETCH = 0.93 ** np.arange(1, 11)  # the further alphas of one step, which about halves alpha
MAX_STRETCHES = 13  # four decades
TURNED_BY = 10  # edges' penalties, by which BIC must have risen again; it zigzags as single edges enter
REFITS = {  # at most, for a rule that resamples
    "cv": rules.DEFAULTS.folds,
    "stars": rules.STARS_SUBSAMPLES + rules.STABILITY_SUBSAMPLES,
    "stability": rules.STABILITY_SUBSAMPLES,
}


class Chosen(NamedTuple):
    """A rule's graph. `RuleChoice` explains the other fields."""

    estimate: Estimate
    point: int | None
    criterion: float | None
    at_end: bool
    gave_way: bool = False

    def record(self) -> RuleChoice:
        return RuleChoice(
            point=self.point,
            criterion=self.criterion,
            at_end=self.at_end,
            gave_way=self.gave_way,
            alpha=None if np.isnan(self.estimate.alpha) else self.estimate.alpha,
            converged=bool(self.estimate.converged),
        )


@dataclass
class Path:
    """A fitted path, with all that it takes to fit more. It `is_piloted` if a pilot found its grid."""

    method: Method
    X: np.ndarray
    options: Options
    seed: list[int]
    estimates: list[Estimate]
    is_piloted: bool

    @property
    def may_grow(self) -> bool:
        return self.is_piloted and not (self.method.grid or self.method.stepwise)

    @property
    def has_default_grid(self) -> bool:
        return self.is_piloted or [one.alpha for one in self.estimates] == sorted(self.method.grid, reverse=True)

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


def choose(path: Path, rule: str) -> Chosen | None:
    """Return the graph that the rule chooses, or None if the path has no such criterion."""
    with warnings.catch_warnings(action="ignore", category=SpaceJamWarning):  # of single subsamples
        if rule == "stability":
            return Chosen(rules.by_stability(path.graphs(path.estimates), path.resampler()).estimate, None, None, False)
        estimates = _unsaturated(path)
        values = _criterion(path, estimates, rule)
        if np.isnan(values).all():
            return None
        before = 0
        if path.may_grow and rule != "fdr":  # whose thresholds owe nothing to the truth
            estimates, values, before = _grown(path, estimates, values, rule)
        choice = rules.by_criterion(path.graphs(estimates), rule, values, path.resampler(), path.has_default_grid)
    if choice.rule != rule:
        return Chosen(choice.estimate, None, None, False, gave_way=True)
    is_last = choice.position == len(estimates) - 1 and not path.is_complete(choice.estimate)
    is_first = choice.position == 0 and len(choice.estimate.edges) > 0
    at_end = len(estimates) > 1 and not path.may_grow and rule != "fdr" and (is_last or is_first)
    point = choice.position - before
    return Chosen(
        choice.estimate, point if 0 <= point < len(path.estimates) else None, float(values[choice.position]), at_end
    )


def cut_by_refitting(path: Path) -> tuple[Estimate, float]:
    """Return the graph of a method's highest scores that the rule `refit` chooses, and its criterion."""
    (scores,) = path.estimates
    cuts = above(scores.edges, scores.weights - scores.weights.min(initial=0), None)
    estimates = [next(cuts), *takewhile(lambda estimate: not path.is_saturated(estimate), cuts)]
    values = _criterion(path, estimates, "refit")
    index = rules.best_index(values, "refit")
    return estimates[index], float(values[index])


def _criterion(path: Path, estimates: list[Estimate], rule: str) -> np.ndarray:
    found = rules.criterion_along(path.graphs(estimates), rule, path.resampler()) if estimates else None
    return np.full(len(estimates), np.nan) if found is None else found


def _grown(
    path: Path, estimates: list[Estimate], values: np.ndarray, rule: str
) -> tuple[list[Estimate], np.ndarray, int]:
    """Follow the path at either end until the criterion turns. Return also how many graphs now come before the grid."""
    before = 0
    for _ in range(MAX_STRETCHES):
        first, last = estimates[0], estimates[-1]
        if rules.best_index(values, rule) == 0 and len(first.edges):
            more = path.fitted(first.alpha / STRETCH[::-1], lambda _: False)
            estimates, values = more + estimates, np.append(_criterion(path, more, rule), values)
            before += len(more)
        elif not (_has_turned(values, rule, len(path.X)) or path.is_saturated(last) or path.is_complete(last)):
            more = path.fitted(last.alpha * STRETCH, path.is_saturated)
            estimates, values = estimates + more, np.append(values, _criterion(path, more, rule))
        else:
            break
        if not more:
            break
    return estimates, values, before


def _unsaturated(path: Path) -> list[Estimate]:
    """Cut a pilot's path where a default one stops. Past that, BIC rewards interpolation."""
    ends = (k for k, estimate in enumerate(path.estimates) if path.may_grow and k >= 2 and path.is_saturated(estimate))
    return path.estimates[: next(ends, len(path.estimates)) + 1]


def _has_turned(values: np.ndarray, rule: str, n: int) -> bool:
    if rule == "stars":
        return bool((values >= rules.INSTABILITY).any())
    if rule == "refit" and np.isnan(values[-1]):  # it gave up the rest
        return True
    best = rules.best_index(values, rule)
    return bool(
        np.nanmax(values[best:]) - values[best] > (TURNED_BY * np.log(n) if rule in ("refit", "bic", "ebic") else 0)
    )
