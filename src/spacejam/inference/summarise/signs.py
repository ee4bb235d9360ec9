"""Whether a curve only rises or only falls, and so has a sign."""

import numpy as np
from scipy.optimize import isotonic_regression

CUTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # quantiles of the predictor, between which the curve's means are taken
# In units of the noise's variance: what a monotone curve must explain, and what it may leave of the means by chance.
MIN_EXPLAINED = 10.0
CHANCE = 6.0
MAX_SHARE_LEFT = 0.05  # of what the means explain, where that is more than chance


def monotone_sign(x: np.ndarray, y: np.ndarray) -> int:
    """Return 1 if y only rises with x, -1 if it only falls, and 0 if it does both or neither is clear."""
    if len(x) <= 2 * len(CUTS):
        return 0
    levels = np.unique(x)
    cuts = levels[:-1] if len(levels) <= len(CUTS) + 1 else np.quantile(x, CUTS)
    _, bins, counts = np.unique(np.searchsorted(cuts, x), return_inverse=True, return_counts=True)
    means = np.bincount(bins, y) / counts
    variance = np.var(y - means[bins])
    explained = counts @ np.square(means - y.mean())
    left = {
        sign: counts @ np.square(means - isotonic_regression(means, weights=counts, increasing=sign > 0).x)
        for sign in (1, -1)
    }
    sign = min(left, key=left.__getitem__)
    is_monotone = left[sign] <= max(CHANCE * variance, MAX_SHARE_LEFT * explained)
    return sign if is_monotone and explained - left[sign] > max(MIN_EXPLAINED * variance, 3 * left[sign]) else 0
