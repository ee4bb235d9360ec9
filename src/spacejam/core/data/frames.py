"""Tables from other libraries as DataFrames, and their most variable columns."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory

GENES = "Gene Expression"  # Cell Ranger's type of feature, beside antibodies, tags and guides


def most_variable(variances: np.ndarray, top: int) -> np.ndarray:
    if top < 2:
        raise InputError(f"--top must be at least 2, not {top}")
    return np.sort(np.argsort(-np.nan_to_num(variances), kind="stable")[:top])


def variances(matrix: Any) -> np.ndarray:
    """Return the variance of each column of a dense or sparse matrix."""
    if not hasattr(matrix, "toarray"):
        return pd.DataFrame(matrix).var().to_numpy(float)
    matrix = matrix.astype(float)
    means, squares = (np.asarray(part.mean(axis=0)).ravel() for part in (matrix, matrix.power(2)))
    return squares - means**2


def dense_frame(matrix: Any, names: Sequence[Any]) -> pd.DataFrame:
    """Return a dense or sparse matrix as a table of doubles, if there is memory for that."""
    if hasattr(matrix, "toarray"):
        n, d = matrix.shape
        require_memory(40.0 * n * d, f"a table of {n} rows and {d} columns (--top keeps fewer)")
        matrix = matrix.toarray()
    return pd.DataFrame(np.asarray(matrix, dtype=float), columns=list(names))


def holds_collections(column: pd.Series) -> bool:
    """Say whether any cell is a list, an array or a record, as Parquet and JSON allow."""
    return column.dtype.kind == "O" and any(isinstance(cell, list | dict | set | np.ndarray) for cell in column)


def distinct(names: Sequence[Any], notes: list[str]) -> list[Any]:
    """The second `a` becomes `a.2`, and so on."""
    taken, seen, result = set(names), Counter[Any](), []
    for name in names:
        seen[name] += 1
        new = name
        while seen[name] > 1 and (new := f"{name}.{seen[name]}") in taken:
            seen[name] += 1
        taken.add(new)
        result.append(new)
    if renamed := [repr(new) for new, old in zip(result, names, strict=True) if new != old]:
        notes.append(f"a repeated name was made distinct: {listing(renamed)}")
    return result
