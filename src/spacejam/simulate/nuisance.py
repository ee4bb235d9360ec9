"""What real data have and the paper's do not: series, subjects, hidden causes, experiments and missing values."""

import numpy as np

from spacejam.core.data.matrices import has_fraction
from spacejam.core.errors import InputError

SUBJECTS_SHARE = 0.5  # of the noise's variance


def subject_labels(samples: int, subjects: int) -> np.ndarray:
    """Number each row's subject. A subject's rows are together, and the subjects are as equal in size as can be."""
    if subjects > samples:
        raise InputError(f"subjects is {subjects}, but there are only {samples} rows")
    return np.arange(samples) * subjects // samples


def autocorrelated(noise: np.ndarray, correlation: float, subject: np.ndarray) -> np.ndarray:
    """Turn each row of `noise`, (nodes, samples), into an AR(1) series of the same variance, anew for each subject."""
    series = noise.copy()
    for i in range(1, noise.shape[1]):
        if subject[i] == subject[i - 1]:
            series[:, i] = correlation * series[:, i - 1] + np.sqrt(1 - correlation**2) * noise[:, i]
    return series


def with_subjects(noise: np.ndarray, subject: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give half of each noise's variance to a Gaussian level for each subject."""
    levels = rng.standard_normal((len(noise), subject.max() + 1))
    return np.sqrt(1 - SUBJECTS_SHARE) * noise + np.sqrt(SUBJECTS_SHARE) * levels[:, subject]


def with_hidden_causes(noise: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Add `count` Gaussian causes, with random loadings that give them a variance of 1 in every variable."""
    loadings = rng.standard_normal((len(noise), count))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return noise + loadings @ rng.standard_normal((count, noise.shape[1]))


def draw_targets(samples: int, nodes: int, share: float, rng: np.random.Generator) -> np.ndarray:
    """Return the variable that each row sets, or -1. The variables take turns, so each is set about equally often."""
    targets = np.full(samples, -1)
    rows = rng.permutation(samples)[: round(share * samples)]
    targets[rows] = np.resize(rng.permutation(nodes), len(rows))
    return targets


def with_missing(X: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Return a copy in which each cell is missing with the chance `share`, whatever its value."""
    return np.where(rng.random(X.shape) < share, np.nan, X)


def continuous_columns(X: np.ndarray) -> np.ndarray:
    """Say which columns are measurements, and so are not counts, categories' numbers or two values."""
    has_fractions = has_fraction(X).any(axis=0)
    return has_fractions & ((np.nanmin(X, axis=0) < X) & (np.nanmax(X, axis=0) > X)).any(axis=0)


def with_random_signs(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Negate a random half of the columns, so that no method gains from dependence being mostly positive.

    A column stays as it is unless it is continuous and has a negative value. A method may take logs of any other.
    """
    d = X.shape[1]
    has_sign = continuous_columns(X) & (X < 0).any(axis=0)
    return X * np.where((rng.permutation(d) < d // 2) & has_sign, -1.0, 1.0)
