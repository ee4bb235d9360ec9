"""The sign, size and shape of each dependence, and how well each variable is explained."""

import numpy as np
from scipy.optimize import isotonic_regression

from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.inference.sample import Sampled
from spacejam.inference.summarise.curves import Curves
from spacejam.sampler.model.categories import blocks_of
from spacejam.sampler.summary.neighbours import ROWS_PER_NEIGHBOUR, neighbours_of, other_neighbours
from spacejam.solvers.least_squares import Regressions, least_squares

TERMS = 3  # a variable's orthonormal line, square and cube
# A pair has six vectors: the terms of its first variable, then those of its second.
FIRST_LINE = 0
SECOND_LINE = TERMS
FIRST_CUBIC = slice(0, TERMS)
SECOND_CUBIC = slice(TERMS, 2 * TERMS)
NOTHING_LEFT = 1e-7  # of a unit vector's squared length
LIKELY = 0.5
CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # quantiles of the predictor, between which the curve's means are taken
# In units of the noise's variance: what a monotone curve must explain, and what it may leave of the means by chance.
MIN_EXPLAINED = 10.0
CHANCE = 6.0
MAX_SHARE_LEFT = 0.05  # of what the means explain, where that is more than chance


class Effects:
    """Partial correlations of normal scores given each pair's likely neighbours, after the sampler's corrections."""

    def __init__(self, sampled: Sampled) -> None:
        self.sampled = sampled
        self.n, columns = sampled.imputed.shape
        blocks = blocks_of(sampled.imputed, sampled.table.is_category)
        self.has_levels = np.isin(np.arange(columns), list(blocks))  # a category of two levels is a number, with a sign
        # Column j's terms are the three vectors from TERMS * j on. The categories' blocks come after all of those.
        vectors = [self._cubics(normal_scores(sampled.imputed))]
        self.terms = [range(TERMS * j, TERMS * (j + 1)) for j in range(columns)]
        # To condition on a number takes its line, and on a category its whole block.
        self.stand_ins = [terms[:1] for terms in self.terms]
        first = TERMS * columns
        for j, block in blocks.items():
            vectors.append(self._corrected(block.vectors[None])[0])
            self.terms[j] = self.stand_ins[j] = range(first, first + len(block.vectors))
            first += len(block.vectors)
        self.vectors = np.concatenate(vectors) if len(vectors) > 1 else vectors[0]
        self.regressions = Regressions(self.vectors)
        posterior = sampled.posterior
        neighbours = neighbours_of(posterior.pairs, posterior.probability, self.n // ROWS_PER_NEIGHBOUR)
        self.neighbours = sampled.table.constraints.with_own(neighbours)
        self.curves = Curves(sampled.table, sampled.imputed, self.neighbours, sampled.nuisance, sampled.whitener)

    def of_pairs(self, pairs: np.ndarray, probability: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the effect and the shape of each of `pairs`, (m, 2).

        The effect is the partial correlation. Where a line misses most of the dependence, it is the root of the share
        that a cubic explains, and has a sign only if the curve is monotone. Where an end is a category, it is a partial
        Cramér's V.
        """
        given = [self.given(j, k) for j, k in pairs.tolist()]
        free_rows = self.n - np.array([len(own) for own in given])
        correlation, by_cubic, is_second_on_first = _line_and_cubic(self.regressions, pairs, given)
        by_line = correlation * correlation
        # A likely edge that a line would not have found may rest on a curve in the values, which ranks flatten.
        needs_curve = (probability > LIKELY) & (
            -free_rows * np.log1p(-by_line.clip(max=1 - 1e-12)) < 2 * np.log(self.n)
        )
        if needs_curve.any():
            own_given = [given[index] for index in np.flatnonzero(needs_curve)]
            by_cubic[needs_curve] = np.maximum(by_cubic[needs_curve], self._by_values(pairs[needs_curve], own_given))

        deviance_saved = free_rows * np.log(np.maximum(1 - by_line, 1e-12) / np.maximum(1 - by_cubic, 1e-12))
        bic_penalty = (TERMS - 1) * np.log(self.n)
        curved = (by_line < by_cubic / 2) & (needs_curve | (deviance_saved > bic_penalty))
        effect = np.where(curved, np.sqrt(by_cubic), correlation)
        categorical = self.has_levels[pairs].any(axis=1)
        for index in np.flatnonzero(curved & ~categorical & (probability >= LIKELY)):
            response, predictor = pairs[index, ::-1] if is_second_on_first[index] else pairs[index]
            _, x, y = self.curves.partial_residuals(response, predictor)
            if sign := monotone_sign(x, y):
                effect[index] *= sign
                curved[index] = False
        for index in np.flatnonzero(categorical):
            effect[index] = self._association(pairs[index, 0], pairs[index, 1], given[index])
        return effect, np.select([categorical, curved, effect >= 0], ["categorical", "curved", "rising"], "falling")

    def residuals(self, j: int, k: int) -> np.ndarray:
        """Return (n, 2): what the pair's other neighbours leave of its two lines."""
        lines = self.vectors[[TERMS * j, TERMS * k]].T
        design = self.vectors[self.given(j, k)].T
        return lines - design @ least_squares(design, lines, 1e-8) if design.size else lines

    def r_squared(self) -> np.ndarray:
        """Return each variable's R² on a cubic in each of its neighbours, adjusted for their number."""
        constraints = self.sampled.table.constraints
        exists = np.count_nonzero(self.vectors, axis=1).tolist()  # a binary variable has no square or cube
        given = [
            [term for k in self.neighbours.get(j, []) for term in self.terms[k] if exists[term]][: self.n // 2]
            for j in range(constraints.modelled)
        ]
        responses = np.array([terms[:1] for terms in self.terms[: constraints.modelled]])
        unexplained = self.regressions.partial_products(responses, given)[:, 0, 0]
        free_rows = self.n - 1 - np.array([len(own) for own in given])
        return np.clip(1 - unexplained * (self.n - 1) / free_rows, 0, 1)

    def _corrected(self, blocks: np.ndarray) -> np.ndarray:
        noise = self.sampled.posterior.noise
        return noise.corrected(blocks) if noise and noise.corrects else blocks

    def _cubics(self, values: np.ndarray) -> np.ndarray:
        """Return the terms of all the columns of `values`, as (TERMS d, n)."""
        return self._corrected(Expansion(values, "cubic")(values)).reshape(-1, self.n)

    def given(self, j: int, k: int) -> list[int]:
        """Return the vectors that stand in for the other neighbours of j and of k, up to half as many as the rows."""
        around = other_neighbours(self.neighbours, j, k)
        return [vector for other in around for vector in self.stand_ins[other]][: self.n // 2]

    def _by_values(self, pairs: np.ndarray, given: list[list[int]]) -> np.ndarray:
        """Return the share that a cubic explains when each pair's own terms are of its values, and not its scores."""
        columns, ends = np.unique(pairs, return_inverse=True)
        used = sorted({vector for own in given for vector in own})
        cubics = self._cubics(standardize(self.sampled.imputed[:, columns]))
        own_given = [(len(cubics) + np.searchsorted(used, own)).tolist() for own in given]
        regressions = Regressions(np.concatenate([cubics, self.vectors[used]]))
        return _line_and_cubic(regressions, ends.reshape(-1, 2), own_given)[1]

    def _association(self, j: int, k: int, given: list[int]) -> float:
        """Return the root of the mean squared canonical correlation of two variables' terms, less that of chance."""
        size = len(self.terms[j])
        products = self.regressions.partial_products(np.array([[*self.terms[j], *self.terms[k]]]), [given])[0]
        whiteners = []
        for own in products[:size, :size], products[size:, size:]:
            lengths, axes = np.linalg.eigh(own)
            whiteners.append(axes[:, lengths > NOTHING_LEFT] / np.sqrt(lengths[lengths > NOTHING_LEFT]))
        cross = whiteners[0].T @ products[:size, size:] @ whiteners[1]
        shares = np.square(np.linalg.svd(cross, compute_uv=False))
        if not self.has_levels[[j, k]].all():  # a number is one dimension, however curved its dependence
            shares = shares[:1]
        chance = max(cross.shape) / (self.n - 1 - len(given))
        return float(np.sqrt(np.clip(shares.sum() / max(len(shares), 1) - chance, 0, 1)))


def _line_and_cubic(
    regressions: Regressions, pairs: np.ndarray, given: list[list[int]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each pair's partial correlation, and the larger share of one end that a cubic in the other explains.

    The third result says whether that end is the second.
    Where those `given` leave nothing of one end, the pair is taken alone.
    """
    own = (TERMS * pairs[:, :, None] + np.arange(TERMS)).reshape(-1, 2 * TERMS)
    products = regressions.partial_products(own, given)
    spent = np.minimum(products[:, FIRST_LINE, FIRST_LINE], products[:, SECOND_LINE, SECOND_LINE]) < NOTHING_LEFT
    products[spent] = regressions.partial_products(own[spent], [[]] * spent.sum())
    lengths = np.sqrt(products[:, FIRST_LINE, FIRST_LINE] * products[:, SECOND_LINE, SECOND_LINE])
    correlation = np.clip(products[:, FIRST_LINE, SECOND_LINE] / lengths, -1, 1)
    by_cubic = _explained(products, FIRST_LINE, SECOND_CUBIC), _explained(products, SECOND_LINE, FIRST_CUBIC)
    return correlation, np.maximum(*by_cubic), by_cubic[1] > by_cubic[0]


def _explained(products: np.ndarray, response: int, design: slice) -> np.ndarray:
    """Return, for each pair, the share of one of its vectors that some of the others explain."""
    cross = products[:, design, response, None]
    slopes = np.linalg.solve(products[:, design, design] + 1e-9 * np.eye(TERMS), cross)
    fitted = np.sum(cross * slopes, axis=(1, 2))
    return np.clip(fitted / products[:, response, response], 0, 1)


def monotone_sign(x: np.ndarray, y: np.ndarray) -> int:
    """Return 1 if y only rises with x, -1 if it only falls, and 0 if it does both or neither is clear."""
    if len(x) <= 2 * len(CUTS):
        return 0
    levels = np.unique(x)
    cuts = levels[:-1] if len(levels) <= len(CUTS) + 1 else np.quantile(x, CUTS)
    _, bins, counts = np.unique(np.searchsorted(cuts, x), return_inverse=True, return_counts=True)
    means = np.bincount(bins, y) / counts
    variance = np.var(y - means[bins])
    explained = counts @ np.square(means - y.mean())
    left = {
        sign: counts @ np.square(means - isotonic_regression(means, weights=counts, increasing=sign > 0).x)
        for sign in (1, -1)
    }
    sign = min(left, key=left.__getitem__)
    is_monotone = left[sign] <= max(CHANCE * variance, MAX_SHARE_LEFT * explained)
    return sign if is_monotone and explained - left[sign] > max(MIN_EXPLAINED * variance, 3 * left[sign]) else 0
