"""The graph with no edge. On a sparse truth its structural Hamming distance is hard to beat."""

import numpy as np

from spacejam.core.contract.method import method


@method(target="any", returns="graph", gaps=True)
def fit(X: np.ndarray) -> np.ndarray:
    """Control: no edge at all."""
    return np.zeros((X.shape[1], X.shape[1]), bool)
