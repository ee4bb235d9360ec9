import numpy as np


def fit(X):
    """Score each pair by the size of its correlation. A larger score is a likelier edge."""
    correlation = np.corrcoef(X, rowvar=False)
    return np.abs(correlation)
