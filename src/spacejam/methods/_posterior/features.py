"""From a data matrix to what the sampler reads: features, their inner products, and the candidate pairs."""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy.special import ndtri

from spacejam.core.data.basis import Expansion, orthonormaliser
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.solvers.dag_state import FEATURES, KINDS, RESPONSE, SCORES, Problem, families_kept

SUSPECT_ROWS = 100  # the most extreme ones may be outliers
ALL_PAIRS_UP_TO, CANDIDATES = 300, 40  # among more variables, each keeps only so many candidates of its own
GRAM_UP_TO = 4000  # features; beyond that their inner products are computed as needed, unless rows are more
CELLS = 1 << 22  # worked on at a time
TILE = 1024  # features on each side of a piece of the Gram matrix
Map = Callable[..., Iterator[Any]]


def memory(n: int, d: int, threads: int = 1) -> float:
    """In bytes: the features and the table's copies, then what each running chain holds."""
    rows, slots = min(n, SUSPECT_ROWS), d * (d if d <= ALL_PAIRS_UP_TO else 2 * CANDIDATES)
    size, entries = FEATURES * d + rows, KINDS * slots + d * rows
    shared = 8.0 * size * (2.5 * n + ((1 + threads) * size / 2 if size <= max(GRAM_UP_TO, n) else 0)) + 200.0 * slots
    return shared + threads * ((4.0 * families_kept(max(entries, 1)) + 10) * entries + 20_000.0 * d)


def without(blocks: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    """(variables, features, n), less its part along the covariates, and orthonormal again within each variable."""
    if not covariates.shape[1]:
        return blocks
    left = blocks - blocks @ covariates @ covariates.T
    return orthonormaliser(left.copy(), np.full(left.shape[:2], 100.0)) @ left


class Features:
    def __init__(self, X: np.ndarray, covariates: np.ndarray | None = None, each: Map = map) -> None:
        """`covariates` are orthonormal and centred, and are taken out of every feature. `each` may use threads."""
        n, d = X.shape
        self.covariates = np.empty((n, 0)) if covariates is None else covariates
        self.free_rows = n - self.covariates.shape[1]
        values, self.scores = standardize(X), normal_scores(X)
        self.rows = np.argsort(-np.abs(values).max(axis=1), kind="stable")[:SUSPECT_ROWS]
        self.matrix = np.zeros((FEATURES * d + len(self.rows), n))
        by_variable = self.matrix[: FEATURES * d].reshape(FEATURES, d, n).swapaxes(0, 1)
        for first, data in ((0, values), (SCORES, self.scores)):
            by_variable[:, first:RESPONSE:2] = without(Expansion(data, "cubic")(data), self.covariates)
        by_variable[:, RESPONSE] = by_variable[:, SCORES]
        shifts = self.matrix[FEATURES * d :]
        shifts[np.arange(len(self.rows)), self.rows] = 1
        shifts[:] = without((shifts[:, None] - 1 / n) / np.sqrt(1 - 1 / n), self.covariates)[:, 0]
        self.jacobian = _negentropy(values)
        # Two columns that are mostly one value would be joined by a few rows in which neither is. A response whose
        # ties are broken at random is Gaussian, and so safe from that, but it is also noisier.
        at_median = np.mean(np.partition(X, n // 2, axis=0)[n // 2] == X, axis=0)
        self.jitter = np.clip((at_median - 0.5) / 0.3, 0, 1)
        self.start, self.parent, self.mirror = _candidates(by_variable, each)
        self.child = np.repeat(np.arange(d), np.diff(self.start))
        lines = by_variable[:, SCORES]
        rising = [lines[self.parent[self.start[j] : self.start[j + 1]]] @ lines[j] > 0 for j in range(d)]
        self.rising = np.concatenate(rising)
        self.rising = (self.rising & self.rising[self.mirror]).astype(np.int8)
        has_gram = len(self.matrix) <= max(GRAM_UP_TO, n)
        self.gram = _gram(self.matrix, each) if has_gram else np.empty((0, 0), np.float32)
        self.singles = np.empty((0, 0), np.float32) if has_gram else self.matrix.astype(np.float32)

    def problem(self, rng: np.random.Generator) -> Problem:
        """With ties broken afresh."""
        singles, gram = self.singles, self.gram
        if (tied := np.flatnonzero(self.jitter)).size:
            singles, gram, places = singles.copy(), gram.copy(), RESPONSE * len(self.jitter) + tied
            responses = without(np.array([[self._untied(j, rng)] for j in tied.tolist()]), self.covariates)[:, 0]
            if len(gram):
                gram[places] = responses @ self.matrix.T
                gram[np.ix_(places, places)] = responses @ responses.T
                gram[:, places] = gram[places].T
            else:
                singles[places] = responses
        return Problem(singles, gram, self.start, self.parent, self.mirror, self.rising)

    def _untied(self, j: int, rng: np.random.Generator) -> np.ndarray:
        n = len(self.scores)
        broken = np.empty(n)
        broken[np.lexsort((rng.random(n), self.scores[:, j]))] = ndtri(np.arange(1, n + 1) / (n + 1))
        response = self.jitter[j] * broken + (1 - self.jitter[j]) * self.scores[:, j]
        return (response - response.mean()) / (response.std() * np.sqrt(n))


def _negentropy(values: np.ndarray) -> np.ndarray:
    """How far each standardised column's entropy is below a Gaussian's, by Vasicek's spacings. Ties count as far."""
    n = len(values)
    reach, place = round(np.sqrt(n)), np.arange(n)

    def entropy(ordered: np.ndarray) -> np.ndarray:
        spacings = ordered[np.minimum(place + reach, n - 1)] - ordered[np.maximum(place - reach, 0)]
        return np.log(np.maximum(spacings, 1e-300)).mean(axis=0)

    gaussian = standardize(ndtri((place[:, None] + 1) / (n + 1)))
    return np.minimum(entropy(gaussian) - entropy(np.sort(values, axis=0)), 3.0)


def _gram(matrix: np.ndarray, each: Map) -> np.ndarray:
    """Summed in double precision, by tiles that do not depend on the number of threads."""
    gram = np.empty((len(matrix), len(matrix)), np.float32)

    def fill(tile: tuple[slice, slice]) -> None:
        gram[tile] = matrix[tile[0]] @ matrix[tile[1]].T
        gram[tile[::-1]] = gram[tile].T

    list(each(fill, combinations_with_replacement([slice(k, k + TILE) for k in range(0, len(matrix), TILE)], 2)))
    return gram


def _candidates(features: np.ndarray, each: Map) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All pairs, or those in which a line or a cubic in one's scores best predicts the other's."""
    d, _, n = features.shape
    if d <= ALL_PAIRS_UP_TO:
        child, parent = np.divmod(np.flatnonzero(~np.eye(d, dtype=bool)), d)
    else:
        cubics = np.ascontiguousarray(features[:, SCORES:RESPONSE:2], np.float32)
        height = max(1, CELLS // (3 * d))

        def best(first: int) -> np.ndarray:
            squares = np.square(cubics[first : first + height, 0] @ cubics.reshape(-1, n).T).reshape(-1, d, 3)
            strength = squares[:, :, 0] + np.maximum(squares[:, :, 1] + squares[:, :, 2] - 6 / n, 0)
            strength[np.arange(len(strength)), first + np.arange(len(strength))] = -1
            return np.argpartition(-strength, CANDIDATES, axis=1)[:, :CANDIDATES].flatten()

        child, parent = np.repeat(np.arange(d), CANDIDATES), np.concatenate(list(each(best, range(0, d, height))))
        child, parent = np.divmod(np.union1d(child * d + parent, parent * d + child), d)
    return np.searchsorted(child, np.arange(d + 1)), parent, np.argsort(parent, kind="stable")
