"""Seasons: frequencies at which many series swing at once.

No short autoregression removes them, so they become covariates.
"""

import numpy as np
from scipy.special import gammainccinv

from spacejam.sampler.nuisance.rows import Rows

MIN_EXCESS = 2.0  # times the power that independent errors have; a fainter season makes no edges
CHANCE = 0.01  # that a table with no season gets one
INDEPENDENT_COLUMNS = 10  # linked columns swing alike by chance, so no more than this many count as separate evidence
ROWS_PER_SEASON = 20  # each takes a sine and a cosine, so together they take at most a tenth of the rows
MAX_COLUMNS = 100  # whose mean power is plenty
NEARBY = np.linspace(-0.6, 0.6, 25)  # cycles in the whole series, by which a peak's frequency is refined
LONGEST_SPAN = 10  # times the rows; a series that is mostly breaks has no spectrum to speak of


def season_columns(errors: np.ndarray, rows: Rows) -> np.ndarray:
    """Return a sine and a cosine, as (n, 2 seasons), for each frequency at which the whitened `errors` have a peak."""
    n, d = errors.shape
    ticks = np.empty(n, int)
    ticks[rows.order] = np.cumsum(rows.steps)
    span = ticks.max() + 1
    if rows.time is None or rows.series.any() or span > LONGEST_SPAN * n:
        return np.empty((n, 0))
    columns = min(d, INDEPENDENT_COLUMNS)
    threshold = max(MIN_EXCESS, gammainccinv(columns, CHANCE / span) / columns)
    errors = errors[:, np.unique(np.linspace(0, d - 1, MAX_COLUMNS).astype(int))]
    errors = errors / np.maximum(np.linalg.norm(errors, axis=0), 1e-300)
    waves = np.empty((n, 0))
    on_grid = np.zeros((span, errors.shape[1]))
    while waves.shape[1] < 2 * (n // ROWS_PER_SEASON):
        on_grid[ticks] = errors - waves @ np.linalg.lstsq(waves, errors)[0] if waves.size else errors
        power = np.mean(np.abs(np.fft.rfft(on_grid, axis=0)) ** 2, axis=1)[1 : (span + 1) // 2]
        if power.max() <= threshold:
            break
        # A series seldom holds a whole number of cycles, and what a wrong frequency leaves makes edges.
        angles = 2 * np.pi * np.outer(1 + power.argmax() + NEARBY, np.arange(span)) / span
        nearby_power = np.square(np.cos(angles) @ on_grid) + np.square(np.sin(angles) @ on_grid)
        angle = angles[nearby_power.sum(axis=1).argmax(), ticks]
        waves = np.column_stack([waves, np.sin(angle), np.cos(angle)])
    return waves
