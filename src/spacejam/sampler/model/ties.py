"""Responses for columns that are mostly one value, or that seldom change from row to row."""

import numpy as np
from scipy.special import ndtri

# Ties are left alone while the commonest value holds under half of a column, and wholly broken from 80% up.
TIES_BROKEN_FROM = 0.5
TIES_BROKEN_OVER = 0.3
# A column that mostly repeats its last row, such as a subject's age, has no noise for a whitener to make independent.
# So its response is given some, of this standard deviation.
DITHER = 0.3


def share_at_median(X: np.ndarray) -> np.ndarray:
    """Return the share of each column that equals its median, as any value that holds over half of it does."""
    middle = len(X) // 2
    return np.mean(np.partition(X, middle, axis=0)[middle] == X, axis=0)


def levels_and_tied_share(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how many distinct values each column has, and the share of its rows that have the commonest."""
    counts = [np.unique(column, return_counts=True)[1] for column in X.T]
    return np.array([len(own) for own in counts]), np.array([own.max() for own in counts]) / len(X)


def strength(share: np.ndarray) -> np.ndarray:
    """Say how far to break each column's ties, from 0 to 1, given the share of it that is tied.

    Two columns that are mostly one value would be joined by a few rows in which neither is. A response whose ties
    are broken at random is Gaussian, and so safe from that, but it is also noisier.
    """
    return np.clip((share - TIES_BROKEN_FROM) / TIES_BROKEN_OVER, 0, 1)


def untied(scores: np.ndarray, jitter: float, dither: float, rng: np.random.Generator) -> np.ndarray:
    """Return one column's normal scores as a centred unit vector, with its ties broken that far, and that noise."""
    n = len(scores)
    broken = np.empty(n)
    broken[np.lexsort((rng.random(n), scores))] = ndtri(np.arange(1, n + 1) / (n + 1))
    response = jitter * broken + (1 - jitter) * scores
    if dither:
        response += dither * rng.standard_normal(n)
    return (response - response.mean()) / (response.std() * np.sqrt(n))
