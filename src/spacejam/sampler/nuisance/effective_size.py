"""The effective sample size of dependent rows once they are whitened.

A whitener makes errors uncorrelated, but real series also have bursts, seasons and long calms. Two unrelated series
then agree by chance far more often than Gaussian ones would. Sliding one series along another shows how much more
often: that keeps all of each one's own behaviour, and breaks every link between them.
"""

import numpy as np
from scipy.special import chdtri

from spacejam.sampler.model.design import Features
from spacejam.sampler.model.terms import CUBIC_COLUMNS, PARENT_FEATURES
from spacejam.sampler.nuisance.residuals import Families
from spacejam.sampler.nuisance.rows import Rows

TAIL = 1e-3  # about the p-value at which a pair becomes an edge
SLIDES = 200_000  # pairs times positions; about 200 of them then fall in that tail
MIN_PAIRS = 50  # however long the series, so that no one pair decides
MAX_PAIRS = 1000  # however short
NEAR_SHARE = 0.05  # positions this near to the true one are left out, since a real link may reach across rows


def inflation(features: Features, families: Families, noise: np.ndarray, rows: Rows) -> float:
    """Return the factor by which chance fits exceed a chi-squared law in its tail, for `noise`, (n, d).

    The fits are those of a cubic in another variable's values, and in its scores. The worse of the two counts.
    """
    n, d = noise.shape
    rng = np.random.default_rng(0)
    responses = rng.permutation(np.resize(np.arange(d), max(SLIDES // n, min(d, MIN_PAIRS))))[:MAX_PAIRS]
    predictors = (responses + rng.integers(1, d, len(responses))) % d
    near = int(NEAR_SHARE * n) + 1
    explained = []
    for design in np.unique(features.design_of[responses]):
        is_own = features.design_of[responses] == design
        errors = features.whitened(noise.T[responses[is_own]], design)
        owners, is_outlier = np.nonzero(families.is_outlier[responses[is_own]])
        errors[owners, features.rows[is_outlier]] = 0
        errors -= errors.mean(axis=1, keepdims=True)
        errors /= np.maximum(np.linalg.norm(errors, axis=1, keepdims=True), 1e-300)
        terms = features.vectors(design)[
            np.arange(PARENT_FEATURES) * len(features.design_of) + predictors[is_own, None]
        ]
        spectra = np.fft.rfft(errors[:, None, rows.order]).conj() * np.fft.rfft(terms[:, :, rows.order])
        by_term = np.square(np.fft.irfft(spectra, n))[:, :, near : n - near + 1]
        explained.append(by_term.reshape(len(errors), CUBIC_COLUMNS, 2, -1).sum(axis=1))
    share = np.quantile(np.concatenate(explained), 1 - TAIL, axis=(0, 2)).max()
    return float(-n * np.log1p(-min(share, 0.999)) / chdtri(CUBIC_COLUMNS, TAIL))
