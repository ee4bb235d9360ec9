"""A path from one score for each pair."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.path import Estimate


def above(edges: np.ndarray, weights: np.ndarray, alphas: np.ndarray | None) -> Iterator[Estimate]:
    """Yield the pairs whose weight exceeds each alpha. By default the grid is the positive weights themselves."""
    if alphas is None:
        levels = np.unique(np.append(weights[weights > 0], 0.0))[::-1]
        alphas = levels[spread(len(levels)) - 1]
    for alpha in alphas:
        kept = weights > alpha
        yield Estimate(edges[kept], weights[kept], alpha=float(alpha))


def spread(last: int) -> np.ndarray:
    """Return every whole number from 1 to 100, then steps of 3% up to `last`."""
    steps = np.ceil(100 * 1.03 ** np.arange(max(0, np.log(last / 100) / np.log(1.03))))
    return np.unique(np.concatenate([np.arange(1, min(last, 100)), steps, [last]])).astype(int)
