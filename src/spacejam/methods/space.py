"""Sparse partial correlation (Peng, Wang, Zhou and Zhu 2009)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation
from spacejam.methods._shared.common import bic, default_grid, upper_edges
from spacejam.solvers.precision import partial_correlations


@method(target="moral", own_grid=True, select="bic", basis="linear")
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    weighting: Literal["uniform", "sigma", "degree"] = "uniform",
    passes: Count = 2,
    tol: Tolerance = 1e-5,
    max_iter: Count = 100_000,
) -> Iterator[Estimate]:
    """A joint lasso on the partial correlations.

    The first pass takes all residual precisions (sigma) and loss weights as 1. Each later pass takes them
    from the one before.
    """
    (n, d), S = X.shape, correlation(X)
    if alphas is None:
        alphas = default_grid(np.abs(S - np.eye(d)).max(), n)
    starts = np.zeros((passes, d, d))  # each pass starts from its own solution at the last alpha
    for alpha in alphas.tolist():
        sigma, weight, converged = np.ones(d), np.ones(d), True
        for rho in starts:
            variance, settled = partial_correlations(S, rho, sigma, weight, alpha, tol, max_iter)
            converged &= settled
            sigma = n / ((n - 1) * variance)
            if weighting == "sigma":
                weight = sigma
            elif weighting == "degree" and rho.any():
                degree = np.count_nonzero(rho, axis=1)
                weight = degree + degree.max()  # the offset leaves a variable without edges some weight
                weight = weight / weight.mean()
        edges, weights = upper_edges(starts[-1])
        df = 2.0 * len(edges)
        yield Estimate(edges, weights, converged, bic(variance, df, n), (n - 1) * variance.sum(), df, alpha=alpha)
