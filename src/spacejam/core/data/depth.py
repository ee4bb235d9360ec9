"""Sequencing depth. It belongs to a whole sample, so it is measured before any variables are selected."""

from dataclasses import dataclass
from typing import Any

import numpy as np

HALF_A_READ = 0.5  # stands in for a zero, whose logarithm is needed


@dataclass(frozen=True)
class Depth:
    """Two measures of each row's depth."""

    size: np.ndarray  # (n,): the log of the row's geometric mean, up to a constant
    zeros: np.ndarray  # (n,): the share of its counts that are 0
    parts: int  # the columns that these were measured on

    def of_rows(self, rows: np.ndarray) -> "Depth":
        return Depth(self.size[rows], self.zeros[rows], self.parts)


def measure_depth(counts: Any) -> Depth:
    """Measure the depth of counts or shares, (n, parts). A dense matrix may have gaps, and a sparse one stays sparse.

    Shares and percentages give the same logs as the counts behind them, since a row's least share is one read.
    """
    if hasattr(counts, "tocsr"):
        return _sparse_depth(counts.tocsr())
    floor: Any = HALF_A_READ
    if (np.nan_to_num(counts) % 1).any():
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
    if (values % 1).any():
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
    is_whole = not (np.nan_to_num(selected) % 1).any()
    unlike = (values < 0) | np.isinf(values) | (is_whole & (values % 1 != 0))
    parts = np.setdiff1d(columns[values > 0], columns[unlike])
    return measure_depth(everything[:, parts]) if len(parts) > selected.shape[1] else None
