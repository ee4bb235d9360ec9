"""The sign, size and shape of each dependence, and how well each variable is explained. All are in normal scores."""

import numpy as np

from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores
from spacejam.inference.prepare import Prepared
from spacejam.methods._posterior.features import without
from spacejam.methods._posterior.marriages import neighbours_of, other_neighbours
from spacejam.solvers.least_squares import partial_products

TERMS = np.arange(3)


class Effects:
    def __init__(self, X: np.ndarray, table: Prepared, pairs: np.ndarray, probability: np.ndarray) -> None:
        """`X` is the table with its gaps filled."""
        scores, self.n = normal_scores(X), len(X)
        expansion = Expansion(scores, "cubic")
        adjusted = table.covariates.shape[1]
        cubics = without(expansion(scores), table.covariates) if adjusted else expansion.design(scores)[0]
        self.vectors = cubics.reshape(-1, cubics.shape[2])  # variable j's are 3 j + TERMS
        self.is_category = np.array(table.kinds) == "categorical"
        self.stand_ins = [
            range(3 * j, 3 * j + (3 if kind == "categorical" else 1)) for j, kind in enumerate(table.kinds)
        ]
        self.neighbours = neighbours_of(pairs, probability, self.n // 8)

    def given(self, j: int, k: int) -> list[int]:
        """The vectors of both ends' other neighbours: a line for each, or a category's contrasts."""
        return [vector for other in other_neighbours(self.neighbours, j, k) for vector in self.stand_ins[other]]

    def of_pairs(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each partial correlation, or its size if a line misses most of the dependence; and each shape."""
        given = [self.given(j, k) for j, k in pairs.tolist()]
        ends = (3 * pairs[:, :, None] + TERMS).reshape(-1, 6)
        left = partial_products(self.vectors, ends, given)
        spent = np.minimum(left[:, 0, 0], left[:, 3, 3]) < 1e-7  # the neighbours leave nothing to explain
        left[spent] = partial_products(self.vectors, ends[spent], [[]] * spent.sum())
        r = np.clip(left[:, 0, 3] / np.sqrt(left[:, 0, 0] * left[:, 3, 3]), -1, 1)
        curve = np.maximum(_explained(left, 0, slice(3, 6)), _explained(left, 3, slice(0, 3)))
        free = self.n - np.array([len(own) for own in given])
        gain = free * np.log(np.maximum(1 - r * r, 1e-12) / np.maximum(1 - curve, 1e-12))
        curved = (r * r < curve / 2) & (gain > 2 * np.log(self.n))  # BIC's price for the two further terms
        category = self.is_category[pairs].any(axis=1)
        shapes = np.select([category, curved, r >= 0], ["categorical", "curved", "rising"], "falling")
        return np.where(category | curved, np.sqrt(curve), r), shapes

    def r_squared(self) -> np.ndarray:
        """Of each variable, on a cubic in each neighbour, adjusted for their number."""
        d, used = len(self.is_category), np.count_nonzero(self.vectors, axis=1).tolist()
        given = [
            [3 * k + term for k in self.neighbours.get(j, []) for term in range(3) if used[3 * k + term]]
            for j in range(d)
        ]
        left = partial_products(self.vectors, 3 * np.arange(d)[:, None], given)[:, 0, 0]
        free = self.n - 1 - np.array([len(own) for own in given])
        return np.clip(1 - left * (self.n - 1) / free, 0, 1)


def _explained(products: np.ndarray, y: int, design: slice) -> np.ndarray:
    cross = products[:, design, y, None]
    fitted = np.sum(cross * np.linalg.solve(products[:, design, design] + 1e-9 * np.eye(3), cross), axis=(1, 2))
    return np.clip(fitted / products[:, y, y], 0, 1)
