"""The sign, size and shape of each dependence, and how well each variable is explained. All are in normal scores."""

import numpy as np

from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores
from spacejam.inference.sample import Sampled
from spacejam.sampler.neighbours import ROWS_PER_NEIGHBOUR, neighbours_of, other_neighbours
from spacejam.solvers.least_squares import partial_products

TERMS = 3  # a variable's orthonormal line, square and cube
# A pair has six vectors: the terms of its first variable, then those of its second.
FIRST_LINE = 0
SECOND_LINE = TERMS
FIRST_CUBIC = slice(0, TERMS)
SECOND_CUBIC = slice(TERMS, 2 * TERMS)
NOTHING_LEFT = 1e-7  # of a unit vector's squared length


class Effects:
    """Partial correlations given each pair's likely neighbours, after the sampler's corrections."""

    def __init__(self, sampled: Sampled) -> None:
        table = sampled.table
        scores = normal_scores(sampled.filled)
        expansion = Expansion(scores, "cubic")
        noise = sampled.posterior.noise
        cubics = noise.corrected(expansion(scores)) if noise and noise.corrects else expansion.design(scores)[0]
        self.n = len(scores)
        self.vectors = cubics.reshape(-1, cubics.shape[2])  # variable j's terms are the three from TERMS * j on
        self.is_category = table.is_category
        # To condition on a variable takes its line. A category's numbers have no order, so it takes all its terms.
        self.stand_ins = [
            range(TERMS * j, TERMS * j + (TERMS if is_category else 1))
            for j, is_category in enumerate(self.is_category)
        ]
        posterior = sampled.posterior
        self.neighbours = neighbours_of(posterior.pairs, posterior.probability, self.n // ROWS_PER_NEIGHBOUR)

    def of_pairs(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the effect and the shape of each of `pairs`, (m, 2).

        The effect is the partial correlation. Where a line misses most of the dependence, or an end is a category, it
        is the root of the share that a cubic explains, and has no sign.
        """
        given = [self._given(j, k) for j, k in pairs.tolist()]
        products = self._residual_products(pairs, given)
        lengths = np.sqrt(products[:, FIRST_LINE, FIRST_LINE] * products[:, SECOND_LINE, SECOND_LINE])
        correlation = np.clip(products[:, FIRST_LINE, SECOND_LINE] / lengths, -1, 1)
        by_line = correlation * correlation
        by_cubic = np.maximum(
            _explained(products, FIRST_LINE, SECOND_CUBIC), _explained(products, SECOND_LINE, FIRST_CUBIC)
        )

        free_rows = self.n - np.array([len(own) for own in given])
        deviance_saved = free_rows * np.log(np.maximum(1 - by_line, 1e-12) / np.maximum(1 - by_cubic, 1e-12))
        bic_price = (TERMS - 1) * np.log(self.n)
        curved = (by_line < by_cubic / 2) & (deviance_saved > bic_price)
        categorical = self.is_category[pairs].any(axis=1)
        shapes = np.select([categorical, curved, correlation >= 0], ["categorical", "curved", "rising"], "falling")
        return np.where(categorical | curved, np.sqrt(by_cubic), correlation), shapes

    def r_squared(self) -> np.ndarray:
        """Return each variable's R² on a cubic in each of its neighbours, adjusted for their number."""
        d = len(self.is_category)
        exists = np.count_nonzero(self.vectors, axis=1).tolist()  # a binary variable has no square or cube
        given = []
        for j in range(d):
            terms = [TERMS * k + term for k in self.neighbours.get(j, []) for term in range(TERMS)]
            given.append([term for term in terms if exists[term]])
        unexplained = partial_products(self.vectors, TERMS * np.arange(d)[:, None], given)[:, 0, 0]
        free_rows = self.n - 1 - np.array([len(own) for own in given])
        return np.clip(1 - unexplained * (self.n - 1) / free_rows, 0, 1)

    def _given(self, j: int, k: int) -> list[int]:
        """Return the vectors that stand in for the other neighbours of j and of k."""
        return [vector for other in other_neighbours(self.neighbours, j, k) for vector in self.stand_ins[other]]

    def _residual_products(self, pairs: np.ndarray, given: list[list[int]]) -> np.ndarray:
        """Return (m, 6, 6): the inner products of what is left of each pair's six vectors after those `given`.

        Where the neighbours leave nothing of one end, the pair's own products are used.
        """
        vectors = (TERMS * pairs[:, :, None] + np.arange(TERMS)).reshape(-1, 2 * TERMS)
        products = partial_products(self.vectors, vectors, given)
        shortest = np.minimum(products[:, FIRST_LINE, FIRST_LINE], products[:, SECOND_LINE, SECOND_LINE])
        spent = shortest < NOTHING_LEFT
        products[spent] = partial_products(self.vectors, vectors[spent], [[]] * spent.sum())
        return products


def _explained(products: np.ndarray, response: int, design: slice) -> np.ndarray:
    """Return, for each pair, the share of one of its vectors that some of the others explain."""
    cross = products[:, design, response, None]
    slopes = np.linalg.solve(products[:, design, design] + 1e-9 * np.eye(TERMS), cross)
    fitted = np.sum(cross * slopes, axis=(1, 2))
    return np.clip(fitted / products[:, response, response], 0, 1)
