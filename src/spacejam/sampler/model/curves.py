"""The columns of a curve beyond a cubic: slow waves for a smooth one, and steps for a sharp one."""

import numpy as np
from scipy.special import ndtr

CUBIC = 4  # columns, with the intercept. The waves start with this many half-periods, since the cubic has the slower
MAX_WAVES = 6
ROWS_PER_WAVE = 20
STRETCH = 2.5  # the waves are cosines in Phi(z / STRETCH), which is nearly a line in z but flat in the far tails
MAX_STEPS = 16
ROWS_PER_STEP = 12


def waves(Z: np.ndarray) -> np.ndarray:
    """Return (k, waves, n) for standardised values or normal scores, (k, n).

    A variable's waves are orthogonal to its cubic and to one another. If it has few distinct values, only the first
    `levels - CUBIC` of them mean anything.
    """
    count = min(MAX_WAVES, Z.shape[1] // ROWS_PER_WAVE)
    cosines = np.cos(np.pi * ndtr(Z / STRETCH)[:, :, None] * np.arange(CUBIC, CUBIC + count))
    cubics = np.stack([np.ones_like(Z), Z, Z * Z, Z * Z * Z], axis=2)
    return np.linalg.qr(np.concatenate([cubics, cosines], axis=2))[0][:, :, CUBIC:].swapaxes(1, 2)


def steps(scores: np.ndarray) -> np.ndarray:
    """Return (k, steps, n): smooth steps at evenly spaced quantiles, each about as wide as their spacing."""
    count = min(MAX_STEPS, scores.shape[1] // ROWS_PER_STEP)
    return np.tanh(count * ndtr(scores)[:, None] - np.arange(0.5, count)[:, None])
