"""Signs that a table does not hold what a graph assumes. Each message names the way to mend it."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.depth import MIN_PARTS, MOSTLY_WHOLE, count_columns
from spacejam.core.advice import WarningMessage
from spacejam.core.data.matrices import correlation, has_fraction, ranks, with_medians
from spacejam.core.errors import listing
from spacejam.screening.derived import derived_columns
from spacejam.screening.edits import filled_values, selected_by_total
from spacejam.screening.rows import failed_samples, near_copies, wild_rows
from spacejam.screening.structure import WIDEST, apart_warning, nested_names

MISSING_CODES = (-9999, -999, -99, -9, 99, 999, 9999)
SMALL_CODES = (-9, -8, -7, -6, -5, -4, -3, -2, -1, 6, 7, 8, 9, 66, 77, 88, 95, 96, 97, 98, 99)  # beside a short scale
MAX_SLOPE_ERROR = 0.35  # in four columns of five; columns that act on one another do not follow exactly
MIN_DILUTED = 10  # rows and columns
SPAN = 8  # rows, over which a series moves much further than over one
MAX_POINTS = 11  # of a scale


def screen_values(
    X: np.ndarray,
    names: Sequence[Any],
    counts: bool = False,
    numbers: Any = None,
    are_independent: bool = True,
    others: Sequence[Any] = (),
) -> list[WarningMessage]:
    """Return the warnings for the likeliest cause, since one cause often looks like several.

    `X` has no constant column, and may have missing values. `counts` says that depth is already allowed for. `numbers`
    has each row's number in the file, if some were left out. Rows that are not said to be independent may well be near
    copies. `others` names any variables that are not in `X`.
    """
    if min(X.shape) < 3:
        return []
    numbers = np.arange(1, len(X) + 1) if numbers is None else np.asarray(numbers)
    with warnings.catch_warnings(action="ignore"):  # of overflow, in units as large as 1e200
        filled = with_medians(X)
        nested = nested_names([*names, *others])
        if codes := _missing_codes(X, names) or ([] if counts else _codes_beside_a_scale(X, names)):
            return codes
        if failed := failed_samples(X, numbers):
            return failed
        depth = depth_warning(filled)
        if nested or (depth and not counts):
            return nested + ([] if counts else depth)
        if depth:
            return near_copies(filled / filled.sum(axis=1, keepdims=True), numbers) if are_independent else []
        found = apart_warning(X, names) or wild_rows(filled, numbers)
        found = found or (near_copies(filled, numbers) if are_independent else [])
        found = found or derived_columns(X[~np.isnan(X).any(axis=1)], names)
        found = found or filled_values(X, names) or selected_by_total(filled)
        return found or ([] if counts else dilution_warning(filled))


def _missing_codes(X: np.ndarray, names: Sequence[Any]) -> list[WarningMessage]:
    found: list[WarningMessage] = []
    for code in MISSING_CODES:
        apart = []
        cells = 0
        for k in np.flatnonzero(np.equal(X, code).any(axis=0)).tolist():
            rest = X[(X[:, k] != code) & ~np.isnan(X[:, k]), k]
            if len(rest) and max(code - rest.max(), rest.min() - code) > np.ptp(rest) > 0:
                apart.append(k)
                cells += int(np.sum(X[:, k] == code))
        if cells >= 3 or (cells and code < -9):
            cause = f"{code} lies far from the other values of {listing((repr(names[k]) for k in apart), 4)}"
            missing = _codes_in(X, names, apart, [code])
            found.append(WarningMessage("missing_code", cause, "if it stands for a missing value,", missing=missing))
    return found


def _codes_beside_a_scale(X: np.ndarray, names: Sequence[Any]) -> list[WarningMessage]:
    """Warn of small codes, such as 7 and 8 for a refusal, which a gap parts from a scale of 1 to 5."""
    is_whole = ~has_fraction(X).any(axis=0) & (np.nanmax(np.abs(X), axis=0) < 100)
    found = {}
    for k in np.flatnonzero(is_whole)[:WIDEST].tolist():
        values, counts = np.unique(X[~np.isnan(X[:, k]), k], return_counts=True)
        run = np.cumsum(np.diff(values, prepend=values[0]) > 1)
        on_scale = run == np.bincount(run, counts).argmax()
        # The tail of a count has gaps too, but it thins out before them.
        is_scale = 2 <= on_scale.sum() <= MAX_POINTS and counts[on_scale].min() >= 3 and values[on_scale][0] in (0, 1)
        if is_scale and counts[~on_scale].sum() >= 3 and np.isin(values[~on_scale], SMALL_CODES).all():
            found[k] = values[~on_scale].astype(int).tolist()
    if len(found) < max(2, is_whole.sum() / 5):
        return []
    codes = sorted({code for own in found.values() for code in own})
    columns = listing((repr(names[k]) for k in found), 4)
    cause = f"a gap parts {listing(codes)} from the scale of {columns}"
    missing = _codes_in(X, names, list(found), codes)
    return [WarningMessage("missing_code", cause, "if such codes stand for no answer,", missing=missing)]


def _codes_in(X: np.ndarray, names: Sequence[Any], columns: list[int], codes: list[int]) -> list[str]:
    """Return the codes as `missing` takes them: for those columns alone, if in others they are ordinary values."""
    others = np.delete(X, columns, axis=1)
    others = others[:, np.isin(others, codes).any(axis=0)]
    is_ordinary = any((np.isin(others, [code - 1, code + 1]) & ~np.isin(others, codes)).any() for code in codes)
    if not is_ordinary or len(columns) > 100:
        return list(map(str, codes))
    return [f"{names[k]}={code}" for k in columns for code in codes if code in X[:, k]]


def depth_warning(X: np.ndarray) -> list[WarningMessage]:
    """Warn if the rows' totals look like sequencing depth, or like the whole of some shares."""
    is_part = count_columns(X)
    if is_part.sum() < MIN_PARTS:
        return []
    X = X if is_part.all() else X[:, is_part]
    totals = X.sum(axis=1)
    remedy = "to allow for that,"
    if np.ptp(totals) < 0.005 * totals.mean() and np.isclose(totals.mean(), [1, 100, 1e4, 1e6], rtol=0.005).any():
        cause = f"every row sums to {totals.mean():.3g}, as shares of a whole do, which links everything"
        return [WarningMessage("depth", cause, remedy, counts=True)]
    if whole := _nearly_whole(X, totals):
        cause = f"the rows sum to at most {whole}, and mostly to nearly that, as shares do, which links everything"
        return [WarningMessage("depth", cause, remedy, counts=True)]
    low, high = np.percentile(totals, [10, 90])
    if X.shape[1] < 8 or X.min() < 0 or X.max() < 20 or np.mean(~has_fraction(X)) < MOSTLY_WHOLE or high < 1.5 * low:
        return []
    ranked = ranks(X[:, np.argsort(-(X > 0).sum(axis=0), kind="stable")[:200]]) - (len(X) + 1) / 2
    with_the_rest = np.einsum("ij,ij->j", ranked, ranked.sum(axis=1, keepdims=True) - ranked)
    if np.mean(with_the_rest > 0) < 0.9:
        return []
    if not _scale_with(X, totals) or _is_series(np.log1p(totals)):
        return []
    cause = f"the row totals, mostly {low:.0f} to {high:.0f}, look like sequencing depth, which links everything"
    return [WarningMessage("depth", cause, remedy, counts=True)]


def _scale_with(X: np.ndarray, totals: np.ndarray) -> bool:
    """Say whether most columns grow in proportion to the totals. Measures of size grow too, each in its own way."""
    low, high = np.quantile(totals, [1 / 3, 2 / 3])
    shallow, deep = X[totals <= low].mean(axis=0), X[totals >= high].mean(axis=0)
    is_seen = (shallow > 0) & (deep > 0)
    slopes = np.log(deep[is_seen] / shallow[is_seen]) / np.log(deep.sum() / shallow.sum())
    return not is_seen.any() or bool(np.median(slopes) > 1 - MAX_SLOPE_ERROR)


def _is_series(sizes: np.ndarray) -> bool:
    """Say whether the rows' sizes rise and fall smoothly, as counts of cases do. Batches of samples move in steps."""
    sizes = sizes - sizes.mean()
    steps = np.diff(sizes)
    if (steps >= 0).all() or (steps <= 0).all() or sizes[1:] @ sizes[:-1] < 0.5 * sizes @ sizes:
        return False
    return bool(np.median(np.abs(sizes[SPAN:] - sizes[:-SPAN])) > 1.5 * np.median(np.abs(steps)))


def dilution_warning(X: np.ndarray) -> list[WarningMessage]:
    """Warn if one multiplier for each row is all that most pairs of columns have in common."""
    n, d = X.shape
    if d < MIN_DILUTED or n < MIN_DILUTED or not share_a_multiplier(X):
        return []
    logs = np.log(X[:, np.linspace(0, d - 1, min(d, 200)).astype(int)])
    sizes = logs.mean(axis=1)
    pairs = np.triu_indices(logs.shape[1], 1)
    shared = np.median(correlation(logs)[pairs])
    left = np.median(np.abs(correlation(logs - sizes[:, None])[pairs]))
    by_chance = np.hypot(1 / np.sqrt(n), 1.5 / logs.shape[1])  # the second is what taking out a mean leaves
    is_scale = np.median([len(np.unique(column)) for column in logs[:200].T]) <= MAX_POINTS
    if shared < max(0.15, 2 / np.sqrt(n)) or left > by_chance or is_scale or _is_series(sizes):
        return []
    cause = "each row's amounts share one multiplier, as under unequal dilution, which links everything"
    return [WarningMessage("depth", cause, "to allow for that,", counts=True)]


def _nearly_whole(X: np.ndarray, totals: np.ndarray) -> int:
    """Return the whole, 1 or 100, if the columns are the commoner of its shares; and otherwise 0."""
    for whole in 1, 100:
        is_bounded = X.min() >= 0 and X.shape[1] >= 8 and totals.max() < 1.005 * whole
        # Totals that a whole bounds crowd against it, and trail away below.
        if is_bounded and whole - np.median(totals) < min(0.15 * whole, 2 * totals.std()):
            return whole
    return 0


def share_a_multiplier(X: np.ndarray) -> bool:
    """Say whether the columns are positive amounts whose logs all follow their row's mean, as if diluted."""
    if X.shape[1] < 5 or not (X > 0).all():
        return False
    logs = np.log(X) - np.log(X).mean(axis=0)
    by_row = logs.mean(axis=1)
    slopes = by_row @ logs / max(by_row @ by_row, 1e-300)
    return bool(np.quantile(np.abs(slopes - 1), 0.8) < MAX_SLOPE_ERROR)


def averaged_codes(numbers: pd.Series, variable: np.ndarray, is_repeated: np.ndarray) -> list[WarningMessage]:
    """Warn of a code for a missing value among a long table's repeats, whose mean would hide it."""
    if numbers.dtype.kind != "f":
        return []
    rest = numbers.mask(numbers.isin(MISSING_CODES)).groupby(variable)
    low, high = rest.transform("min"), rest.transform("max")
    is_apart = (np.maximum(numbers - high, low - numbers) > high - low) & (high > low)
    codes = [f"{code:.0f}" for code in numbers[is_apart & is_repeated].unique()]
    cause = f"{listing(codes)} lies far from a variable's other values, and was averaged with them"
    return [WarningMessage("missing_code", cause, "if it stands for a missing value,", missing=codes)] if codes else []
