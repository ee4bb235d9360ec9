"""Pieces that several built-in methods share."""

import math
from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.path import Estimate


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


def above(edges: np.ndarray, weights: np.ndarray, alphas: np.ndarray | None) -> Iterator[Estimate]:
    """The same, from a list of pairs."""
    if alphas is None:
        levels = np.unique(np.append(weights[weights > 0], 0.0))[::-1]
        alphas = levels[spread(len(levels)) - 1]
    for alpha in alphas:
        kept = weights > alpha
        yield Estimate(edges[kept], weights[kept], alpha=float(alpha))


def spread(last: int) -> np.ndarray:
    """Every whole number from 1 to 100, then steps of 3% up to `last`."""
    steps = np.ceil(100 * 1.03 ** np.arange(max(0, np.log(last / 100) / np.log(1.03))))
    return np.unique(np.concatenate([np.arange(1, min(last, 100)), steps, [last]])).astype(int)
