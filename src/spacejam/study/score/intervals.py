"""Averages over the data sets, with their Monte Carlo errors, intervals and tests."""

import math
import warnings
from typing import Any

import numpy as np
from scipy.special import bdtr, betaincinv, ndtri, stdtrit
from scipy.stats import ttest_1samp

POWER = 0.8
ROUNDING = 1e-13  # a standard error below this share of the values' size is none


def known(values: np.ndarray) -> np.ndarray:
    """Leave out the data sets for which a measure does not exist, as where the truth has no edge."""
    return values[~np.isnan(values)]


def mean(values: np.ndarray) -> float:
    values = known(values)
    return float(values.mean()) if len(values) else np.nan


def standard_error(values: np.ndarray) -> Any:
    """Return that of the mean along the last axis, as do the intervals and tests below."""
    values = known(values) if values.ndim == 1 else values
    count = values.shape[-1]
    if count < 2:
        return np.full(values.shape[:-1], np.nan)[()]
    error = values.std(axis=-1, ddof=1) / math.sqrt(count)
    return np.where(error > ROUNDING * np.abs(values[..., 0]), error, 0.0)[()]


def mean_interval(values: np.ndarray) -> tuple[Any, Any, Any]:
    """Return the mean and Student's 95% interval, which values with no spread do not have."""
    values = known(values) if values.ndim == 1 else values
    centre, error = _centre(values), standard_error(values)
    half_width = np.where(error > 0, stdtrit(values.shape[-1] - 1, 0.975) * error, np.nan)[()]
    return centre, centre - half_width, centre + half_width


def _centre(values: np.ndarray) -> Any:
    return mean(values) if values.ndim == 1 else values.mean(axis=-1)


def share_interval(successes: int, count: int) -> tuple[float, float]:
    """Return Clopper and Pearson's 95% interval."""
    low = betaincinv(successes, count - successes + 1, 0.025) if successes else 0.0
    high = betaincinv(successes + 1, count - successes, 0.975) if successes < count else 1.0
    return float(low), float(high)


def median_interval(values: np.ndarray) -> tuple[float, float]:
    """Return the two order statistics that hold the median 95% of the time; or the range, of under six values."""
    if len(values) < 2:
        return np.nan, np.nan
    outside = np.count_nonzero(bdtr(np.arange(1, len(values)), len(values), 0.5) <= 0.025)
    ordered = np.sort(values)
    return float(ordered[outside]), float(ordered[-1 - outside])


def p_value(differences: np.ndarray) -> Any:
    """Return that of Student's paired test, on both sides."""
    if differences.shape[-1] < 2:
        return np.full(differences.shape[:-1], np.nan)[()]
    with warnings.catch_warnings(action="ignore"):  # of differences with no spread, which are settled below
        tested = ttest_1samp(differences, 0, axis=-1).pvalue
    return np.where(standard_error(differences) == 0, _centre(differences) == 0, tested)[()]


def holm(p_values: np.ndarray) -> np.ndarray:
    """Correct p-values for their number, by Holm's (1979) steps."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * (len(known(p_values)) - np.arange(len(order))))
    return corrected.clip(max=1)


def replicates_needed(differences: np.ndarray, level: float) -> Any:
    """Return about how many data sets would show a difference of this size, 80% of the time at that level."""
    size = np.abs(_centre(differences))
    spread = standard_error(differences) * math.sqrt(differences.shape[-1])
    z = ndtri(1 - level / 2)
    # The second term allows for the variance being estimated (Guenther 1981).
    return np.ceil(((z + ndtri(POWER)) * spread / np.where(size < 1e-12, np.nan, size)) ** 2 + z * z / 2)
