"""One real column's distribution, as a function from quantiles to values."""

import numpy as np

from spacejam.core.data.matrices import normal_scores

SMOOTH_FROM = 20  # distinct values; a column with fewer has only those
MAX_DECIMALS = 12


class Margin:
    """The empirical distribution of a column, in which a value that was seen once stands for those around it.

    Draws of the real values alone would repeat them, and so have ties that the real table lacks.
    """

    def __init__(self, column: np.ndarray) -> None:
        self.values = np.sort(column[~np.isnan(column)])
        self.scores = normal_scores(self.values[:, None])[:, 0]
        self.levels, counts = np.unique(self.values, return_counts=True)
        self.is_spread = np.repeat(counts == 1, counts) & (len(self.levels) >= SMOOTH_FROM)
        rounded = (k for k in range(MAX_DECIMALS) if np.array_equal(self.levels.round(k), self.levels))
        self.decimals = next(rounded, None)

    def at(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the values at those quantiles, which lie from 0 to 1."""
        n = len(self.values)
        positions = (quantiles * n).astype(int).clip(max=n - 1)
        between = np.interp(quantiles * n - 0.5, np.arange(n), self.values)
        between = between if self.decimals is None else between.round(self.decimals)
        return np.where(self.is_spread[positions], between, self.values[positions])

    def scores_of(self, values: np.ndarray) -> np.ndarray:
        """Return the normal scores that those values would have in the real column."""
        return np.interp(values, self.values, self.scores)
