"""Signs that the table was edited or selected before it reached us, in ways that make edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage
from spacejam.core.data.matrices import has_fraction
from spacejam.core.errors import listing
from spacejam.screening.structure import WIDEST

MIN_FILLED = 8  # cells of one column
MIN_FILLED_SHARE = 0.02  # fewer would hardly make an edge
SPIKE = 5  # times as many as any of the values around it has
AROUND = 5  # values on each side
NEAR_CENTRE = 0.02  # of the interquartile range
MIN_MISSED_ROWS = 12  # that independent columns would put beyond the most extreme total
EDGE_SHARE = 0.05  # of the rows, whose totals are the most extreme
SHARP = 0.25  # standard deviations, within which those lie. In a Gaussian tail of 200 rows they span about 1.1


def filled_values(X: np.ndarray, names: Sequence[Any]) -> list[WarningMessage]:
    """Warn of columns in which many cells hold the mean or the median of the others."""
    filled = {k: value for k in range(min(X.shape[1], WIDEST)) if (value := _filled_value(X[:, k])) is not None}
    # Zero is the centre of many a difference, and often its commonest value by right.
    if not any(filled.values()):
        return []
    shown = listing((f"{value:.10g} in {names[k]!r}" for k, value in filled.items()), 4)
    cause = f"many cells hold their column's mean or median, as if missing values had been filled with it: {shown}"
    missing = [f"{names[k]}={value!r}" for k, value in filled.items()]
    return [WarningMessage("filled", cause, "that makes false edges, so give the table as it was, or", missing=missing)]


def _filled_value(column: np.ndarray) -> float | None:
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    if len(values) < 3 or counts.max() < MIN_FILLED:
        return None
    is_fraction = has_fraction(values)
    is_off_scale = is_fraction.sum() == 1 and len(values) > 4
    index = is_fraction.argmax() if is_off_scale else counts.argmax()
    around = np.delete(counts, index)[max(index - AROUND, 0) : index + AROUND]
    is_spike = AROUND <= index < len(values) - AROUND and counts[index] >= SPIKE * around.max()
    if counts[index] < max(MIN_FILLED, MIN_FILLED_SHARE * counts.sum()) or not (is_spike or is_off_scale):
        return None
    others = np.repeat(np.delete(values, index), np.delete(counts, index))
    rounding = np.diff(values).min()
    tolerance = max(NEAR_CENTRE * np.subtract(*np.quantile(others, [0.75, 0.25])), 0 if is_off_scale else rounding)
    is_mean = abs(values[index] - others.mean()) < tolerance
    is_median = abs(np.mean(others < values[index]) - 0.5) < NEAR_CENTRE / 2
    return float(values[index]) if is_mean or is_median else None


def selected_by_total(X: np.ndarray) -> list[WarningMessage]:
    """Warn if the rows' totals stop at a sharp edge that the columns' own limits do not explain."""
    if not 3 <= X.shape[1] <= WIDEST or len(X) < 100:
        return []
    totals = X.sum(axis=1)
    for sign, side in (1, "below"), (-1, "above"):
        own = sign * totals
        is_sharp = np.quantile(own, EDGE_SHARE) - own.min() < SHARP * own.std()
        # Negative correlations narrow the totals on both sides, and a fixed total has two sharp edges.
        has_other_tail = own.max() - np.median(own) > 2 * (np.median(own) - own.min())
        if not (is_sharp and has_other_tail):
            continue
        shuffled = np.random.default_rng(0).permuted(X, axis=0).sum(axis=1)
        if np.count_nonzero(sign * shuffled < own.min()) >= MIN_MISSED_ROWS:
            cause = (
                f"no row's total is {side} {sign * own.min():.4g}, though many are just at it, so the rows seem to "
                "have been selected by their total; such a selection makes false, falling edges"
            )
            return [
                WarningMessage("selection", cause, "use the unselected rows, or a measure that did not select them")
            ]
    return []
