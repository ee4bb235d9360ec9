"""Find every pair whose score exceeds a threshold, exactly, without holding a d x d array.

A scan computes all scores as tiled single-precision products and lists the highest. A score moves by
no more than its residuals do, so later calls can rule most pairs out from the list alone. Whatever
cannot be ruled out is recomputed in double precision.
"""

from collections.abc import Callable

import numpy as np

from spacejam.solvers.blocks import recheck, squared_lengths
from spacejam.solvers.jit import kernel
from spacejam.solvers.threads import blas_threads, mapper

# Given responses and predictors, the (responses, predictors) table of the pairs that may be joined.
Allowed = Callable[[np.ndarray, np.ndarray], np.ndarray]

TILE = 256  # variables per side of a tile, whose products then stay in the cache
LISTED_PER_VARIABLE = 250
RECHECK_COST = 7  # one pair recomputed alone costs about this many in a scan


class PairScanner:
    def __init__(self, psi: np.ndarray, residual: np.ndarray, sides: int, allowed: Allowed | None) -> None:
        self.psi, self.sides, self.allowed = psi, sides, allowed
        self.single = psi.astype(np.float32)
        d, r, n = psi.shape
        self.n_pairs = d * (d - 1) // sides
        self.rounding = float(np.finfo(np.float32).eps) * (n + 2) * (sides * r) ** 0.5
        self.threads = blas_threads() if d > 4 * TILE else 1  # less work does not pay for starting threads
        self._scan(residual, np.inf)

    def largest(self) -> float:
        """The highest score at the residuals of the last scan."""
        highest = max(float(bounds.max(initial=0.0)) for _, bounds in self.strips)
        threshold = max(highest - 2 * self.error, 0.0)
        return self._recheck(self.snapshot, np.zeros(len(self.psi)), threshold, np.empty((0, 2), np.int32))[1]

    def above(self, residual: np.ndarray, threshold: float, skip: np.ndarray) -> tuple[np.ndarray, float]:
        """The pairs outside `skip` whose score exceeds `threshold`, and the top score. Pairs are sorted."""
        drift = _distances(residual, self.snapshot)
        unlisted = self.floor + self.error + self.sides**0.5 * drift.max() if self.floor > 0 else 0.0
        # Scan again when the list proves too little, or has wasted as much work as a scan takes.
        if unlisted > threshold or self.wasted * RECHECK_COST > self.n_pairs:
            self._scan(residual, threshold)
            drift[:] = 0.0
        return self._recheck(residual, drift, threshold, skip)

    def _recheck(
        self, residual: np.ndarray, drift: np.ndarray, threshold: float, skip: np.ndarray
    ) -> tuple[np.ndarray, float]:
        problem = self.psi, residual, self.sides, drift, threshold, skip
        if len(self.strips) == 1:  # a small problem would spend a tenth of its time on the lines below
            pairs, top, wasted = recheck(*self.strips[0], *problem)
        else:
            with mapper(self.threads) as each:
                lists, tops, wastes = zip(*each(lambda strip: recheck(*strip, *problem), self.strips), strict=True)
            pairs, top, wasted = np.concatenate(lists), max(tops), sum(wastes)
        self.wasted += wasted
        return pairs, top

    def _scan(self, residual: np.ndarray, threshold: float) -> None:
        self.snapshot, self.wasted = residual.copy(), 0
        self.error = self.rounding * float(np.sqrt(squared_lengths(residual).max()))
        single, d = residual.astype(np.float32), len(residual)
        self.floor = max(0.0, min(self._floor(single), threshold - 2 * self.error))

        def strip(start: int) -> tuple[np.ndarray, np.ndarray]:
            rows, first = slice(start, start + TILE), start if self.sides == 2 else 0
            tiles = [self._squares(single, rows, slice(k, k + TILE)) for k in range(first, d, TILE)]
            return _listed(np.concatenate(tiles, axis=1), start, first, self.sides, self.floor, self.error)

        with mapper(self.threads) as each:
            self.strips = list(each(strip, range(0, d, TILE)))

    def _floor(self, residual: np.ndarray) -> float:
        """The score above which the list stays within its size, judged from a sample of pairs."""
        d = len(residual)
        share = LISTED_PER_VARIABLE * d / self.n_pairs
        if share >= 1:
            return 0.0
        stride = max(2, d // TILE)
        squares = self._squares(residual, slice(0, d, stride), slice(1, d, stride))
        return 0.99 * float(np.sqrt(max(0.0, np.quantile(squares, 1 - share))))

    def _squares(self, residual: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """Squared scores of one tile; negative where a pair is not allowed."""
        allowed = None
        if self.allowed is not None:
            variables = np.arange(len(residual))
            allowed = self.allowed(variables[rows], variables[columns])
            if not allowed.any():
                return np.full(allowed.shape, -1, np.float32)
        squares = _explained(self.single[columns], residual[rows]).T
        if self.sides == 2:
            squares = squares + (squares.T if rows == columns else _explained(self.single[rows], residual[columns]))
        return np.ascontiguousarray(squares if allowed is None else np.where(allowed, squares, np.float32(-1)))


def _explained(psi: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """(predictors, responses): the squared length of each residual's projection on each basis."""
    predictors, r, n = psi.shape
    products = (psi.reshape(-1, n) @ residual.T).reshape(predictors, r, -1)
    return np.einsum("ktj,ktj->kj", products, products)


@kernel
def _distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Between corresponding rows."""
    lengths = np.empty(len(a))
    for j in range(len(a)):
        total = 0.0
        for i in range(a.shape[1]):
            total += (a[j, i] - b[j, i]) ** 2
        lengths[j] = np.sqrt(total)
    return lengths


@kernel
def _listed(
    squares: np.ndarray, first_row: int, first_column: int, sides: int, floor: float, error: float
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that reach the floor, and bounds on their scores that allow for rounding."""
    pairs = np.empty((squares.size, 2), np.int32)
    bounds = np.empty(squares.size, np.float32)
    count = 0
    for a in range(squares.shape[0]):
        j = first_row + a
        for b in range(j + 1 - first_column if sides == 2 else 0, squares.shape[1]):
            if squares[a, b] >= floor * floor and j != first_column + b:
                pairs[count, 0], pairs[count, 1], bounds[count] = j, first_column + b, np.sqrt(squares[a, b]) + error
                count += 1
    return pairs[:count].copy(), bounds[:count].copy()
