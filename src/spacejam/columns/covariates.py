"""Batches, covariates and sequencing depth, which would otherwise link every variable to every other."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.columns.categories import ROWS_PER_LEVEL, level_codes, respelt
from spacejam.columns.numbers import as_numbers
from spacejam.core.advice import Note
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory
from spacejam.solvers.least_squares import least_squares

FEW_LEVELS = 10  # a covariate with no more distinct numbers gets a mean for each
ROWS_PER_INTERACTION = 10  # with fewer, a covariate has one slope in all batches


class Covariate(NamedTuple):
    """A column whose effect is to be removed."""

    values: np.ndarray  # with NaN where values are missing
    is_category: bool = False  # the numbers only name levels
    is_optional: bool = False  # the user did not name it, so where rows are few it makes do with a line


def read_covariate(name: Any, column: pd.Series, declared: bool, notes: list[Note]) -> Covariate:
    """Read a column as numbers, or as levels if it holds words or is `declared` a category."""
    numbers = None if declared else as_numbers(name, column, notes)
    if numbers is not None and not _merges_labels(column, numbers):
        return Covariate(numbers)
    codes, _ = level_codes(respelt(name, column, notes))
    return Covariate(codes, is_category=True)


def _merges_labels(column: pd.Series, numbers: np.ndarray) -> bool:
    """Say whether cells that each come several times, such as 1.1 and 1.10, would become one number."""
    levels = column.nunique()
    return len(np.unique(numbers[~np.isnan(numbers)])) < levels <= column.count() / ROWS_PER_LEVEL


def covariate_basis(covariates: list[Covariate], n: int) -> np.ndarray:
    """Return orthonormal, centred columns that span the covariates' effects, unless they take half of the rows."""
    basis = _span(_design(covariates, n), n)
    if basis.shape[1] <= n / 2:
        return basis
    blocks = _design([covariate for covariate in covariates if not covariate.is_optional], n)
    if (needed := _span(blocks, n).shape[1]) > n / 2:
        raise InputError(f"adjusting takes {needed} degrees of freedom, too many for {n} rows")
    lines = [standardize(covariate.values[:, None]) for covariate in covariates if covariate.is_optional]
    return _span(blocks + lines, n)


def _design(covariates: list[Covariate], n: int) -> list[np.ndarray]:
    """Return blocks of columns: indicators of levels, or a line and a cubic in the scores.

    A missing value is a level too.
    """
    blocks = []
    indicators = []
    slopes = []
    for values, is_category, _ in covariates:
        is_missing = np.isnan(values)
        levels = np.unique(values[~is_missing])
        if is_category or len(levels) <= FEW_LEVELS:
            require_memory(32.0 * n * len(levels), f"adjusting for {len(levels)} levels")
            indicators.append(values[:, None] == levels)
            blocks += [is_missing[:, None], indicators[-1]]
        else:
            filled = np.where(is_missing, np.median(levels), values)[:, None]
            slopes.append(normal_scores(filled))
            blocks += [is_missing[:, None], standardize(filled), slopes[-1] ** [1, 2, 3]]
    # Where there is a floor, as for counts, a covariate's slope depends on the batch.
    crossed = [levels * slope**power for levels in indicators for slope in slopes for power in (1, 2)]
    if sum(block.shape[1] for block in crossed) <= n / ROWS_PER_INTERACTION:
        blocks += crossed
    return blocks


def _span(blocks: list[np.ndarray], n: int) -> np.ndarray:
    """Return an orthonormal basis of the centred columns."""
    if not blocks:
        return np.empty((n, 0))
    design = np.hstack(blocks).astype(float)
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
