"""Sequencing depth. It belongs to a whole sample, so it is measured before any variables are selected."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.core.data.matrices import has_fraction, ranks, standardize

MIN_PARTS = 5  # columns, from which depth can be told
HALF_A_READ = 0.5  # stands in for a zero, whose logarithm is needed
MOSTLY_WHOLE = 0.75  # of the cells, since some programs share an ambiguous read among several genes


@dataclass(frozen=True)
class Depth:
    """Two measures of each row's depth."""

    size: np.ndarray  # (n,): the log of the row's geometric mean, up to a constant
    zeros: np.ndarray  # (n,): the share of its counts that are 0
    parts: int  # the columns that these were measured on

    def of_rows(self, rows: np.ndarray) -> "Depth":
        return Depth(self.size[rows], self.zeros[rows], self.parts)


def count_columns(X: np.ndarray) -> np.ndarray:
    """Say which columns are counts or shares, where a few measurements such as pH may stand beside them.

    Beside whole counts, a measurement is a column of mostly decimals that does not rise with their total. Beside any
    counts, it is one that is often negative. Beside shares, it is one without which the rest sum to a constant.
    """
    is_part = np.count_nonzero(X < 0, axis=0) <= 1
    if 2 * is_part.sum() <= X.shape[1]:
        return np.ones(X.shape[1], bool)
    X = np.nan_to_num(X)
    is_whole = is_part & (np.count_nonzero(has_fraction(X), axis=0) <= 0.5 * np.count_nonzero(X, axis=0))
    if 2 * is_whole.sum() > X.shape[1]:
        unsure = np.flatnonzero(is_part & ~is_whole)
        ranked = standardize(ranks(np.column_stack([X[:, is_whole].sum(axis=1), X[:, unsure]])))
        is_part[unsure] = ranked[:, 0] @ ranked[:, 1:] / len(X) > 0.5
    elif (shares := _shares_among(X, is_part)) is not None:
        is_part = shares
    return is_part if 2 * is_part.sum() > X.shape[1] else np.ones(X.shape[1], bool)


def _shares_among(X: np.ndarray, is_part: np.ndarray) -> np.ndarray | None:
    """Return a run of over half of the columns, from the first or to the last, that sums to 1 or 100 in every row."""
    for step in 1, -1:
        totals = np.cumsum((X[:50] * is_part)[:, ::step], axis=1)
        for whole in 1, 100:
            ends = np.flatnonzero((np.abs(totals - whole) < 0.005 * whole).all(axis=0))
            if len(ends) and 2 * ends[-1] > X.shape[1]:
                return is_part & (np.arange(X.shape[1]) <= ends[-1])[::step]
    return None


def measure_depth(counts: Any) -> Depth:
    """Measure the depth of counts or shares, (n, parts).

    A dense matrix may have missing values, and a sparse one stays sparse.
    Shares and percentages give the same logs as the counts behind them, since a row's least share is one read.
    """
    if hasattr(counts, "tocsr"):
        return _sparse_depth(counts.tocsr())
    floor: Any = HALF_A_READ
    if has_fraction(counts).any():
        least = np.where(counts > 0, counts, np.inf).min(axis=1, keepdims=True)
        floor = HALF_A_READ * np.minimum(least, np.nanmax(counts))
    logs = np.log(np.where(counts == 0, floor, counts))
    seen = np.maximum(np.count_nonzero(~np.isnan(counts), axis=1), 1)
    size = np.nansum(logs - np.nanmean(logs, axis=0), axis=1) / seen
    return Depth(size, (counts == 0).sum(axis=1) / seen, counts.shape[1])


def _sparse_depth(counts: Any) -> Depth:
    n, parts = counts.shape
    is_positive = counts.data > 0
    rows = np.repeat(np.arange(n), np.diff(counts.indptr))[is_positive]
    values = counts.data[is_positive].astype(float)
    floor = np.full(n, HALF_A_READ)
    if has_fraction(values).any():
        least = np.full(n, values.max())
        np.minimum.at(least, rows, values)
        floor = HALF_A_READ * least
    zeros = parts - np.bincount(rows, minlength=n)
    size = (np.bincount(rows, np.log(values), n) + zeros * np.log(floor)) / parts
    return Depth(size - size.mean(), zeros / parts, parts)


def whole_sample_depth(everything: Any, selected: np.ndarray) -> Depth | None:
    """Measure depth on those columns of `everything` that are like the `selected` counts; None if that adds none.

    A column that is ever negative is a measurement, and so is one with decimals beside counts that have none.
    """
    totals = np.nansum(selected, axis=1)
    if not selected.size or np.allclose(totals, totals.mean(), rtol=0.005):  # shares that sum to a whole are all of it
        return None
    if hasattr(everything, "tocsc"):
        everything = everything.tocsc()
        columns = np.repeat(np.arange(everything.shape[1]), np.diff(everything.indptr))
        values = everything.data
    else:
        rows, columns = np.nonzero(np.nan_to_num(everything))
        values = everything[rows, columns]
    is_whole = not has_fraction(selected[:, count_columns(selected)]).any()
    unlike = (values < 0) | np.isinf(values) | (is_whole & has_fraction(values))
    parts = np.setdiff1d(columns[values > 0], columns[unlike])
    return measure_depth(everything[:, parts]) if len(parts) > selected.shape[1] else None
