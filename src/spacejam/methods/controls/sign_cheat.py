"""A ranking that reads only the signs of the correlations. It does well where dependence is mostly positive."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import correlation


@method(returns="scores", target="any")
def fit(X: np.ndarray) -> np.ndarray:
    """Control: every pair whose correlation is positive is joined, however weak it is."""
    return (correlation(X) > 0).astype(float)
