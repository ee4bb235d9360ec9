"""Turn a user's data into a matrix of doubles, or say what is wrong with it."""

from typing import Any

import numpy as np

from spacejam.core.data.matrices import constant_columns
from spacejam.core.errors import InputError, listing

MIN_ROWS = 5  # an intercept and a cubic pass through any four points


def check_data(data: Any, names: list[Any] | None = None) -> tuple[np.ndarray, list[Any]]:
    """The data as doubles, with its column names (or numbers); or an error that says what is wrong."""
    data = as_table(data)
    X = as_matrix(data)
    n, d = X.shape
    names = names or list(getattr(data, "columns", range(d)))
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
    """A pyarrow or polars table as a DataFrame, and a masked array with NaN where values are missing.

    Others stay as they are.
    """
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
