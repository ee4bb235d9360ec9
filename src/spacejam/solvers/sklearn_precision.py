"""The graphical lasso by scikit-learn's solver, started from the last point of a path."""

import warnings
from typing import Any

import numpy as np

QUICK_SWEEPS = 200
Solved = tuple[np.ndarray, np.ndarray, bool]  # the covariance, the precision, and whether they converged


def by_sklearn(S: np.ndarray, start: np.ndarray, alpha: float, tol: float, max_iter: int) -> Solved:
    """Each component of |S| > alpha is solved apart, which is exact (Witten, Friedman and Simon 2011)."""
    from scipy.sparse.csgraph import connected_components
    from sklearn import config_context
    from sklearn.exceptions import ConvergenceWarning

    covariance, precision, converged = np.eye(len(S)), np.eye(len(S)), True
    labels = connected_components(np.abs(S) > alpha, directed=False)[1]
    for label in np.flatnonzero(np.bincount(labels) > 1):
        block = np.ix_(labels == label, labels == label)
        with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
            warnings.simplefilter("ignore", ConvergenceWarning)  # reported through `converged`
            covariance[block], precision[block], done = _component(S[block], start[block], alpha, tol, max_iter)
        converged &= done
    return covariance, precision, converged


def _component(S: np.ndarray, W: np.ndarray, alpha: float, tol: float, max_iter: int) -> Solved:
    if len(S) == 2:  # like a lone variable, a lone pair has a closed form
        covariance = S - alpha * np.sign(S[0, 1]) * (1 - np.eye(2))
        return covariance, np.linalg.inv(covariance), True

    def solve(start: np.ndarray, stop_at: float, enet_tol: float, sweeps: int) -> Solved:
        settings = {"tol": stop_at, "enet_tol": enet_tol, "max_iter": sweeps}
        covariance, precision, costs = _graphical_lasso(S, alpha, start, settings)
        return covariance, precision, alpha == 0 or bool(np.isfinite(costs[-1][0]) and abs(costs[-1][1]) < tol)

    # With its default enet_tol, most points of a path fail to converge.
    loose, tight = min(1e-8, tol / 1e3), min(1e-8, tol**2 / 100)
    try:
        if (first := solve(W, tol, loose, min(max_iter, QUICK_SWEEPS)))[2]:
            return first
    except FloatingPointError:
        # It gives up if the precision is not positive definite after two sweeps, though more would make it so.
        for _ in range(min(max_iter, 30)):
            W = solve(W, np.inf, loose, max_iter)[0]
    return solve(W, tol, tight, max_iter)  # lassos that already meet the loose tolerance do not move, and it stalls


def _graphical_lasso(S: np.ndarray, alpha: float, start: np.ndarray, settings: dict[str, Any]) -> tuple[Any, Any, Any]:
    """Return the covariance, the precision and each sweep's cost and gap.

    The public function wraps a private one, but always starts from S, so it is slower and fails where S is indefinite.
    It takes over if the private one is gone or has changed.
    """
    try:
        from sklearn.covariance._graph_lasso import _graphical_lasso as from_start

        covariance, precision, costs, _ = from_start(S, alpha, cov_init=start / 0.95, **settings)  # it shrinks by 0.95
    except (ImportError, TypeError, ValueError) as error:
        if isinstance(error, np.linalg.LinAlgError):
            raise
        from sklearn.covariance import graphical_lasso

        covariance, precision, costs = graphical_lasso(S, alpha, return_costs=True, **settings)
    return covariance, precision, costs
