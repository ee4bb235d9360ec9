"""Standardising and transforming a data matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.core.errors import InputError, unknown

RANKED_AT_ONCE = 1 << 16  # cells
TRANSFORMS = ("none", "log", "normal_scores")


@dataclass(frozen=True)
class Scaling:
    """Column means and standard deviations (n - 1)."""

    mean: np.ndarray
    sd: np.ndarray

    @staticmethod
    def of(X: np.ndarray) -> "Scaling":
        mean = X.mean(axis=0)
        centred = X - mean
        # Squaring 1e-200 or 1e200 would leave the range of a double.
        size = np.maximum(centred.max(axis=0), -centred.min(axis=0))
        centred /= np.where(size > 0, size, 1.0)
        sd = size * np.sqrt(np.einsum("ij,ij->j", centred, centred) / (len(X) - 1))
        return Scaling(mean, np.where(sd > 0, sd, 1.0))

    def apply(self, X: np.ndarray, columns: slice = slice(None)) -> np.ndarray:
        return (X - self.mean[columns]) / self.sd[columns]


def standardize(X: np.ndarray) -> np.ndarray:
    return Scaling.of(X).apply(X)


def correlation(X: np.ndarray) -> np.ndarray:
    Z = standardize(X)
    S = np.clip(Z.T @ Z / (len(Z) - 1), -1.0, 1.0)
    np.fill_diagonal(S, 1.0)
    return S


def explained_shares(X: np.ndarray) -> np.ndarray:
    """Return each column's R² on all the others. With no more rows than columns, all are about 1."""
    return 1 - 1 / np.linalg.inv(correlation(X) + 1e-12 * np.eye(X.shape[1])).diagonal()


def with_medians(X: np.ndarray) -> np.ndarray:
    """Return the data with each missing value filled by its column's median."""
    is_missing = np.isnan(X)
    return np.where(is_missing, np.nanmedian(X, axis=0), X) if is_missing.any() else X


def ranks(X: np.ndarray) -> np.ndarray:
    """Ranks within each column, from 1, with ties averaged. SciPy's `rankdata` takes three times as long."""
    result = np.empty_like(X, float)
    width = 1 + RANKED_AT_ONCE // max(len(X), 1)
    for first in range(0, X.shape[1], width):
        columns = np.ascontiguousarray(X[:, first : first + width].T)
        order = np.argsort(columns, axis=1)
        ordered, is_new = np.take_along_axis(columns, order, axis=1), np.ones(columns.shape, bool)
        is_new[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
        starts = np.flatnonzero(is_new)
        ties = np.diff(starts, append=is_new.size)
        averages = np.repeat(starts % len(X) + (ties + 1) / 2, ties).reshape(columns.shape)
        np.put_along_axis(result[:, first : first + width].T, order, averages, axis=1)
    return result


def normal_scores(X: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    by_twice_the_rank = ndtri(np.arange(2 * len(X) + 1) / (2 * len(X) + 2))
    return by_twice_the_rank[(2 * ranks(X)).astype(int)]


def transform(X: np.ndarray, name: str, names: Sequence[Any] | None = None) -> np.ndarray:
    if name not in TRANSFORMS:
        raise unknown("transform", name, TRANSFORMS)
    if name == "normal_scores":
        return normal_scores(X)
    if name == "log" and (X <= 0).any():
        row, k = np.argwhere(X <= 0)[0]
        raise InputError(
            f"the log transform needs positive values, but column {names[k] if names else int(k)!r} holds "
            f"{X[row, k]:g} in data row {row + 1}; normal_scores takes any values"
        )
    return np.log(X) if name == "log" else X


def has_fraction(X: np.ndarray) -> np.ndarray:
    """Say which values are not whole. A missing one counts as whole."""
    return np.floor(X) < X


def constant_columns(X: np.ndarray) -> np.ndarray:
    """Which columns vary by no more than rounding error."""
    high, low = X.max(axis=0), X.min(axis=0)
    return high - low <= 2 * np.finfo(float).eps * np.maximum(np.abs(high), np.abs(low))
