"""Signs that a table does not hold what a graph assumes. Each message names the way to mend it."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.data.matrices import correlation, ranks, with_medians
from spacejam.core.errors import listing

MISSING_CODES = (-9999, -999, -99, -9, 99, 999, 9999)
WIDEST = 2000  # columns that are compared pair by pair


def suspicions(X: np.ndarray, names: Sequence[Any], counts: bool = False) -> list[str]:
    """`X` has no constant column, and may have gaps. `counts` says that depth is already allowed for."""
    if min(X.shape) < 3:
        return []
    with warnings.catch_warnings(action="ignore"):  # of overflow, in units as large as 1e200
        filled = with_medians(X)
        if codes := _missing_codes(X, names):
            return codes
        if depth := _depth(filled):
            return [] if counts else depth
        return _wild_rows(filled) or _derived(X[~np.isnan(X).any(axis=1)], names)


def _missing_codes(X: np.ndarray, names: Sequence[Any]) -> list[str]:
    found = []
    for code in MISSING_CODES:
        apart, cells = [], 0
        for k in np.flatnonzero(np.equal(X, code).any(axis=0)).tolist():
            rest = X[(X[:, k] != code) & ~np.isnan(X[:, k]), k]
            if len(rest) and max(code - rest.max(), rest.min() - code) > np.ptp(rest) > 0:
                apart.append(repr(names[k]))
                cells += int(np.sum(X[:, k] == code))
        if cells >= 3 or (cells and code < -9):
            found.append(
                f"{code} lies far from the other values of {listing(apart, 4)}; "
                f"if it stands for a missing value, pass --missing={code}"
            )
    return found


def _depth(X: np.ndarray) -> list[str]:
    if X.min() < 0:
        return []
    totals, advice = X.sum(axis=1), "which links everything; `spacejam infer --counts` allows for that"
    if np.ptp(totals) < 0.005 * totals.mean() and np.isclose(totals.mean(), [1, 100, 1e4, 1e6], rtol=0.005).any():
        return [f"every row sums to {totals.mean():.3g}, as shares of a whole do, {advice}"]
    low, high = np.percentile(totals, [10, 90])
    if X.shape[1] < 8 or X.max() < 20 or (X % 1).any() or high < 1.5 * low:
        return []
    ranked = ranks(X[:, np.argsort(-(X > 0).sum(axis=0), kind="stable")[:200]]) - (len(X) + 1) / 2
    with_the_rest = np.einsum("ij,ij->j", ranked, ranked.sum(axis=1, keepdims=True) - ranked)
    if np.mean(with_the_rest > 0) < 0.9:
        return []
    return [f"the row totals, mostly {low:.0f} to {high:.0f}, look like sequencing depth, {advice}"]


def _wild_rows(X: np.ndarray) -> list[str]:
    low, middle, high = np.percentile(X, [10, 50, 90], axis=0)
    far = (np.abs(X - middle) > 2.5 * (high - low))[:, high > low]
    if far.shape[1] < 4 or not (rows := np.flatnonzero(far.mean(axis=1) >= 0.75)).size:
        return []
    return [
        f"data row {listing(rows + 1)} is far out in nearly every column; correct it, or pass --drop-rows {rows[0] + 1}"
    ]


def _derived(X: np.ndarray, names: Sequence[Any]) -> list[str]:
    """Columns that the earlier ones give exactly, but for rounding. With few rows, only copies can be told."""
    n, d = X.shape
    if n < 12 or d > WIDEST:
        return []
    S = correlation(X)
    found: list[tuple[Any, Any]] = []
    if n > d + 10:
        left = np.diag(np.linalg.cholesky(S + 1e-9 * np.eye(d))) ** 2
        for k in np.flatnonzero(left < 1e-5)[:5]:
            weights = np.abs(np.linalg.solve(S[:k, :k] + 1e-9 * np.eye(k), S[:k, k]))
            found.append((k, np.flatnonzero(weights > 0.02 * weights.max())))
    else:
        varied = np.array([len(np.unique(column)) > 5 for column in X.T])
        found = [(k, [j]) for j, k in np.argwhere(np.triu(np.abs(S) > 1 - 1e-7, 1) & varied)[:5]]
    return [
        f"column {names[k]!r} is a {'copy' if len(parts) == 1 else 'sum'} of "
        f"{listing((repr(names[j]) for j in parts), 4)}, which distorts their edges; leave it out with --drop"
        for k, parts in found
    ]
