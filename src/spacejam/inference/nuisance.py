"""Batches, covariates and sequencing depth, which would otherwise link every variable to every other."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory
from spacejam.solvers.least_squares import least_squares

FEW_LEVELS = 10  # a covariate with no more distinct numbers gets a mean for each


def covariate_basis(covariates: list[tuple[np.ndarray, bool]], n: int) -> np.ndarray:
    """Indicators of levels, or a line and a cubic in the normal scores. A gap is a level of its own."""
    columns, groups, slopes = [], [], []
    for values, named in covariates:
        gaps = np.isnan(values)
        levels = np.unique(values[~gaps])
        if named or len(levels) <= FEW_LEVELS:
            require_memory(32.0 * n * len(levels), f"adjusting for {len(levels)} levels")
            groups.append(values[:, None] == levels)
            columns += [gaps[:, None], groups[-1]]
        else:
            filled = np.where(gaps, np.median(levels), values)[:, None]
            slopes.append(normal_scores(filled))
            columns += [gaps[:, None], standardize(filled), slopes[-1] ** [1, 2, 3]]
    # Where there is a floor, as for counts, a covariate's slope depends on the batch.
    crossed = [group * slope**power for group in groups for slope in slopes for power in (1, 2)]
    if sum(block.shape[1] for block in crossed) <= n / 10:
        columns += crossed
    if not columns:
        return np.empty((n, 0))
    design = np.hstack(columns).astype(float)
    directions, sizes, _ = np.linalg.svd(design - design.mean(axis=0), full_matrices=False)
    return directions[:, sizes > 1e-8 * max(sizes[0], 1)]


def without_shifts(values: np.ndarray, basis: np.ndarray, numeric: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Subtract the covariates' fit from continuous columns, and say which columns it leaves nothing of.

    That keeps a curve whole when batches shift its ends. Ties would be lost, so columns with many are left to the
    sampler, which takes the covariates out of every feature.
    """
    determined = np.zeros(values.shape[1], bool)
    if not basis.shape[1]:
        return values, determined
    values, design = values.copy(), np.column_stack([np.ones(len(basis)), basis])
    for k, column in enumerate(values.T):
        seen = ~np.isnan(column)
        if numeric[k] and np.nanmin(column) >= 0 and np.mean(standardize(column[seen, None]) ** 3) > 0.5:
            column[seen] = np.log(column[seen] + column[column > 0].min())  # batches multiply such amounts
        left = column[seen] - design[seen] @ least_squares(design[seen], column[seen], 1e-8)
        determined[k] = left.std() <= 1e-6 * column[seen].std()
        if numeric[k] and np.unique(column[seen], return_counts=True)[1].max() < 0.1 * seen.sum():
            column[seen] = left
    return values, determined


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
