"""A model of one variable's noise across rows, and the linear whitener W that makes such noise independent.

The noise is a stationary autoregressive series of variance 1, plus a level for each subject. Applying W to a response
and to all the columns of its regression is generalised least squares. Curves survive that, since whitening comes
after them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.sampler.nuisance.rows import Rows

NEARLY_SINGULAR = 1e-12  # keeps the variance of a prediction's error positive, for a series that barely moves


@dataclass(frozen=True)
class Dependence:
    """What a variable's noise remembers."""

    partial: tuple[float, ...] = ()  # the series' partial autocorrelations at lags 1, 2 and so on
    between: float = 0.0  # the variance of the subjects' levels, as a multiple of the series'


class Whitener:
    """W for one Dependence and one set of rows."""

    def __init__(self, dependence: Dependence, rows: Rows) -> None:
        self.dependence = dependence
        self.rows = rows
        self.series_whitener, _ = series_whitener(dependence.partial, rows)
        self.levels = whitened_levels(self.series_whitener, rows)
        # Taking this share of each subject's whitened mean leaves its level as small as the rest of the noise.
        sizes = np.asarray(self.levels.power(2).sum(axis=0)).ravel()
        self.shrinkage = (1 - 1 / np.sqrt(1 + dependence.between * sizes)) / sizes

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        """Whiten each of `vectors`, whose last axis runs over the rows."""
        whitened = self.series_whitener @ vectors.reshape(-1, vectors.shape[-1]).T
        if self.dependence.between:
            whitened -= self.levels @ (self.shrinkage[:, None] * (self.levels.T @ whitened))
        return np.ascontiguousarray(whitened.T).reshape(vectors.shape)

    @property
    def is_identity(self) -> bool:
        return not (any(self.dependence.partial) or self.dependence.between)

    @property
    def scale(self) -> float:
        """The weight that a typical row has in its own whitened value. Dividing by it restores the units."""
        return float(np.median(self.series_whitener.diagonal()))

    def of_rows(self, rows: np.ndarray) -> "Whitener":
        """Return the whitener for some of the rows."""
        return Whitener(self.dependence, self.rows.subset(rows))

    def basis(self, covariates: np.ndarray) -> np.ndarray:
        """Return orthonormal columns that span the whitened intercept and covariates, (n, c)."""
        return np.linalg.qr(self(np.vstack([np.ones(len(covariates)), covariates.T])).T)[0]


def series_whitener(partial: tuple[float, ...], rows: Rows) -> tuple[Any, float]:
    """Return the sparse matrix that gives the rows' standardised errors of prediction, and their summed log variance.

    A row is predicted from the p rows before it in its series, at their true distances in time. That is exact for even
    steps, and for p = 1 at any steps.
    """
    from scipy.sparse import csr_array

    n = len(rows)
    positions = np.arange(n)[:, None] - np.arange(len(partial) + 1)  # (n, p + 1): each row, then those before it
    series = rows.series[rows.order]
    exists = (positions >= 0) & (series[positions] == series[:, None])
    ticks = np.cumsum(rows.steps)
    # Most rows lie alike among their predecessors, so each pattern of distances is solved once.
    patterns, which = np.unique(np.where(exists, ticks[:, None] - ticks[positions], -1), axis=0, return_inverse=True)
    weights, variances = _predictions(patterns, autocorrelations(partial, int(patterns.max())))
    weights = (weights / np.sqrt(variances)[:, None])[which.ravel()]
    ends = np.broadcast_to(rows.order[:, None], positions.shape)[exists], rows.order[positions][exists]
    return csr_array((weights[exists], ends), (n, n)), float(np.log(variances)[which.ravel()].sum())


def _predictions(patterns: np.ndarray, correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each row of distances, the weights that give the error of the best prediction, and its variance."""
    distances = patterns[:, 1:]
    exists = distances >= 0
    identity = np.eye(distances.shape[1])
    among = correlation[np.abs(distances[:, :, None] - distances[:, None, :]).clip(max=len(correlation) - 1)]
    among = np.where(exists[:, :, None] & exists[:, None, :], among, identity) + NEARLY_SINGULAR * identity
    with_row = correlation[distances] * exists
    slopes = np.linalg.solve(among, with_row[:, :, None])[:, :, 0]
    variances = np.maximum(1 - np.sum(slopes * with_row, axis=1), NEARLY_SINGULAR)
    return np.column_stack([np.ones(len(patterns)), -slopes]), variances


def autocorrelations(partial: tuple[float, ...], last_lag: int) -> np.ndarray:
    """Return the correlations at lags 0 to `last_lag`, by Durbin and Levinson's recursion."""
    correlation = np.zeros(max(last_lag, len(partial)) + 1)
    correlation[0] = 1
    slopes = np.empty(0)
    for lag in range(1, len(correlation)):
        if lag <= len(partial):
            slopes = np.append(slopes - partial[lag - 1] * slopes[::-1], partial[lag - 1])
        correlation[lag] = slopes @ correlation[lag - len(slopes) : lag][::-1]
    return correlation


def whitened_levels(whitener: Any, rows: Rows) -> Any:
    """Return the sparse (n, subjects) matrix whose columns are the subjects' indicators after whitening."""
    from scipy.sparse import csr_array

    n = len(rows)
    return csr_array((whitener @ np.ones(n), (np.arange(n), rows.series)))
