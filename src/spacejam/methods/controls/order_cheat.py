"""A ranking that reads only the order of the columns. It does well where a simulation leaves them as it drew them."""

import numpy as np

from spacejam.core.contract.method import method


@method(returns="scores", gaps=True, orients=True, target="any")
def fit(X: np.ndarray, *, arrows: bool = False) -> np.ndarray:
    """Control: columns that stand near each other are joined, from left to right."""
    position = np.arange(X.shape[1])
    nearness = 1 / np.abs(position[:, None] - position).clip(1)
    return np.triu(nearness) if arrows else nearness
