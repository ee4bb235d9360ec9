"""Counts and shares, whose row totals say nothing about the graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.errors import InputError


def relative_abundances(counts: np.ndarray, names: Sequence[Any]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Logs relative to each row's geometric mean, with zeros left tied; and two measures of depth to adjust for.

    Shares and percentages give the same logs as the counts behind them. How often a zero is seen depends on depth
    however the rest is scaled, hence the adjustment.
    """
    if (negative := np.argwhere(counts < 0)).size:
        row, k = negative[0]
        raise InputError(
            f"counts cannot be negative, but column {names[k]!r} holds {counts[row, k]:g} in data row {row + 1}"
        )
    if counts.shape[1] < 5:
        raise InputError(f"depth cannot be told from {counts.shape[1]} columns of counts; it takes at least 5")
    positive = np.where(counts > 0, counts, np.inf)
    # Half of one read, in the row's own units if they are shares.
    floor = np.minimum(positive.min(axis=1, keepdims=True), np.nanmax(counts)) / 2
    floor = floor if (np.nan_to_num(counts) % 1).any() else 0.5
    logs = np.log(np.where(counts == 0, floor, counts))
    seen = ~np.isnan(counts)
    size = np.nansum(logs - np.nanmean(logs, axis=0), axis=1) / np.maximum(seen.sum(axis=1), 1)
    relative = counts / np.exp(size)[:, None]
    unit = np.where(relative > 0, relative, np.inf).min(axis=0)
    return np.log1p(relative / unit), [size, (counts == 0).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)]
