"""Block coordinate descent on a working set of pairs.

`psi` is (d, r, n): each variable's orthonormal basis. `residual` is (d, n). Row e of `pairs` is (j, k);
`beta[e, 0]` holds the coefficients of k's basis in j's regression and, in an undirected problem,
`beta[e, 1]` those of j's basis in k's.
"""

import numpy as np

from spacejam.solvers.jit import inline, kernel


@inline
def _project(
    psi: np.ndarray, predictor: int, residual: np.ndarray, response: int, out: np.ndarray, side: int, r: int
) -> None:
    """out[side] = Psi_k' r_j. Three functions share each pass over the rows, which is the faster way."""
    # An unsigned index is not tested for wrapping round.
    n, j, k = psi.shape[2], np.uint32(response), np.uint32(predictor)
    for t in range(0, r - 2, 3):
        a = b = c = 0.0
        for i in range(n):
            a += psi[k, t, i] * residual[j, i]
            b += psi[k, t + 1, i] * residual[j, i]
            c += psi[k, t + 2, i] * residual[j, i]
        out[side, t], out[side, t + 1], out[side, t + 2] = a, b, c
    for t in range(r - r % 3, r):
        a = 0.0
        for i in range(n):
            a += psi[k, t, i] * residual[j, i]
        out[side, t] = a


@inline
def _subtract(
    psi: np.ndarray, predictor: int, residual: np.ndarray, response: int, step: np.ndarray, side: int, r: int
) -> None:
    """r_j -= Psi_k step[side]."""
    n, j, k = psi.shape[2], np.uint32(response), np.uint32(predictor)
    for t in range(0, r - 2, 3):
        a, b, c = step[side, t], step[side, t + 1], step[side, t + 2]
        for i in range(n):
            residual[j, i] -= a * psi[k, t, i] + b * psi[k, t + 1, i] + c * psi[k, t + 2, i]
    for t in range(r - r % 3, r):
        a = step[side, t]
        for i in range(n):
            residual[j, i] -= a * psi[k, t, i]


@kernel
def extrapolate(
    psi: np.ndarray, residual: np.ndarray, pairs: np.ndarray, beta: np.ndarray, last: np.ndarray, ratio: float
) -> None:
    """Go on from `beta` by `ratio` times the way from `last` to it. `last` becomes the point that was left."""
    _, sides, r = beta.shape
    step = np.empty((sides, r))
    for e in range(len(pairs)):
        for side in range(sides):
            for t in range(r):
                step[side, t] = ratio * (beta[e, side, t] - last[e, side, t])
                last[e, side, t] = beta[e, side, t]
                beta[e, side, t] += step[side, t]
            if r == 3:  # the default's size as a constant lets the compiler unroll
                _subtract(psi, pairs[e, 1 - side], residual, pairs[e, side], step, side, 3)
            else:
                _subtract(psi, pairs[e, 1 - side], residual, pairs[e, side], step, side, r)


@inline
def _squared_score(
    psi: np.ndarray, residual: np.ndarray, pairs: np.ndarray, e: int, gradient: np.ndarray, sides: int, r: int
) -> float:
    square = 0.0
    for side in range(sides):
        _project(psi, pairs[e, 1 - side], residual, pairs[e, side], gradient, side, r)
        for t in range(r):
            square += gradient[side, t] ** 2
    return square


@kernel
def recheck(
    pairs: np.ndarray,
    bounds: np.ndarray,
    psi: np.ndarray,
    residual: np.ndarray,
    sides: int,
    drift: np.ndarray,
    threshold: float,
    skip: np.ndarray,
) -> tuple[np.ndarray, float, int]:
    """Those `pairs` outside `skip` whose score exceeds the threshold; the top score; and the rechecks wasted.

    A pair's score is the length of its gradient: without an edge, it is optimal when that is at most alpha.
    It was at most `bounds` before the residuals moved by `drift`. Both lists of pairs are sorted.
    """
    suspects, count = np.empty(len(pairs) + 1, np.uint32), 0
    for e in range(len(pairs)):
        gap = max(threshold - bounds[e], 0.0)
        suspects[count] = e
        count += drift[np.uint32(pairs[e, 0])] ** 2 + (sides - 1) * drift[np.uint32(pairs[e, 1])] ** 2 >= gap * gap
    above, gradient = np.empty((count, 2), np.int32), np.empty((sides, psi.shape[1]))
    found, wasted, row, top = 0, 0, 0, 0.0
    for e in suspects[:count]:
        j, k = pairs[e, 0], pairs[e, 1]
        while row < len(skip) and (skip[row, 0], skip[row, 1]) < (j, k):
            row += 1
        if row < len(skip) and skip[row, 0] == j and skip[row, 1] == k:
            continue
        if sides == 2 and psi.shape[1] == 3:  # the default's sizes as constants let the compiler unroll
            square = _squared_score(psi, residual, pairs, e, gradient, 2, 3)
        else:
            square = _squared_score(psi, residual, pairs, e, gradient, sides, psi.shape[1])
        top = max(top, square)
        above[found, 0], above[found, 1] = j, k
        found += square > threshold * threshold
        wasted += square <= threshold * threshold
    return above[:found], np.sqrt(top), wasted


@kernel
def descend(
    psi: np.ndarray,
    residual: np.ndarray,
    pairs: np.ndarray,
    beta: np.ndarray,
    alpha: float,
    tol: float,
    max_sweeps: int,
) -> bool:
    """Group soft-threshold each block in turn, until none would move by over `tol`. True if that came.

    `travel` adds up how far each residual has moved. A block's optimum moves no further than its residuals do,
    so the block can rest until their travel reaches `due`.
    """
    m, sides, r = beta.shape
    step, travel, due = np.empty((sides, r)), np.zeros(len(residual)), np.zeros(m)
    for _ in range(max_sweeps):
        settled = True
        for e in range(m):
            j, k = np.uint32(pairs[e, 0]), np.uint32(pairs[e, 1])
            if travel[j] + (sides - 1) * travel[k] < due[e]:
                continue
            if sides == 2 and r == 3:  # constants, as in `recheck`
                moved, slack = _update(psi, residual, pairs, beta, travel, e, step, alpha, tol, 2, 3)
            else:
                moved, slack = _update(psi, residual, pairs, beta, travel, e, step, alpha, tol, sides, r)
            due[e] = travel[j] + (sides - 1) * travel[k] + slack
            settled &= not moved
        if settled:
            return True
    return False


@inline
def _update(
    psi: np.ndarray,
    residual: np.ndarray,
    pairs: np.ndarray,
    beta: np.ndarray,
    travel: np.ndarray,
    e: int,
    step: np.ndarray,
    alpha: float,
    tol: float,
    sides: int,
    r: int,
) -> tuple[bool, float]:
    """Move block `e` to its optimum given the others, unless it is already within `tol`.

    Returns whether it moved, and how far its residuals may now move before it might have to.
    """
    norm = 0.0
    for side in range(sides):
        _project(psi, pairs[e, 1 - side], residual, pairs[e, side], step, side, r)
        for t in range(r):
            step[side, t] += beta[e, side, t]
            norm += step[side, t] ** 2
    norm = np.sqrt(norm)
    shrink = 1.0 - alpha / norm if norm > alpha else 0.0
    distance = 0.0
    for side in range(sides):
        for t in range(r):
            step[side, t] = shrink * step[side, t] - beta[e, side, t]
            distance += step[side, t] ** 2
    # An edge that should be absent goes, however small it is.
    moves = distance > tol * tol or (shrink == 0.0 and distance > 0.0)
    if moves:
        for side in range(sides):
            _subtract(psi, pairs[e, 1 - side], residual, pairs[e, side], step, side, r)
            square = 0.0
            for t in range(r):
                beta[e, side, t] += step[side, t]
                square += step[side, t] ** 2
            travel[pairs[e, side]] += np.sqrt(square)
    if shrink == 0.0:
        return moves, alpha - norm + tol
    return moves, min(tol if moves else tol - np.sqrt(distance), norm - alpha)


@kernel
def squared_lengths(rows: np.ndarray) -> np.ndarray:
    totals = np.empty(len(rows))
    for j in range(len(rows)):
        total = 0.0
        for i in range(rows.shape[1]):
            total += rows[j, i] ** 2
        totals[j] = total
    return totals


@kernel
def summarize(
    pairs: np.ndarray, beta: np.ndarray, rss: np.ndarray, ranks: np.ndarray, ridge: float
) -> tuple[np.ndarray, float, float, float]:
    """Each block's length; and the totals of the degrees of freedom, of `rss` and of its logarithm."""
    lengths, df = np.empty(len(pairs)), 0.0
    for e in range(len(pairs)):
        total = 0.0
        for side in range(beta.shape[1]):
            square = 0.0
            for t in range(beta.shape[2]):
                square += beta[e, side, t] ** 2
            if square > 0.0:
                df += 1 + (ranks[pairs[e, 1 - side]] - 1) * square / (square + ridge)
            total += square
        lengths[e] = np.sqrt(total)
    return lengths, df, rss.sum(), np.log(rss + 1e-16).sum()
