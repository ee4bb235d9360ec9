"""What follows from the edges' probabilities: how many to choose, and how sure each degree is."""

import numpy as np

DEFAULT_FDR = 0.1


def count_within_fdr(probability: np.ndarray, fdr: float = DEFAULT_FDR) -> int:
    """The length of the longest list, most probable first, that expects at most the share `fdr` to be false.

    Certain edges would leave room to pad the list with hopeless ones, so each must also be likelier than not.
    """
    ordered = np.sort(probability)[::-1]
    expected_share = np.cumsum(1 - ordered) / np.arange(1, len(ordered) + 1)
    return int(np.count_nonzero((expected_share <= fdr) & (ordered >= min(0.5, 1 - fdr))))


def degree_intervals(pairs: np.ndarray, probability: np.ndarray, d: int) -> np.ndarray:
    """The central 90% of each variable's number of edges, were they independent."""
    ends, chances = pairs.ravel(), np.repeat(probability, 2)
    order = np.argsort(ends, kind="stable")
    limits = np.empty((2, d), int)
    for j, own in enumerate(np.split(chances[order], np.cumsum(np.bincount(ends, minlength=d))[:-1])):
        # The law of their sum, from its generating function at the roots of unity.
        roots = np.exp(-2j * np.pi * np.fft.rfftfreq(len(own) + 1))
        law = np.fft.irfft(np.prod(1 + own[:, None] * (roots - 1), axis=0), len(own) + 1)
        limits[:, j] = np.searchsorted(np.cumsum(law), [0.05, 0.95])
    return limits
