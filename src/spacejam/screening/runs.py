"""Find runs of rows that share their levels, as one subject's rows do, where no column names them."""

import numpy as np

LONGEST_RUN = 200  # rows; a longer one is found as several
BOUNDARY_PENALTY = 6.0  # in BIC: twice the log odds against a new run at any one row, for runs of about 20


def find_runs(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each row's run in the best partition of `scores`, (n, d), by dynamic programming, and its BIC penalty."""
    n, d = scores.shape
    Z = (scores - scores.mean(axis=0)) / np.maximum(scores.std(axis=0), 1e-12)
    between = float(np.clip(np.mean(Z[1:] * Z[:-1]), 0.05, 0.95))  # the share of the variance that runs would hold
    within = 1 - between
    totals = np.vstack([np.zeros(d), Z.cumsum(axis=0)])
    best = np.zeros(n + 1)  # the fall in deviance, for the rows before each
    starts = np.zeros(n + 1, int)
    for end in range(1, n + 1):
        firsts = np.arange(max(0, end - LONGEST_RUN), end)
        spread = within + between * (end - firsts)
        squares = np.square(totals[end] - totals[firsts]).sum(axis=1)
        gains = best[firsts] + squares * between / (within * spread) - d * np.log(spread / within) - BOUNDARY_PENALTY
        best[end] = gains.max()
        starts[end] = firsts[gains.argmax()]
    is_start = np.zeros(n, bool)
    end = n
    while end:
        end = starts[end]
        is_start[end] = True
    return is_start.cumsum() - 1, BOUNDARY_PENALTY * is_start.sum()
