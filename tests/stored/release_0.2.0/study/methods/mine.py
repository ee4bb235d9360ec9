import numpy as np


def fit(X, alphas):
    """Join the variables whose correlation exceeds alpha."""
    strength = np.abs(np.corrcoef(X, rowvar=False))
    for alpha in alphas:
        yield strength > alpha
