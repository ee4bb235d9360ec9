"""From a complete data matrix to the vectors that the sampler regresses on one another."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import ndtri

from spacejam.core.data.basis import Expansion, orthonormaliser
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.sampler import candidates
from spacejam.sampler.candidates import Map, candidate_slots
from spacejam.sampler.state import (
    FEATURES_PER_VARIABLE,
    KINDS,
    NORMAL_SCORES_BIT,
    PARENT_FEATURES,
    RESPONSE_FEATURE,
    Problem,
    families_kept,
)

SUSPECT_ROWS = 100  # only so many of the most extreme rows may be outliers, so that a sweep's cost does not grow with n
GRAM_UP_TO = 4000  # features, whose Gram matrix is 64 MB. With more, and fewer rows, products are computed as needed
TILE = 1024  # features on each side of a piece of the Gram matrix, which is one thread's task
NOMINAL_LENGTH = 100.0  # `orthonormaliser` drops what is below 1e-8 of this: a millionth of a unit vector
MOST_NEGENTROPY = 3.0  # ties make the estimate infinite, and at this value the normal scores always win anyway
# Ties are left alone while the commonest value holds under half of a column, and wholly broken from 80% up.
TIES_BROKEN_FROM = 0.5
TIES_BROKEN_OVER = 0.3


def memory(n: int, d: int, threads: int = 1) -> float:
    """Estimate the sampler's peak memory in bytes. The multipliers are measured, and allow for temporary copies."""
    rows = min(n, SUSPECT_ROWS)
    slots = d * (d if d <= candidates.ALL_PAIRS_UP_TO else 2 * candidates.CANDIDATES)
    size = FEATURES_PER_VARIABLE * d + rows
    features = 20.0 * size * n
    grams = 4.0 * size * size * (1 + threads) if size <= max(GRAM_UP_TO, n) else 0.0
    entries = KINDS * slots + d * rows
    tables = (4.0 * families_kept(max(entries, 1)) + 10) * entries
    draws = 20_000.0 * d
    return features + grams + 200.0 * slots + threads * (tables + draws)


def without(blocks: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    """Take the covariates out of `blocks`, (variables, features, n), and make each variable's orthonormal again."""
    if not covariates.shape[1]:
        return blocks
    left = blocks - blocks @ covariates @ covariates.T
    return orthonormaliser(left.copy(), np.full(left.shape[:2], NOMINAL_LENGTH)) @ left


class Features:
    """All that the chains on one table share.

    Attributes
    ----------
    covariates : (n, c) orthonormal, centred columns, which are taken out of every feature.
    free_rows : n - c.
    scores : (n, d) normal scores.
    rows : the suspect rows, most extreme first.
    matrix : (7 d + suspect rows, n) features, in the order that `state.py` gives.
    jacobian : (d,) J, the log Jacobian for each row of the map from a variable's values to its scores.
    jitter : (d,) how far each response's ties are broken, from 0 to 1.
    start, parent, mirror, child, rising : the slots, as in `Problem`.
    gram, singles : the features' inner products, or else the features, in single precision. The other is empty.
    """

    def __init__(self, X: np.ndarray, covariates: np.ndarray | None = None, each: Map = map) -> None:
        n, d = X.shape
        values = standardize(X)
        self.covariates = np.empty((n, 0)) if covariates is None else covariates
        self.free_rows = n - self.covariates.shape[1]
        self.scores = normal_scores(X)
        self.rows = np.argsort(-np.abs(values).max(axis=1), kind="stable")[:SUSPECT_ROWS]
        self.jacobian = _negentropy(values)
        self.jitter = _jitter(X)

        first_row = FEATURES_PER_VARIABLE * d
        self.matrix = np.zeros((first_row + len(self.rows), n))
        by_variable = self.matrix[:first_row].reshape(FEATURES_PER_VARIABLE, d, n).swapaxes(0, 1)
        for first, data in ((0, values), (NORMAL_SCORES_BIT, self.scores)):
            by_variable[:, first:PARENT_FEATURES:2] = without(Expansion(data, "cubic")(data), self.covariates)
        score_cubics = by_variable[:, NORMAL_SCORES_BIT:PARENT_FEATURES:2]
        score_lines = score_cubics[:, 0]
        by_variable[:, RESPONSE_FEATURE] = score_lines
        self.matrix[first_row:] = without(_indicators(self.rows, n)[:, None], self.covariates)[:, 0]

        self.start, self.parent, self.mirror, self.child = candidate_slots(score_cubics, each)
        self.rising = self._rising(score_lines)
        has_gram = len(self.matrix) <= max(GRAM_UP_TO, n)
        nothing = np.empty((0, 0), np.float32)
        self.gram = _gram(self.matrix, each) if has_gram else nothing
        self.singles = nothing if has_gram else self.matrix.astype(np.float32)

    def problem(self, rng: np.random.Generator) -> Problem:
        """Return the data for one chain, with the responses' ties broken afresh."""
        singles = self.singles
        gram = self.gram
        tied = np.flatnonzero(self.jitter)
        if tied.size:
            places = RESPONSE_FEATURE * len(self.jitter) + tied
            untied = np.array([[self._untied(j, rng)] for j in tied.tolist()])
            responses = without(untied, self.covariates)[:, 0]
            if len(gram):
                gram = gram.copy()
                gram[places] = responses @ self.matrix.T
                gram[np.ix_(places, places)] = responses @ responses.T
                gram[:, places] = gram[places].T
            else:
                singles = singles.copy()
                singles[places] = responses
        return Problem(singles, gram, self.start, self.parent, self.mirror, self.rising)

    def _rising(self, lines: np.ndarray) -> np.ndarray:
        """Say for each slot whether its pair's correlation is positive. Both directions agree, despite rounding."""
        by_child = [lines[self.parent[self.start[j] : self.start[j + 1]]] @ lines[j] > 0 for j in range(len(lines))]
        positive = np.concatenate(by_child)
        return (positive & positive[self.mirror]).astype(np.int8)

    def _untied(self, j: int, rng: np.random.Generator) -> np.ndarray:
        """Return j's scores as a centred unit vector, moved by `jitter` towards scores with ties broken at random."""
        n = len(self.scores)
        order = np.lexsort((rng.random(n), self.scores[:, j]))
        broken = np.empty(n)
        broken[order] = ndtri(np.arange(1, n + 1) / (n + 1))
        response = self.jitter[j] * broken + (1 - self.jitter[j]) * self.scores[:, j]
        return (response - response.mean()) / (response.std() * np.sqrt(n))


def _indicators(rows: np.ndarray, n: int) -> np.ndarray:
    """Return (rows, n): the indicator of each row, centred and of unit length."""
    indicators = np.zeros((len(rows), n))
    indicators[np.arange(len(rows)), rows] = 1
    return (indicators - 1 / n) / np.sqrt(1 - 1 / n)


def _jitter(X: np.ndarray) -> np.ndarray:
    """Say how far to break each column's ties.

    Two columns that are mostly one value would be joined by a few rows in which neither is. A response whose ties
    are broken at random is Gaussian, and so safe from that, but it is also noisier.
    """
    middle = len(X) // 2
    median = np.partition(X, middle, axis=0)[middle]
    share_at_median = np.mean(median == X, axis=0)
    return np.clip((share_at_median - TIES_BROKEN_FROM) / TIES_BROKEN_OVER, 0, 1)


def _negentropy(values: np.ndarray) -> np.ndarray:
    """Estimate J: how far each standardised column's entropy is below a Gaussian's, by Vasicek's spacings."""
    n = len(values)
    reach = round(np.sqrt(n))
    place = np.arange(n)

    def entropy(ordered: np.ndarray) -> np.ndarray:
        spacings = ordered[np.minimum(place + reach, n - 1)] - ordered[np.maximum(place - reach, 0)]
        return np.log(np.maximum(spacings, 1e-300)).mean(axis=0)

    gaussian = standardize(ndtri((place[:, None] + 1) / (n + 1)))
    return np.minimum(entropy(gaussian) - entropy(np.sort(values, axis=0)), MOST_NEGENTROPY)


def _gram(matrix: np.ndarray, each: Map) -> np.ndarray:
    """Return the rows' inner products, summed in double precision, by tiles that do not depend on the threads."""
    gram = np.empty((len(matrix), len(matrix)), np.float32)

    def fill(tile: tuple[slice, slice]) -> None:
        rows, columns = tile
        gram[rows, columns] = matrix[rows] @ matrix[columns].T
        gram[columns, rows] = gram[rows, columns].T

    stretches = [slice(first, first + TILE) for first in range(0, len(matrix), TILE)]
    list(each(fill, combinations_with_replacement(stretches, 2)))
    return gram
