"""Coordinate descent on a correlation matrix, for the graphical lasso and sparse partial correlation."""

import numpy as np

from spacejam.solvers.jit import inline, kernel


@inline
def _soft(value: float, threshold: float) -> float:
    return max(value - threshold, 0.0) + min(value + threshold, 0.0)


@inline
def _add_row(target: np.ndarray, j: int, amount: float, source: np.ndarray, k: int) -> None:
    for i in range(source.shape[1]):
        target[j, i] += amount * source[k, i]


@kernel
def graphical_lasso(S: np.ndarray, W: np.ndarray, B: np.ndarray, alpha: float, tol: float, max_iter: int) -> bool:
    """Update the covariance `W` and the regressions `B` in place, a column at a time. True if they settled.

    Column j solves min 1/2 b' W b - b' S_j + alpha |b| without variable j, and then becomes W b.
    """
    d = len(S)
    column = np.empty((1, d))
    for _ in range(max_iter):
        largest = 0.0
        for j in range(d):
            column[0, :] = 0.0
            for k in range(d):
                if B[j, k] != 0.0:
                    _add_row(column, 0, B[j, k], W, k)
            for _ in range(max_iter):
                moved = False
                for k in range(d):
                    gradient = S[j, k] - column[0, k]
                    if (B[j, k] == 0.0 and abs(gradient) <= alpha) or k == j:
                        continue
                    step = _soft(B[j, k] + gradient, alpha) - B[j, k]
                    if abs(step) > 0.1 * tol or step == -B[j, k]:
                        B[j, k] += step
                        _add_row(column, 0, step, W, k)
                        moved = True
                if not moved:
                    break
            else:
                return False
            column[0, j] = 1.0
            for k in range(d):
                largest = max(largest, abs(W[j, k] - column[0, k]))
                W[j, k] = W[k, j] = column[0, k]
        if largest <= tol:
            return True
    return False


@kernel
def partial_correlations(
    S: np.ndarray, rho: np.ndarray, sigma: np.ndarray, weight: np.ndarray, alpha: float, tol: float, max_iter: int
) -> tuple[np.ndarray, bool]:
    """Update `rho` in place; return each residual variance, and whether it settled. It minimises

    1/2 sum_j weight_j var(z_j - sum_k rho_jk sqrt(sigma_k / sigma_j) z_k) + 2 alpha sum_{j<k} |rho_jk|
    """
    d, root = len(S), np.sqrt(sigma)
    cross = S.copy()  # row j: the covariances of j's residual with every variable
    for j in range(d):
        for k in range(d):
            if rho[j, k] != 0.0:
                _add_row(cross, j, -rho[j, k] * root[k] / root[j], S, k)
    pull = weight / root
    working = np.empty((d * (d - 1) // 2, 2), np.int32)
    size, settled, converged = 0, True, False
    for _ in range(max_iter):
        fresh = settled
        if fresh:  # the working set is solved, so look at all pairs again
            size = 0
            for j in range(d):
                for k in range(j + 1, d):
                    gradient = pull[j] * root[k] * cross[j, k] + pull[k] * root[j] * cross[k, j]
                    if rho[j, k] != 0.0 or abs(gradient) > 2 * alpha:
                        working[size, 0], working[size, 1] = j, k
                        size += 1
        settled = True
        for e in range(size):
            j, k = working[e, 0], working[e, 1]
            ratio = root[k] / root[j]
            curvature = weight[j] * ratio**2 + weight[k] / ratio**2
            gradient = weight[j] * ratio * cross[j, k] + weight[k] / ratio * cross[k, j]
            value = _soft(gradient + curvature * rho[j, k], 2 * alpha) / curvature
            step = value - rho[j, k]
            if abs(step) > tol or (value == 0.0 and step != 0.0):
                rho[j, k] = rho[k, j] = value
                _add_row(cross, j, -step * ratio, S, k)
                _add_row(cross, k, -step / ratio, S, j)
                settled = False
        if fresh and settled:
            converged = True
            break
    variance = np.empty(d)
    for j in range(d):
        explained = 0.0
        for k in range(d):
            explained += rho[j, k] * root[k] * cross[j, k]
        variance[j] = max(cross[j, j] - explained / root[j], 1e-12)
    return variance, converged
