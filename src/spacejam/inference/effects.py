"""The sign, size and shape of each dependence, and how well each variable is explained. All are in normal scores."""

import numpy as np

from spacejam.core.basis import Expansion
from spacejam.core.data import normal_scores
from spacejam.inference.prepare import Prepared
from spacejam.methods._posterior.features import without
from spacejam.methods._posterior.marriages import neighbours_of
from spacejam.solvers.least_squares import least_squares


class Effects:
    def __init__(self, X: np.ndarray, table: Prepared, pairs: np.ndarray, probability: np.ndarray) -> None:
        """`X` is the table with its gaps filled."""
        scores, self.n = normal_scores(X), len(X)
        expansion = Expansion(scores, "cubic")
        adjusted = table.covariates.shape[1]
        self.cubics = without(expansion(scores), table.covariates) if adjusted else expansion.design(scores)[0]
        self.categories = {j for j, kind in enumerate(table.kinds) if kind == "categorical"}
        self.neighbours = neighbours_of(pairs, probability, self.n // 8)

    def of_pair(self, j: int, k: int) -> tuple[float, str]:
        """The partial correlation given both ends' other neighbours, or its size if a line misses most of it."""
        others = sorted({*self.neighbours.get(j, []), *self.neighbours.get(k, [])} - {j, k})
        given = [self.cubics[other, : 3 if other in self.categories else 1] for other in others]
        left = _residuals(self.cubics[[j, k]].reshape(6, -1).T, np.concatenate([self.cubics[j, :0], *given]).T)
        first, second = left[:, 0], left[:, 3]
        if min(first @ first, second @ second) < 1e-12:  # the neighbours leave nothing to explain
            first, second = self.cubics[j, 0], self.cubics[k, 0]
            left = self.cubics[[j, k]].reshape(6, -1).T
        r = float(np.clip(first @ second / np.sqrt((first @ first) * (second @ second)), -1, 1))
        curve = max(_explained(first, left[:, 3:]), _explained(second, left[:, :3]))
        if j in self.categories or k in self.categories:
            return float(np.sqrt(curve)), "categorical"
        gain = (self.n - len(others)) * np.log(max(1 - r * r, 1e-12) / max(1 - curve, 1e-12))
        if r * r < curve / 2 and gain > 2 * np.log(self.n):  # BIC's price for the two further terms
            return float(np.sqrt(curve)), "curved"
        return r, "rising" if r >= 0 else "falling"

    def r_squared(self, j: int) -> float:
        """Of a cubic in each neighbour, adjusted for their number."""
        design = self.cubics[self.neighbours.get(j, [])].reshape(-1, self.cubics.shape[2]).T
        terms = np.count_nonzero(design.any(axis=0))
        return max(0.0, 1 - (1 - _explained(self.cubics[j, 0], design)) * (self.n - 1) / (self.n - 1 - terms))


def _residuals(y: np.ndarray, design: np.ndarray) -> np.ndarray:
    return y - design @ least_squares(design, y, 1e-8) if design.size else y


def _explained(y: np.ndarray, design: np.ndarray) -> float:
    left = _residuals(y, design)
    return float(np.clip(1 - left @ left / max(y @ y, 1e-300), 0, 1))
