"""The solver behind SpaCE JAM, its directed form and the lasso competitors. It minimises

    1/2 sum_j ||z_j - sum_k Psi_k b_jk||^2  +  alpha * sum_groups ||b_group||

for orthonormal bases Psi_k. A group is (b_jk, b_kj) in an undirected problem, and b_jk alone otherwise.

At each alpha: extrapolate from the last two solutions, run block coordinate descent on a working set,
then check the optimality condition of every other pair. Violators join the working set and the descent
resumes, until there are none.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spacejam.solvers.blocks import descend, extrapolate, squared_lengths
from spacejam.solvers.jit import inline, kernel
from spacejam.solvers.pair_scan import Allowed, PairScanner

LONGEST_STEP = 0.8  # a longer fall in alpha is taken in stages, which keeps the working set small

WorkingSet = tuple[np.ndarray, np.ndarray, np.ndarray]  # pairs, their coefficients, and those at the alpha before
TILE = 128  # variables, whose pairs are screened at once


class Solution(NamedTuple):
    pairs: np.ndarray  # (m, 2): response and predictor; j < k if undirected
    beta: np.ndarray  # (m, 2, r) if undirected, else (m, 1, r)
    rss: np.ndarray  # (d,)
    converged: bool


class GroupLasso:
    """`psi` is (d, r, n) and `z` is (d, n). Memory is linear in d and in the number of edges."""

    def __init__(self, psi: np.ndarray, z: np.ndarray, undirected: bool, allowed: Allowed | None = None) -> None:
        self.psi, self.z = _aligned(psi), _aligned(z)
        self.sides = 2 if undirected else 1
        self.scanner = PairScanner(self.psi, self.z, self.sides, allowed)
        self.alpha_max = self.scanner.largest()

    def path(self, alphas: np.ndarray, tol: float, max_sweeps: int) -> Iterator[Solution]:
        """Solutions at decreasing `alphas`. In a converged one, no group is over `tol` from its optimum."""
        psi, residual = self.psi, _aligned(self.z)
        pairs = np.empty((0, 2), np.int32)
        beta = np.empty((0, self.sides, psi.shape[1]))
        last = beta.copy()  # the coefficients at the alpha before
        stages = _stages(self.alpha_max, alphas)
        previous, last_fall = self.alpha_max, 0.0
        for (alpha, wanted), (following, _) in zip(stages, [*stages[1:], stages[-1]], strict=True):
            fall = previous - alpha
            extrapolate(psi, residual, pairs, beta, last, fall / last_fall if last_fall > tol else 0.0)
            while True:
                converged = descend(psi, residual, pairs, beta, alpha, tol, max_sweeps)
                edges, coefficients, last = _nonzero(pairs, beta, last)
                # The same check collects the pairs that are likely to enter at the next alpha.
                near, top = self.scanner.above(residual, following, edges)
                pairs, beta, last = _merged(edges, coefficients, last, near)
                if not converged or top <= alpha + 1.001 * tol:
                    break
            previous, last_fall = min(alpha, previous), fall
            if wanted:
                yield Solution(edges, coefficients, squared_lengths(residual), converged)


def _aligned(values: np.ndarray) -> np.ndarray:
    """A copy whose rows start on cache lines and fill whole vectors. The zeros that pad them change no product."""
    *leading, n = values.shape
    shape = *leading, n + -n % 8
    memory = np.zeros(math.prod(shape) + 8)
    copy = memory[-memory.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)
    copy[..., :n] = values
    return copy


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
def _nonzero(pairs: np.ndarray, beta: np.ndarray, last: np.ndarray) -> WorkingSet:
    """The working set, less the pairs that have no edge."""
    kept = np.empty_like(pairs), np.empty_like(beta), np.empty_like(last)
    count = 0
    for e in range(len(pairs)):
        kept[0][count, 0], kept[0][count, 1] = pairs[e, 0], pairs[e, 1]
        count += _copy_block(beta, last, e, kept[1], kept[2], count)
    return kept[0][:count], kept[1][:count], kept[2][:count]


@kernel
def _merged(pairs: np.ndarray, beta: np.ndarray, last: np.ndarray, new: np.ndarray) -> WorkingSet:
    """The working set with the `new` pairs at zero. Both come sorted, and so does the result."""
    shape = len(pairs) + len(new), beta.shape[1], beta.shape[2]
    merged = np.empty((shape[0], 2), np.int32), np.zeros(shape), np.zeros(shape)
    e = 0
    for row in range(shape[0]):
        added = row - e
        if e == len(pairs) or (added < len(new) and (new[added, 0], new[added, 1]) < (pairs[e, 0], pairs[e, 1])):
            merged[0][row, 0], merged[0][row, 1] = new[added, 0], new[added, 1]
        else:
            merged[0][row, 0], merged[0][row, 1] = pairs[e, 0], pairs[e, 1]
            _copy_block(beta, last, e, merged[1], merged[2], row)
            e += 1
    return merged


@inline
def _copy_block(beta: np.ndarray, last: np.ndarray, e: int, to_beta: np.ndarray, to_last: np.ndarray, row: int) -> bool:
    """Copy block `e` to `row`, and say whether it has an edge."""
    width, edge = beta.shape[1] * beta.shape[2], False
    for i in range(width):
        source, target = np.uint64(e * width + i), np.uint64(row * width + i)
        to_beta.flat[target], to_last.flat[target] = beta.flat[source], last.flat[source]
        edge |= beta.flat[source] != 0.0
    return edge


def components(psi: np.ndarray, threshold: float) -> np.ndarray:
    """Label the components of the graph of pairs whose canonical correlation reaches `threshold`.

    This is marginal screening, the paper's Algorithm 2.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    d, r, n = psi.shape
    labels = np.arange(d)
    for start in range(0, d, TILE):
        rows = psi[start : start + TILE].reshape(-1, n)
        joined = []
        for first in range(start, d, TILE):
            cross = (rows @ psi[first : first + TILE].reshape(-1, n).T).reshape(len(rows) // r, r, -1, r)
            # The Frobenius norm bounds the largest singular value, so few pairs need a decomposition.
            possible = np.square(cross).sum(axis=1) @ np.ones(r) >= threshold**2
            a, b = np.nonzero(possible & (labels[start : start + TILE, None] != labels[first : first + TILE]))
            reached = np.linalg.svd(cross[a, :, b, :], compute_uv=False)[:, 0] >= threshold
            joined.append(labels[np.stack([start + a[reached], first + b[reached]])])
        j, k = np.concatenate(joined, axis=1)
        labels = connected_components(coo_array((np.ones(len(j)), (j, k)), shape=(d, d)), directed=False)[1][labels]
    return labels
