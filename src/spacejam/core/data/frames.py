"""Tables from other libraries as DataFrames, and their most variable columns."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory


def most_variable(variances: np.ndarray, top: int) -> np.ndarray:
    if top < 2:
        raise InputError(f"--top must be at least 2, not {top}")
    return np.sort(np.argsort(-np.nan_to_num(variances), kind="stable")[:top])


def dense_frame(matrix: Any, names: Sequence[Any], top: int | None = None) -> pd.DataFrame:
    """A sparse matrix is made dense only after its `top` columns have been picked."""
    n, columns = matrix.shape[0], np.arange(matrix.shape[1])
    if hasattr(matrix, "toarray"):
        matrix = matrix.tocsc().astype(float)
        if top is not None:
            means, squares = (np.asarray(part.mean(axis=0)).ravel() for part in (matrix, matrix.power(2)))
            columns = most_variable(squares - means**2, top)
        require_memory(40.0 * n * len(columns), f"a table of {n} rows and {len(columns)} columns (--top keeps fewer)")
        matrix = matrix[:, columns].toarray()
    return pd.DataFrame(np.asarray(matrix, dtype=float), columns=[names[k] for k in columns])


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
