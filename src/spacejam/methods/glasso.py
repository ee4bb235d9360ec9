"""The graphical lasso (Yuan and Lin 2007; Friedman, Hastie and Tibshirani 2008)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation
from spacejam.core.errors import InputError
from spacejam.methods._shared.common import default_grid, upper_edges
from spacejam.solvers.precision import graphical_lasso
from spacejam.solvers.sklearn_precision import by_sklearn

Solver = Literal["compiled", "sklearn"]


@method(target="moral", own_grid=True, select="bic", basis="linear")
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    solver: Solver = "compiled",
    tol: Tolerance = 1e-5,
    max_iter: Count = 10_000,
) -> Iterator[Estimate]:
    """The l1-penalised Gaussian likelihood of the correlation matrix."""
    S = correlation(X)
    return precision_path(S, S, len(X), alphas, solver, tol, max_iter)


def precision_path(
    S: np.ndarray, anchor: np.ndarray, n: int, alphas: np.ndarray | None, solver: Solver, tol: float, max_iter: int
) -> Iterator[Estimate]:
    """The graphical lasso of `S`. `anchor` is a positive semi-definite matrix near it, or `S` itself."""
    d = len(S)
    alpha_max, distance = np.abs(S - np.eye(d)).max(), np.abs(S - anchor).max()
    if alphas is None:
        alphas = default_grid(alpha_max, n)
        if distance > 0 and np.isnan(_log_det(S)):
            alphas = np.geomspace(alphas[0], max(alphas[-1], 1.1 * distance), len(alphas))
    W, B, previous = np.eye(d), np.zeros((d, d)), alpha_max
    solved: list[tuple[float, np.ndarray]] = []  # the last two alphas, each with its covariance
    for alpha in alphas.tolist():
        # The descent needs a positive definite start within alpha of S. Scaling the last solution towards S
        # gives one unless S is indefinite; then shrinking the anchor does, if alpha exceeds their distance.
        W = S + (W - S) * (alpha / previous if alpha < previous else 1.0)
        if np.isnan(_log_det(W)):
            W = anchor + (np.eye(d) - anchor) * min(alpha - distance, 1.0)
            if alpha <= distance or np.isnan(_log_det(W)):
                raise InputError(
                    f"the graphical lasso may have no solution at alpha = {alpha:.3g}, because the correlation "
                    f"matrix is {'indefinite' if distance else 'singular'}; use an alpha above {distance:.3g}"
                )
        previous = min(alpha, previous)
        if solver == "sklearn":
            try:
                W, precision, converged = by_sklearn(S, _extrapolated(S, solved, alpha, W), alpha, tol, max_iter)
                solved = [*solved[-1:], (alpha, W)]
            except (FloatingPointError, np.linalg.LinAlgError) as error:
                reason = f"scikit-learn's graphical lasso failed at alpha = {alpha:.3g}: {error}"
                yield Estimate(np.empty((0, 2), np.int64), np.empty(0), bic=np.nan, alpha=alpha, error=reason)
                continue
            log_det = _log_det(precision)
        else:
            converged = graphical_lasso(S, W, B, alpha, tol, max_iter)
            diagonal = 1 / np.maximum(1 - np.einsum("jk,jk->j", B, W), 1e-12)
            half = B * (-0.5 * diagonal[:, None])
            precision, log_det = half + half.T, -_log_det(W)
            np.fill_diagonal(precision, diagonal)
        edges, values = upper_edges(precision)
        weights = -values / np.sqrt(precision.diagonal()[edges].prod(axis=1))
        bic = n * (np.vdot(S, precision) - log_det) + np.log(n) * len(edges)
        converged = converged and bool(np.isfinite(bic))
        partial = np.column_stack([edges, weights])
        yield Estimate(edges, weights, converged, float(bic), alpha=alpha, partial_correlations=partial)


def _extrapolated(S: np.ndarray, solved: list[tuple[float, np.ndarray]], alpha: float, other: np.ndarray) -> np.ndarray:
    """Return a start on the line through the last two solutions, or the `other` start if that one cannot serve."""
    if len(solved) < 2 or solved[0][0] == solved[1][0]:
        return other
    (earlier, first), (last, second) = solved
    start = np.clip(second + (second - first) * (alpha - last) / (last - earlier), S - alpha, S + alpha)
    return other if np.isnan(_log_det(start)) else start


def _log_det(matrix: np.ndarray) -> float:
    """NaN unless the matrix is positive definite."""
    try:
        diagonal = np.linalg.cholesky(matrix).diagonal()
    except np.linalg.LinAlgError:
        return np.nan
    return 2 * float(np.log(diagonal).sum()) if diagonal.min() > 1e-7 else np.nan
