"""Pieces that several built-in methods share."""

import math
from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.path import Estimate, above


def default_grid(alpha_max: float, n: int, reach: float = 1.0) -> np.ndarray:
    """100 values from the empty graph to below the noise level, which falls as 1 / sqrt(n)."""
    top = max(alpha_max, 1e-8)
    return np.geomspace(top, top * reach * min(0.1, 0.2 / np.sqrt(n)), 100)


def bic(rss: np.ndarray, df: float, n: int) -> float:
    """From each variable's residual sum of squares, as a share of its total."""
    return bic_from_logs(np.log(rss + 1e-16).sum(), df, n, len(rss))


def bic_from_logs(log_rss: float, df: float, n: int, d: int) -> float:
    """The same, where a kernel has already summed the logarithms."""
    return n * (log_rss + d * math.log(n - 1)) + math.log(n) * df


def upper_edges(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs j < k at which a symmetric matrix is not zero, and its values there."""
    j, k = np.divmod(np.flatnonzero(matrix != 0), len(matrix))
    j, k = j[j < k], k[j < k]
    return np.column_stack([j, k]), matrix[j, k]


def thresholded(scores: np.ndarray, alphas: np.ndarray | None) -> Iterator[Estimate]:
    """The pairs whose score exceeds each alpha. By default the grid is the scores themselves."""
    return above(*upper_edges(scores), alphas)
