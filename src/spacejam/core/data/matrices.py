"""Checking, standardising and transforming a data matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.core.errors import InputError, listing, unknown

MIN_ROWS = 5  # an intercept and a cubic pass through any four points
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
    """Return the data with each gap filled by its column's median."""
    gaps = np.isnan(X)
    return np.where(gaps, np.nanmedian(X, axis=0), X) if gaps.any() else X


def ranks(X: np.ndarray) -> np.ndarray:
    """Ranks within each column, from 1, with ties averaged. Importing scipy.stats costs a job a second."""
    result = np.empty(X.shape)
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

    return ndtri(ranks(X) / (len(X) + 1))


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


def constant_columns(X: np.ndarray) -> np.ndarray:
    """Which columns vary by no more than rounding error."""
    high, low = X.max(axis=0), X.min(axis=0)
    return high - low <= 2 * np.finfo(float).eps * np.maximum(np.abs(high), np.abs(low))


def check_data(data: Any) -> tuple[np.ndarray, list[Any]]:
    """The data as doubles, with its column names (or numbers); or an error that says what is wrong."""
    data = as_table(data)
    X = as_matrix(data)
    n, d = X.shape
    names = list(getattr(data, "columns", range(d)))
    require_rows(n)
    if d < 2:
        raise InputError(f"too few columns: the data have {d} feature(s), and a graph needs at least 2")
    if len(set(names)) < d:
        raise InputError(f"column names are repeated: {listing({k for k in names if names.count(k) > 1})}")
    refuse_correlations(X)
    if not np.isfinite(X).all():
        row, k = np.argwhere(~np.isfinite(X))[0]
        kind = "a missing value (NaN)" if np.isnan(X[row, k]) else "infinity"
        raise InputError(f"column {names[k]!r} holds {kind} in row {row}, counting from 0")
    if (constant := np.flatnonzero(constant_columns(X))).size:
        raise InputError(
            f"column {listing(repr(names[k]) for k in constant)} is constant, so it can have no edges; remove it"
        )
    return X, names


def require_rows(n: int) -> None:
    if n < MIN_ROWS:
        raise InputError(f"too few rows: the data have {n} sample(s), and a graph needs at least {MIN_ROWS}")


def refuse_correlations(X: np.ndarray) -> None:
    """Whole, with an empty diagonal, or as one triangle."""
    if len(X) != X.shape[1]:
        return
    X = np.nan_to_num(X)
    bounded, diagonal = np.abs(X).max() <= 1 + 1e-6, X.diagonal()
    symmetric = np.allclose(X, X.T, atol=1e-8 * np.abs(X).max()) and ((diagonal > 0).all() or bounded)
    triangular = not (np.triu(X, 1).any() and np.tril(X, -1).any()) and (bounded or (diagonal > 0).all())
    if symmetric or triangular:
        raise InputError(
            f"the data are square and {'symmetric' if symmetric else 'triangular'}, like a correlation or covariance "
            "matrix; pass the observations instead, one row for each"
        )


def as_matrix(data: Any) -> np.ndarray:
    """Doubles, with NaN for every kind of missing value, a masked one included."""
    if hasattr(data, "toarray"):
        raise InputError("sparse input is not supported, as centring fills it in; pass X.toarray()")
    data = as_table(data)
    if np.iscomplexobj(data):
        raise InputError("complex data are not supported")
    try:
        X = data.to_numpy(float, na_value=np.nan) if hasattr(data, "iloc") else np.asarray(data, dtype=float)
    except (TypeError, ValueError) as error:
        kinds = data.dtypes.items() if hasattr(data, "columns") else []
        text = [repr(name) for name, dtype in kinds if dtype.kind not in "biuf"]
        where = f"column {listing(text)} is" if text else "the data are"
        raise InputError(f"{where} not numeric: {error}") from None
    if X.ndim != 2:
        raise InputError(f"the data must be a table of observations by variables, not of shape {X.shape}")
    return X


def as_table(data: Any) -> Any:
    """A pyarrow or polars table as a DataFrame, and a masked array with NaN in its gaps. Others stay as they are."""
    if isinstance(data, list | tuple) and any(map(np.ma.isMaskedArray, data)):
        data = np.ma.array(data)
    if np.ma.isMaskedArray(data):
        return np.where(np.ma.getmaskarray(data), np.nan, data.data) if np.ma.is_masked(data) else data.data
    if type(data).__module__.partition(".")[0] not in ("pyarrow", "polars") or not hasattr(data, "schema"):
        return data
    import pandas as pd

    if hasattr(data, "to_pydict"):
        return data.to_pandas()
    data = data.collect() if hasattr(data, "collect") else data
    return pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
