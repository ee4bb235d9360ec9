"""The rules that choose one graph from a path. `select_graph` and a study both use these."""

from typing import NamedTuple

import numpy as np

from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.core.discoveries import benjamini_hochberg, possible_edges
from spacejam.core.errors import InputError
from spacejam.fitting.paths import is_saturated
from spacejam.fitting.refitting import refitted_criterion
from spacejam.fitting.resampling import Resampler

RULES = ("refit", "bic", "ebic", "cv", "stars", "stability", "held_out", "fdr")
INSTABILITY = 0.1
STARS_SUBSAMPLES = 20
STABILITY_SUBSAMPLES = 100


class Settings(NamedTuple):
    """The rules' settings, as `select_graph` describes them."""

    gamma: float = 0.5
    folds: int = 5
    subsamples: int | None = None
    threshold: float = 0.75
    false_edges: float = 1.0


DEFAULTS = Settings()


class Choice(NamedTuple):
    """The graph that a rule chose."""

    rule: str  # which is "stability" where StARS gave way
    position: int  # on the path; after stability selection, of the graph that is nearest in size
    estimate: Estimate
    criterion: np.ndarray | None = None
    frequencies: Estimate | None = None
    false_edge_bound: float | None = None


def criterion_along(
    path: GraphPath, rule: str, resampler: Resampler, settings: Settings = DEFAULTS
) -> np.ndarray | None:
    """Return the rule's criterion at each alpha, or None if the method has no such criterion."""
    if rule == "stars":
        return resampler.instability(path.alphas, settings.subsamples or STARS_SUBSAMPLES)
    if rule == "refit":
        return refitted_criterion(path, resampler.X, resampler.basis, settings.gamma)
    if rule == "cv":
        return resampler.prediction_error(path.alphas, settings.folds)
    if rule == "fdr" and resampler.method.returns == "pvalues":
        tests = possible_edges(len(path.names), path.directed)
        rejected = benjamini_hochberg(10 ** -path.estimates[-1].weights, tests)
        return np.abs(path.n_edges - len(rejected)).astype(float)
    return path.criterion(rule, settings.gamma)


def best_index(criterion: np.ndarray, rule: str) -> int:
    """Return where the criterion is least or, for StARS, the last graph before it reaches its threshold."""
    if rule == "stars":
        return max(0, int(np.argmax(np.append(criterion, 1.0) >= INSTABILITY)) - 1)
    return int(np.nanargmin(criterion))


def by_criterion(
    path: GraphPath,
    rule: str,
    criterion: np.ndarray,
    resampler: Resampler,
    is_default_grid: bool,
    settings: Settings = DEFAULTS,
) -> Choice:
    """Choose by the criterion. Where StARS accepts even a default grid's saturated graph, stability selection chooses.

    Among very many pairs, thousands of chance edges are too few to lift StARS's mean to its threshold.
    """
    index = best_index(criterion, rule)
    is_last = rule == "stars" and is_default_grid and index == len(path) - 1
    if is_last and is_saturated(path.estimates[-1], path.directed, *resampler.X.shape):
        return by_stability(path, resampler, settings)
    return Choice(rule, index, path.estimates[index], criterion)


def by_stability(path: GraphPath, resampler: Resampler, settings: Settings = DEFAULTS) -> Choice:
    """Choose as Meinshausen and Bühlmann (2010) do: E(false edges) <= budget^2 / ((2 threshold - 1) pairs)."""
    d = len(path.names)
    pairs = d * (d - 1) // 2
    if (mask := resampler.options.get("mask")) is not None:
        allowed = np.asarray(mask, dtype=bool)
        pairs = int(np.triu(allowed | allowed.T, 1).sum())
    threshold, false_edges = settings.threshold, settings.false_edges
    budget = min(int(np.sqrt(false_edges * (2 * threshold - 1) * pairs)), pairs)
    if budget < 1:
        raise InputError(f"with {pairs} possible edges, stability selection needs a higher bound than {false_edges:g}")
    edges, shares = resampler.frequencies(budget, settings.subsamples or STABILITY_SUBSAMPLES)
    kept = shares >= threshold
    index = int(np.argmin(np.abs(path.n_edges - kept.sum())))
    bound = budget**2 / ((2 * threshold - 1) * pairs)
    return Choice("stability", index, Estimate(edges[kept], shares[kept]), None, Estimate(edges, shares), bound)
