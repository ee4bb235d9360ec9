"""Means over the data sets, with their Monte Carlo errors and Student's intervals and tests."""

from typing import Any

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

POWER = 0.8


def known(values: np.ndarray) -> np.ndarray:
    """Leave out the data sets for which a measure does not exist, as where the truth has no edge."""
    return values[~np.isnan(values)]


def mean(values: np.ndarray) -> float:
    return float(known(values).mean()) if len(known(values)) else np.nan


def standard_error(values: np.ndarray) -> Any:
    values = known(values)
    return values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan


def mean_interval(values: np.ndarray) -> tuple[float, float, float]:
    """Return the mean and Student's 95% interval, which a single value does not have."""
    half_width = float(stdtrit(max(len(known(values)) - 1, 1), 0.975) * standard_error(values))
    return mean(values), mean(values) - half_width, mean(values) + half_width


def p_value(differences: np.ndarray) -> float:
    """Return that of Student's paired test, on both sides."""
    error = standard_error(differences)
    if error == 0:
        return float(mean(differences) == 0)
    return float(2 * stdtr(len(differences) - 1, -abs(mean(differences)) / error))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Correct p-values for their number, by Holm's (1979) steps."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * (len(known(p_values)) - np.arange(len(order))))
    return corrected.clip(max=1)


def replicates_needed(differences: np.ndarray) -> float:
    """Return about how many data sets would show a difference of this size, 80% of the time at the 5% level."""
    if len(differences) < 2 or abs(mean(differences)) < 1e-12:
        return np.nan
    z = ndtri(0.975)
    # The second term allows for the variance being estimated (Guenther 1981).
    return float(np.ceil(((z + ndtri(POWER)) * differences.std(ddof=1) / mean(differences)) ** 2 + z * z / 2))
