"""Shrunken partial correlations, after Schäfer and Strimmer (2005): simple, and hard to beat on real data."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import normal_scores, standardize


@method(target="moral", returns="scores")
def fit(X: np.ndarray) -> np.ndarray:
    """The size of each partial correlation of normal scores, with Ledoit and Wolf's shrinkage."""
    from sklearn.covariance import LedoitWolf

    precision = LedoitWolf().fit(standardize(normal_scores(X))).precision_
    scale = np.sqrt(precision.diagonal())
    return np.abs(precision) / np.outer(scale, scale)
