"""The solver behind SpaCE JAM, its directed form and the lasso competitors. It minimises

    1/2 sum_j ||z_j - sum_k Psi_k b_jk||^2  +  alpha * sum_groups ||b_group||

for orthonormal bases Psi_k. A group is (b_jk, b_kj) in an undirected problem, and b_jk alone otherwise.

At each alpha: extrapolate from the last two solutions, run block coordinate descent on a working set,
then check the optimality condition of every other pair. Violators join the working set and the descent
resumes, until there are none.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spacejam.solvers.blocks import descend, move
from spacejam.solvers.jit import kernel
from spacejam.solvers.pair_scan import Allowed, PairScanner

LONGEST_STEP = 0.8  # a longer fall in alpha is taken in stages, which keeps the working set small


class Solution(NamedTuple):
    pairs: np.ndarray  # (m, 2): response and predictor; j < k if undirected
    beta: np.ndarray  # (m, 2, r) if undirected, else (m, 1, r)
    rss: np.ndarray  # (d,)
    converged: bool


class GroupLasso:
    """`psi` is (d, r, n) and `z` is (d, n). Memory is linear in d and in the number of edges."""

    def __init__(self, psi: np.ndarray, z: np.ndarray, undirected: bool, allowed: Allowed | None = None) -> None:
        # Rows of zeros change no product, and spare the vectorised loops a scalar remainder.
        padding = -z.shape[1] % 16
        self.psi = np.pad(psi, ((0, 0), (0, 0), (0, padding)))
        self.z = np.pad(z, ((0, 0), (0, padding)))
        self.sides = 2 if undirected else 1
        self.scanner = PairScanner(self.psi, self.z, self.sides, allowed)
        self.alpha_max = self.scanner.largest()

    def path(self, alphas: np.ndarray, tol: float, max_sweeps: int) -> Iterator[Solution]:
        """Solutions at decreasing `alphas`. In a converged one, no group is over `tol` from its optimum."""
        psi, residual = self.psi, self.z.copy()
        pairs = np.empty((0, 2), np.int32)
        beta = np.empty((0, self.sides, psi.shape[1]))
        slope = beta.copy()  # of the coefficients as alpha falls
        stages = _stages(self.alpha_max, alphas)
        previous = self.alpha_max
        for (alpha, wanted), (following, _) in zip(stages, [*stages[1:], stages[-1]], strict=True):
            fall = previous - alpha
            start = beta.copy()
            move(psi, residual, pairs, beta, start + fall * slope)
            # The check also collects the pairs that are likely to enter at the next alpha.
            threshold = max(following - 0.5 * (alpha - following), 0.0)
            while True:
                converged = descend(psi, residual, pairs, beta, alpha, tol, max_sweeps)
                active = _nonzero(beta)
                edges, coefficients = pairs.take(active, 0), beta.take(active, 0)
                near, scores = self.scanner.above(residual, threshold, edges)
                pairs, beta, start = _merged(pairs, beta, start, active, near)
                if not converged or scores.max(initial=0.0) <= alpha + 1.001 * tol:
                    break
            slope = (beta - start) / fall if fall > tol else np.zeros_like(beta)
            previous = min(alpha, previous)
            if wanted:
                yield Solution(edges, coefficients, np.einsum("ij,ij->i", residual, residual), converged)


def _stages(alpha_max: float, alphas: np.ndarray) -> list[tuple[float, bool]]:
    """The alphas to solve at, each with whether the caller asked for it."""
    stages, current = [], alpha_max
    for alpha in alphas.tolist():
        while current * LONGEST_STEP > max(alpha, 1e-4 * alpha_max):
            current *= LONGEST_STEP
            stages.append((current, False))
        stages.append((alpha, True))
        current = min(current, alpha)
    return stages


@kernel
def _nonzero(beta: np.ndarray) -> np.ndarray:
    rows, count = np.empty(len(beta), np.int64), 0
    for e in range(len(beta)):
        active = False
        for side in range(beta.shape[1]):
            for t in range(beta.shape[2]):
                active |= beta[e, side, t] != 0.0
        rows[count] = e
        count += active
    return rows[:count]


@kernel
def _merged(
    pairs: np.ndarray, beta: np.ndarray, start: np.ndarray, kept: np.ndarray, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `kept` rows, and the `new` pairs at zero. Both come sorted, and so does the result."""
    size, (_, sides, r) = len(kept) + len(new), beta.shape
    merged = np.empty((size, 2), np.int32), np.zeros((size, sides, r)), np.zeros((size, sides, r))
    taken = 0
    for row in range(size):
        added = row - taken
        e = kept[taken] if taken < len(kept) else -1
        if e < 0 or (added < len(new) and (new[added, 0], new[added, 1]) < (pairs[e, 0], pairs[e, 1])):
            merged[0][row, 0], merged[0][row, 1] = new[added, 0], new[added, 1]
            continue
        merged[0][row, 0], merged[0][row, 1] = pairs[e, 0], pairs[e, 1]
        for side in range(sides):
            for t in range(r):
                merged[1][row, side, t], merged[2][row, side, t] = beta[e, side, t], start[e, side, t]
        taken += 1
    return merged
