"""The graph with every edge. Beside the empty one, it shows what choosing a graph does for prediction."""

import numpy as np

from spacejam.core.contract.method import method


@method(target="any", returns="graph", gaps=True)
def fit(X: np.ndarray) -> np.ndarray:
    """Control: every pair is joined."""
    return ~np.eye(X.shape[1], dtype=bool)
