"""Exogenous columns, which are not modelled: the variables' earlier values, and the intervention indicators."""

from dataclasses import replace

import numpy as np

from spacejam.core.errors import InputError
from spacejam.sampler.inputs import MIN_SAMPLED_ROWS
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.nuisance.rows import Rows

MAX_LAGS = 6  # each is a term of its variable's own family, which has room for ten
FEW_ROWS = 5  # an experiment with no more, such as a single knock-out, is too small to shape a regression


def earlier_rows(rows: Rows, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows that have `lags` rows behind them in their own series, and those rows, as (lags, kept).

    Each step back must be one usual step, so that no lag crosses a break or reaches another subject.
    """
    positions = np.arange(len(rows))
    last_break = np.maximum.accumulate(np.where(rows.steps == 1, 0, positions))
    usable = positions[positions - last_break >= lags]
    usable = usable[np.argsort(rows.order[usable])]
    return rows.order[usable], rows.order[usable - np.arange(1, lags + 1)[:, None]]


def enough_earlier_rows(rows: Rows, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Return what `earlier_rows` does, or refuse lags that leave too few rows to sample from."""
    kept, earlier = earlier_rows(rows, lags)
    if len(kept) < MIN_SAMPLED_ROWS:
        raise InputError(
            f"lags is {lags}, but only {len(kept)} rows have as many rows behind them in their own series, one usual "
            "step apart; use fewer lags, or none"
        )
    return kept, earlier


def with_past(
    values: np.ndarray, constraints: Constraints, kept: np.ndarray, earlier: np.ndarray
) -> tuple[np.ndarray, Constraints]:
    """Return the rows that `earlier_rows` kept, with a copy of each variable at each lag."""
    d = values.shape[1]
    lags = len(earlier)
    known = replace(constraints, owner=np.tile(np.arange(d), lags), lag=np.repeat(np.arange(1, lags + 1), d))
    return np.hstack([values[rows] for rows in [kept, *earlier]]), known


def with_indicators(
    values: np.ndarray, constraints: Constraints, is_target: np.ndarray
) -> tuple[np.ndarray, Constraints]:
    """Add a column that marks each variable's experiments. `is_target`, (n, d), says whom each row's acted on.

    The indicator is a term in its variable's own family, so that no parent need explain what the experiment did. For
    many rows it is 0 or 1, and what follows from it shows through the variable's values. For a few rows it is how far
    each was moved, and it may act on other variables itself, as those rows would be lost among all the rest.
    """
    counts = is_target.sum(axis=0)
    owner = np.flatnonzero((counts > 0) & (counts < len(values)))
    indicators = is_target[:, owner].astype(float)
    moved = indicators * np.nan_to_num(values[:, owner] - np.nanmedian(values[:, owner], axis=0))
    is_small = (counts[owner] <= FEW_ROWS) & moved.any(axis=0)
    known = replace(
        constraints,
        owner=np.append(constraints.owner, owner),
        lag=np.append(constraints.lag, np.zeros_like(owner)),
        private=values.shape[1] + np.flatnonzero(~is_small),
    )
    return np.hstack([values, np.where(is_small, moved, indicators)]), known
