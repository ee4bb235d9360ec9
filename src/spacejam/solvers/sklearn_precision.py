"""The graphical lasso by scikit-learn's solver, started from the last point of a path."""

import math
import warnings
from typing import Any

import numpy as np

from spacejam.core.types import Options

QUICK_SWEEPS = 200
NEARLY = 0.99  # of alpha: a pair whose start is this far from S is likely to be an edge
DUST = 1e-10  # what the inverse of a start can leave in a precision matrix, where the solution has 0
Solved = tuple[np.ndarray, np.ndarray, bool]  # the covariance, the precision, and whether they converged


def by_sklearn(S: np.ndarray, start: np.ndarray, alpha: float, tol: float, max_iter: int) -> Solved:
    """Solve from a positive definite `start` that is within alpha of the correlation matrix S.

    scikit-learn's time goes on a loop over columns, so it gets only those that lie on cycles of the likely edges. The
    result is the solution if no other pair is further than alpha from S. Any that is joins the likely edges.
    """
    likely = (np.abs(start - S) >= NEARLY * alpha) & ~np.eye(len(S), dtype=bool)
    while True:
        covariance, precision, converged, is_solved = _given_edges(S, start, likely, alpha, tol, max_iter)
        missed = (np.abs(covariance - S) > alpha) & ~is_solved & ~likely
        if not missed.any():
            return covariance, np.where(np.abs(precision) > DUST, precision, 0.0), converged
        likely |= missed | missed.T


def _given_edges(
    S: np.ndarray, start: np.ndarray, edges: np.ndarray, alpha: float, tol: float, max_iter: int
) -> tuple[np.ndarray, np.ndarray, bool, np.ndarray]:
    """Solve each component of the graph apart, and say also which pairs were solved together.

    A leaf's edge has a closed form: its covariance is S shrunk by alpha, and it reaches all else through its neighbour.
    """
    from scipy.sparse.csgraph import connected_components
    from sklearn import config_context
    from sklearn.exceptions import ConvergenceWarning

    covariance, precision, converged = np.eye(len(S)), np.eye(len(S)), True
    core, leaves = _without_leaves(edges)
    labels = connected_components(core, directed=False)[1]
    for label in np.flatnonzero(np.bincount(labels) > 1):
        block = np.ix_(labels == label, labels == label)
        with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
            warnings.simplefilter("ignore", ConvergenceWarning)  # reported through `converged`
            covariance[block], precision[block], done = _component(S[block], start[block], alpha, tol, max_iter)
        converged &= done
    for leaf, neighbour in reversed(leaves):
        shrunk = math.copysign(max(abs(S[leaf, neighbour]) - alpha, 0.0), S[leaf, neighbour])
        covariance[leaf] = covariance[:, leaf] = shrunk * covariance[neighbour]
        covariance[leaf, leaf] = 1.0
        precision[leaf, neighbour] = precision[neighbour, leaf] = -shrunk / (1 - shrunk**2)
        precision[leaf, leaf] += shrunk**2 / (1 - shrunk**2)
        precision[neighbour, neighbour] += shrunk**2 / (1 - shrunk**2)
    return covariance, precision, converged, labels[:, None] == labels


def _without_leaves(edges: np.ndarray) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """Strip a graph's leaves again and again. Return what is left, and each leaf with its neighbour, in that order."""
    core, degree = edges.copy(), edges.sum(axis=1).tolist()
    leaves = []
    waiting = [node for node, own in enumerate(degree) if own == 1]
    while waiting:
        if degree[leaf := waiting.pop()] == 1:
            neighbour = int(core[leaf].argmax())
            core[leaf, neighbour] = core[neighbour, leaf] = False
            degree[leaf] -= 1
            degree[neighbour] -= 1
            leaves.append((leaf, neighbour))
            waiting.append(neighbour)
    return core, leaves


def _component(S: np.ndarray, W: np.ndarray, alpha: float, tol: float, max_iter: int) -> Solved:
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


def _graphical_lasso(S: np.ndarray, alpha: float, start: np.ndarray, settings: Options) -> tuple[Any, Any, Any]:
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
