"""Graphical random forests (Fellinghauer et al. 2013)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Share
from spacejam.core.contract.path import Estimate, spread
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.common import thresholded, upper_edges
from spacejam.solvers.forest import importances


@method(target="moral", own_grid=True, stepwise=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    trees: Annotated[int, Field(ge=2)] = 500,
    leaf: Count = 5,
    subsamples: Annotated[int, Field(ge=0)] = 0,
    frequency: Share = 0.75,
    *,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """Edges ranked by the permutation importance in each variable's regression forest.

    An edge needs a rank under 1 / alpha at both ends. With `subsamples`, it must instead be among fewer
    than 1 / alpha best edges in at least the share `frequency` of that many half-samples.
    """
    n, d = X.shape
    Z = standardize(X)
    if not subsamples:
        yield from thresholded(1 / edge_ranks(Z, trees, leaf, rng), alphas)
        return
    pairs = upper_edges(np.ones((d, d)))[0]
    ranks = np.empty((subsamples, len(pairs)), np.float32)
    for own_ranks in ranks:
        half = Z[rng.choice(n, n // 2, replace=False)]
        rank = edge_ranks(half, trees, leaf, rng)[*pairs.T]
        own_ranks[:] = np.where(np.isfinite(rank), _last_rank(rank), np.inf)
    for alpha in (1 / spread(len(pairs) + 1) if alphas is None else alphas).tolist():
        share = (1 / ranks.astype(float) > alpha).mean(axis=0)
        kept = (share >= frequency) & (share > 0)
        yield Estimate(pairs[kept], share[kept], alpha=alpha)


def edge_ranks(Z: np.ndarray, trees: int, leaf: int, rng: np.random.Generator) -> np.ndarray:
    """The worse of each pair's two ranks; infinite where a forest never used the predictor."""
    importance = importances(Z, trees, leaf, rng)
    importance[importance == 0] = -np.inf
    rank = np.where(np.isfinite(importance), [_last_rank(-row) for row in importance], np.inf)
    return np.maximum(rank, rank.T)


def _last_rank(values: np.ndarray) -> np.ndarray:
    """Ranks from 1. A tie group shares its last place, so a cut-off takes all of it or none."""
    return np.searchsorted(np.sort(values), values, side="right")
