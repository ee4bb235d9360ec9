"""A ranking that reads only the columns' variances. In most simulations these grow from parent to child."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.methods._shared.sorting import DECIMALS


@method(returns="scores", orients=True, target="any")
def fit(X: np.ndarray, *, arrows: bool = False) -> np.ndarray:
    """Control: columns of large variance are joined, from the smaller variance to the larger."""
    spread = np.exp(np.log(X.std(axis=0)).round(DECIMALS))
    both = np.outer(spread, spread)
    return both * (spread[:, None] <= spread) if arrows else both
