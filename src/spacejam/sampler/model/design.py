"""From a complete data matrix to the vectors that the sampler regresses on one another."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import ndtri

from spacejam.core.data.basis import Expansion, orthonormaliser
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.sampler.kernel.state import families_kept
from spacejam.sampler.model import candidates, ties
from spacejam.sampler.model.candidates import Map, candidate_slots
from spacejam.sampler.model.categories import blocks_of, laid_out, parent_spans, spans
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.terms import (
    BASES,
    FEATURES_PER_VARIABLE,
    MAX_PARENTS,
    NORMAL_SCORES_BIT,
    PARENT_FEATURES,
    RESPONSE_FEATURE,
)
from spacejam.sampler.nuisance.dependence import Whitening
from spacejam.sampler.nuisance.rows import Rows

MAX_OUTLIER_CANDIDATES = (
    100  # only so many of the most extreme rows may be outliers, so that a sweep's cost does not grow with n
)
GRAM_UP_TO = 4000  # features, whose Gram matrix is 64 MB. With more, and fewer rows, products are computed as needed
TILE = 1024  # features on each side of a piece of the Gram matrix, which is one thread's task
NOMINAL_LENGTH = 100.0  # `orthonormaliser` drops what is below 1e-8 of this: a millionth of a unit vector
MAX_NEGENTROPY = 3.0  # ties make the estimate infinite, and at this value the normal scores always win anyway
MIN_EFFECTIVE_ROWS = 4.0  # the evidence has the power n* - 1
FAMILY_WIDTH = 60  # the features that a family may have, if its parents are of the table's mean size
MIN_PARENTS = 3
MAX_DESIGNS = 16  # beyond that, a variable's nearest whitener is as good as its own
DESIGN_BYTES = 150e6  # for all the whitened designs, unless two take more
NOTHING = np.empty((0, 0, 0), np.float32)


def memory(n: int, d: int, threads: int = 1, is_corrected: bool = False) -> float:
    """Estimate the sampler's peak memory in bytes. The multipliers are measured, and allow for temporary copies."""
    rows = min(n, MAX_OUTLIER_CANDIDATES)
    slots = d * (d if d <= candidates.ALL_PAIRS_UP_TO else 2 * candidates.CANDIDATES)
    size = FEATURES_PER_VARIABLE * d + rows
    features = 20.0 * size * n + is_corrected * (1 + threads) * max(DESIGN_BYTES, 16.0 * size * n)
    grams = 4.0 * size * size * (1 + threads) if size <= max(GRAM_UP_TO, n) else 0.0
    entries = BASES * slots + d * rows
    tables = (4.0 * families_kept(max(entries, 1)) + 10) * entries
    draws = 20_000.0 * d
    return features + grams + 200.0 * slots + threads * (tables + draws)


def without(blocks: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    """Take the covariates out of `blocks`, (variables, features, n), and make each variable's orthonormal again."""
    if not covariates.shape[1]:
        return blocks
    left = blocks - blocks @ covariates @ covariates.T
    return orthonormaliser(left.copy(), np.full(left.shape[:2], NOMINAL_LENGTH)) @ left


def with_columns(covariates: np.ndarray, more: np.ndarray) -> np.ndarray:
    """Return orthonormal, centred columns that span the covariates and those further columns."""
    if not more.shape[1]:
        return covariates
    directions, sizes, _ = np.linalg.svd(np.hstack([covariates, more - more.mean(axis=0)]), full_matrices=False)
    return directions[:, sizes > 1e-8 * sizes[0]]


def max_designs(n: int, d: int) -> int:
    """Return how many whiteners a table can afford."""
    size = FEATURES_PER_VARIABLE * d + min(n, MAX_OUTLIER_CANDIDATES)
    bytes_for_one = 4 * size * (n + size * _has_gram(size, n))
    return int(np.clip(DESIGN_BYTES // bytes_for_one, 2, MAX_DESIGNS))


def _has_gram(size: int, n: int) -> bool:
    return size <= max(GRAM_UP_TO, n)


class Features:
    """All that the chains on one table share. With dependent `rows`, it is ready only after `whiten`.

    Attributes
    ----------
    covariates : (n, c) orthonormal, centred columns, which are taken out of every feature.
    effective_rows, inflation : n*, and the variance inflation that it allows for.
    seasons : how many frequencies are among the covariates.
    values, scores : (n, d) standardised values, and normal scores.
    levels, tied_share : (d,) how many distinct values each column has, and the share of rows in its commonest.
    may_be_outlier : (n,) False in the rows of a small experiment, where an extreme value is its effect and no outlier.
    rows : the candidate outliers, most extreme first.
    matrix : (features, n), before whitening, in the order that `terms.py` gives.
    blocks : where the categories' features are, or None if there are none.
    constraints, modelled : what is known of the edges beforehand, and how many of the d columns have families.
    negentropy : (d,) the log Jacobian for each row of the map from a variable's standardised values to its scores.
    jacobian : (d,) J, which is the same but for responses that were made of unit length after whitening.
    jitter, dither : (d,) how far each response's ties are broken, from 0 to 1, and the noise that is added to it.
    whitening, design_of : the whiteners, or None; and the one that each variable's regression is run under.
    start, parent, mirror, child, prior_class, looked_at : the slots, as in `Problem`.
    gram, singles : each design's inner products and features, in single precision; empty where they are not needed.
    """

    def __init__(
        self,
        X: np.ndarray,
        covariates: np.ndarray | None = None,
        each: Map = map,
        rows: Rows | None = None,
        is_category: np.ndarray | None = None,
        constraints: Constraints | None = None,
    ) -> None:
        n, d = X.shape
        values = standardize(X)
        self.constraints = constraints or Constraints(d)
        self.modelled = self.constraints.modelled
        self.covariates = np.empty((n, 0)) if covariates is None else covariates
        self.effective_rows = self.free_rows
        self.values = values
        self.scores = normal_scores(X)
        self.may_be_outlier = np.asarray(~X[:, self.constraints.is_indicator & self.constraints.acts].any(axis=1))
        self.rows = _most_extreme(self.may_be_outlier * np.abs(values[:, : self.modelled]).max(axis=1))
        self.negentropy = self.jacobian = negentropy(values)
        self.levels, self.tied_share = ties.levels_and_tied_share(X)
        self.jitter = ties.strength(ties.share_at_median(X))
        self.dither = np.zeros(d) if rows is None else ties.DITHER * ties.strength(rows.repeats(X))
        self.jitter[self.modelled :] = self.dither[self.modelled :] = 0
        self._indicators = slice(FEATURES_PER_VARIABLE * d, FEATURES_PER_VARIABLE * d + len(self.rows))
        blocks = {} if is_category is None else blocks_of(X, is_category)
        self.blocks, block_vectors = laid_out(blocks, self.dither, self._indicators.stop, n)
        self.jitter[list(blocks)] = 0
        self.inflation = 1.0
        self.seasons = 0
        self.whitening: Whitening | None = None
        self.design_of = np.zeros(d, np.int64)

        self.matrix = np.zeros((self._indicators.stop + len(block_vectors), n))
        by_variable = self._by_variable(self.matrix)
        for first, data in ((0, values), (NORMAL_SCORES_BIT, self.scores)):
            by_variable[:, first:PARENT_FEATURES:2] = without(Expansion(data, "cubic")(data), self.covariates)
        by_variable[:, RESPONSE_FEATURE] = by_variable[:, NORMAL_SCORES_BIT]
        # Each chain breaks the ties afresh. This draw serves whatever is learned from residuals.
        self.tied = np.flatnonzero(self.jitter + self.dither)
        if self.tied.size:
            by_variable[self.tied, RESPONSE_FEATURE] = self.untied(np.random.default_rng(0))
        self.matrix[self._indicators] = without(_indicators(self.rows, n)[:, None], self.covariates)[:, 0]
        self.matrix[self._indicators.stop :] = block_vectors
        for span in spans(self.blocks):
            self.matrix[span] = without(self.matrix[None, span], self.covariates)[0]
        if rows is None:
            has_gram = _has_gram(*self.matrix.shape)
            self.gram = _gram(self.matrix, each)[None] if has_gram else NOTHING
            self.singles = NOTHING if has_gram else self.matrix.astype(np.float32)[None]
            self._find_slots(each)

    @property
    def free_rows(self) -> float:
        """The rows, less the covariates. It is the most that n* can be."""
        return float(self.covariates.shape[0] - self.covariates.shape[1])

    @property
    def width(self) -> int:
        """The variables, with a category counted as all its features."""
        return int(np.maximum(self.blocks.size, 1).sum()) if self.blocks else len(self.design_of)

    @property
    def max_parents(self) -> int:
        """The largest family. A family costs the square of its columns, so a table of large categories allows few."""
        return int(np.clip(FAMILY_WIDTH * len(self.design_of) // self.width, MIN_PARENTS, MAX_PARENTS))

    def whiten(self, whitening: Whitening, each: Map = map) -> None:
        """Make a whitened design of the features under each whitener, in place of any earlier ones."""
        size, n = self.matrix.shape
        self.whitening = whitening
        self.design_of = np.pad(
            whitening.design_of, (0, len(self.design_of) - self.modelled)
        )  # exogenous columns have no regression
        self._bases = [one.basis(self.covariates) for one in whitening.whiteners]
        responses = self._by_variable(self.matrix)[:, [0, RESPONSE_FEATURE]]
        for design in range(len(whitening.whiteners)):
            responses[self.design_of == design] = self.whitened(responses[self.design_of == design], design)
        lengths = np.maximum(np.linalg.norm(responses, axis=2), 1e-300)
        by_lengths = np.log(lengths[:, 0] / lengths[:, 1])
        self.jacobian = np.where(self.jitter + self.dither > 0, MAX_NEGENTROPY, self.negentropy + by_lengths)
        # An outlier of a series is a row that its past does not predict, so the indicators themselves are not whitened.
        sizes = np.abs(responses / lengths[:, :, None])[: self.modelled].max(axis=(0, 1))
        self.rows = _most_extreme(self.may_be_outlier * sizes)
        indicators = _indicators(self.rows, n)[:, None]

        self.singles = self.gram = NOTHING  # so that the old ones are freed first
        self.singles = np.empty((len(whitening.whiteners), size, n), np.float32)
        grams = []
        for design, basis in enumerate(self._bases):
            matrix = whitening.whiteners[design](self.matrix)
            by_variable = self._by_variable(matrix)
            for part in (slice(0, PARENT_FEATURES, 2), slice(1, PARENT_FEATURES, 2), slice(RESPONSE_FEATURE, None)):
                by_variable[:, part] = without(by_variable[:, part], basis)
            matrix[self._indicators] = without(indicators, basis)[:, 0]
            for span in spans(self.blocks):
                matrix[span] = without(matrix[None, span], basis)[0]
            self.singles[design] = matrix
            grams += [_gram(matrix, each)] if _has_gram(size, n) else []
        self.gram = np.array(grams) if grams else NOTHING
        self._find_slots(each)

    def allow_for_inflation(self, inflation: float) -> None:
        """Lower the effective sample size, if the variance of chance fits is inflated by that much."""
        self.inflation = inflation
        self.effective_rows = min(self.free_rows, max(self.free_rows / inflation, MIN_EFFECTIVE_ROWS))

    def vectors(self, design: int) -> np.ndarray:
        """Return all the features in one whitened design."""
        return self.matrix if self.whitening is None else self.singles[design]

    def whitened(self, vectors: np.ndarray, design: int) -> np.ndarray:
        """Apply a design's whitener along the last axis, and take out the covariates.

        Lengths are left as they fall.
        """
        if self.whitening is None:
            return vectors
        vectors = self.whitening.whiteners[design](vectors)
        return vectors - vectors @ self._bases[design] @ self._bases[design].T

    def unit_vectors(self, vectors: np.ndarray, design: int) -> np.ndarray:
        """Take a design's whitened covariates out of `vectors`, (blocks, k, n), and make each block orthonormal."""
        return without(vectors, self.covariates if self.whitening is None else self._bases[design])

    def _by_variable(self, matrix: np.ndarray) -> np.ndarray:
        """Return the variables' own features in `matrix` as (d, 7, n), without copying them."""
        d = len(self.design_of)
        return matrix[: FEATURES_PER_VARIABLE * d].reshape(FEATURES_PER_VARIABLE, d, -1).swapaxes(0, 1)

    def _find_slots(self, each: Map) -> None:
        """Choose the candidates, and sort them.

        A pair rises if its correlation is positive in both ends' whitened designs.
        """
        designs = range(self.design_of.max() + 1)
        cubics = [self._by_variable(self.vectors(design))[:, NORMAL_SCORES_BIT:PARENT_FEATURES:2] for design in designs]
        blocks = [
            {j: self.vectors(design)[span] for j, span in parent_spans(self.blocks).items()} for design in designs
        ]
        slots = candidate_slots(cubics, blocks, self.design_of, self.constraints, each)
        self.start, self.parent, self.mirror, self.child = slots
        by_child = []
        for j, design in enumerate(self.design_of):
            lines = cubics[design][:, 0]
            by_child.append(lines[self.parent[self.start[j] : self.start[j + 1]]] @ lines[j] > 0)
        positive = np.concatenate(by_child)
        is_block = self.blocks.size > 0 if self.blocks else np.zeros(len(self.design_of), bool)
        self.prior_class, self.looked_at = self.constraints.prior_classes(
            self.parent, self.child, positive & positive[self.mirror], is_block
        )

    def untied(self, rng: np.random.Generator) -> np.ndarray:
        """Return the `tied` variables' scores as unit vectors, with their jitter and their dither drawn at random."""
        responses = np.array([[ties.untied(self.scores[:, j], self.jitter[j], self.dither[j], rng)] for j in self.tied])
        return without(responses, self.covariates)[:, 0]


def _most_extreme(sizes: np.ndarray) -> np.ndarray:
    return np.argsort(-sizes, kind="stable")[:MAX_OUTLIER_CANDIDATES]


def _indicators(rows: np.ndarray, n: int) -> np.ndarray:
    """Return (rows, n): the indicator of each row, centred and of unit length."""
    indicators = np.zeros((len(rows), n))
    indicators[np.arange(len(rows)), rows] = 1
    return (indicators - 1 / n) / np.sqrt(1 - 1 / n)


def negentropy(values: np.ndarray) -> np.ndarray:
    """Estimate J: how far each standardised column's entropy is below a Gaussian's, by Vasicek's spacings."""
    n = len(values)
    reach = round(np.sqrt(n))
    position = np.arange(n)

    def entropy(ordered: np.ndarray) -> np.ndarray:
        spacings = ordered[np.minimum(position + reach, n - 1)] - ordered[np.maximum(position - reach, 0)]
        return np.log(np.maximum(spacings, 1e-300)).mean(axis=0)

    gaussian = standardize(ndtri((position[:, None] + 1) / (n + 1)))
    return np.minimum(entropy(gaussian) - entropy(np.sort(values, axis=0)), MAX_NEGENTROPY)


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
