"""Columns that others give exactly, but for rounding and for a few typos."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from spacejam.core.advice import WarningMessage
from spacejam.core.data.matrices import correlation, standardize
from spacejam.core.errors import counted, listing
from spacejam.screening.structure import WIDEST
from spacejam.solvers.least_squares import least_squares

_COMPUTED = re.compile(r"(?i)(?<![a-z])(total|sum|mean|average|avg|diff(erence)?|change|delta|copy)(?![a-z])")
EXACT = 1e-5  # the share of a column's variance that rounding may leave
RIDGE = 1e-9
MAX_EXACT = 200  # columns that are traced to their parts at a time
MAX_TYPOS = 5  # rows; and at most one in twenty
MAX_REFITTED = 20  # columns


def derived_columns(X: np.ndarray, names: Sequence[Any]) -> list[WarningMessage]:
    """Warn of sums and copies. With few rows, only copies can be told. `X` has no missing values."""
    n, d = X.shape
    if n < 12 or d > WIDEST:
        return []
    found = _sums(X, names) if n > d + 10 else _copies(X)
    if not found:
        return []
    k, parts, typos = found[0]
    what = f"{'copy' if len(parts) == 1 else 'sum'} of {listing((repr(names[j]) for j in parts), 4)}"
    but = f" in all but {counted(typos, 'row')}" if typos else ""
    derived = list(dict.fromkeys(names[k] for k, _, _ in found))
    more = f", and others give {len(derived) - 1} more columns" if len(derived) > 1 else ""
    cause = f"column {names[k]!r} is a {what}{but}{more}, which distorts their edges"
    return [WarningMessage("derived_column", cause, drop=derived)]


def _copies(X: np.ndarray) -> list[tuple[int, Any, int]]:
    varied = np.array([len(np.unique(column)) > 5 for column in X.T])
    return [(k, [j], 0) for j, k in np.argwhere(np.triu(np.abs(correlation(X)) > 1 - 1e-7, 1) & varied)]


def _sums(X: np.ndarray, names: Sequence[Any]) -> list[tuple[int, Any, int]]:
    """Return each such column with its parts, and the number of rows in which it is not their sum."""
    n, d = X.shape
    Z = standardize(X) / np.sqrt(n - 1)
    root = np.linalg.cholesky(Z.T @ Z + RIDGE * np.eye(d))
    is_exact = np.diag(root) ** 2 < EXACT
    # Row k is what the earlier columns leave of column k, at unit length. Typos leave most of that in their own rows.
    squares = np.square(solve_triangular(root, Z.T, lower=True, check_finite=False))
    room = np.maximum(1 - 1 / n - np.cumsum(squares, axis=0) + squares, 1e-6)  # 1 less each row's leverage
    typos = min(MAX_TYPOS, (n - d - 10) // 2, max(n // 20, 1))
    by_row = squares / room
    shares = np.sort(by_row)[:, n - typos :].sum(axis=1)
    suspects = [k for k in np.argsort(-shares)[:MAX_REFITTED].tolist() if k and shares[k] > 0.8 and not is_exact[k]]
    found = []
    for k in sorted([*np.flatnonzero(is_exact)[:MAX_EXACT].tolist(), *suspects]):
        left_out = np.argsort(by_row[k])[n if is_exact[k] else n - typos :]
        if one := _refitted(Z[:, : k + 1], np.delete(np.arange(n), left_out)):
            parts, signs, mistyped = one
            found.append((*_whole_and_parts([*parts.tolist(), k], np.append(signs, -1), names), mistyped))
    return found


def _whole_and_parts(columns: list[int], signs: np.ndarray, names: Sequence[Any]) -> tuple[int, list[int]]:
    """Say which of some columns that sum to 0, with those signs, was computed from the others.

    A total is alone on its side of the equation, wherever it stands. But so is the later of two measurements whose
    difference is a column, so among three a name or an end of the table must bear that out.
    """
    named = [k for k in columns if _COMPUTED.search(str(names[k]))]
    alone = [k for k, sign in zip(columns, signs, strict=True) if np.count_nonzero(signs == sign) == 1]
    if len(named) == 1:
        whole = named[0]
    elif len(alone) == 1 and (len(columns) > 3 or alone[0] == columns[0]):
        whole = alone[0]
    else:
        whole = columns[-1]
    return whole, [k for k in columns if k != whole]


def _refitted(Z: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, int] | None:
    """Return the last column's parts, their signs and its typos, if the others give it exactly in those rows."""
    Z = Z - Z[rows].mean(axis=0)
    response = Z[rows, -1]
    # Two columns of few values, such as answers of yes and no, agree in all but a few rows whenever they are linked.
    if len(rows) < len(Z) and len(np.unique(response)) <= 5:
        return None
    slopes = least_squares(Z[rows, :-1], response, 1e-8)
    squares = np.square(Z[:, -1] - Z[:, :-1] @ slopes)
    if squares[rows].sum() >= EXACT * (response @ response):
        return None
    weights = np.abs(slopes) * np.linalg.norm(Z[rows, :-1], axis=0)
    typos = np.count_nonzero(squares > max(100 * squares[rows].max(), 1e-12)) if len(rows) < len(Z) else 0
    parts = np.flatnonzero(weights > 0.02 * weights.max())
    return parts, np.sign(slopes[parts]), int(typos)
