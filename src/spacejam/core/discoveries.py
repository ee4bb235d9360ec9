"""How many edges to choose, given each one's probability."""

import numpy as np

DEFAULT_FDR = 0.1


def count_within_fdr(probability: np.ndarray, fdr: float = DEFAULT_FDR) -> int:
    """The length of the longest list, most probable first, that expects at most the share `fdr` to be false.

    Certain edges would leave room to pad the list with hopeless ones, so each must also be likelier than not.
    """
    ordered = np.sort(probability)[::-1]
    expected_share = np.cumsum(1 - ordered) / np.arange(1, len(ordered) + 1)
    return int(np.count_nonzero((expected_share <= fdr) & (ordered >= min(0.5, 1 - fdr))))
