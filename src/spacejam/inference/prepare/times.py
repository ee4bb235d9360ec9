"""A column of numbers or dates, as people write them, as one number for each row."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError

_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b")  # in either order
_CLOCK = re.compile(r"\d+:\d\d(:\d\d(\.\d+)?)?")
_COMPACT_DATES = (19000101, 21001231)  # whole numbers such as 20240131


def read_times(name: Any, column: pd.Series) -> np.ndarray:
    """Return numbers that keep the column's order and its distances, with NaN for a missing value."""
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.CategoricalDtype):
        if column.cat.ordered and column.cat.categories.dtype.kind == "O":
            return column.cat.codes.where(column.notna()).to_numpy(float)
        column = column.astype(object)
    if column.dtype.kind in "mM":
        return _seconds(column)
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    if numbers.count() == column.count():
        return _from_numbers(name, numbers)
    return _from_text(name, column.map(lambda cell: str(cell).strip(), na_action="ignore"))


def _seconds(moments: pd.Series) -> np.ndarray:
    return (moments - moments.min()).dt.total_seconds().to_numpy(float, na_value=np.nan)


def _from_numbers(name: Any, numbers: pd.Series) -> np.ndarray:
    known = numbers.dropna()
    if np.isinf(known).any():
        raise InputError(f"the time column {name!r} holds infinity")
    if known.between(*_COMPACT_DATES).all() and not (known % 1).any():
        dates = pd.to_datetime(numbers.map("{:.0f}".format), format="%Y%m%d", errors="coerce")
        if dates.count() == len(known):
            return _seconds(dates)
    return numbers.to_numpy()


def _from_text(name: Any, text: pd.Series) -> np.ndarray:
    known = text.dropna()
    if all(map(_CLOCK.fullmatch, known)):
        with_seconds = text.map(lambda cell: cell + ":00" * (cell.count(":") == 1), na_action="ignore")
        return _seconds(pd.to_timedelta(with_seconds))
    dayfirst = _is_day_first(name, known)
    with warnings.catch_warnings(action="ignore"):  # that the format had to be guessed
        dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
        is_other = dates.isna() & text.notna()
        others = pd.to_datetime(text[is_other], format="mixed", dayfirst=dayfirst, errors="coerce", utc=True)
    dates = dates.astype("datetime64[us, UTC]")
    dates[is_other] = others.astype("datetime64[us, UTC]")
    if (unread := np.flatnonzero(dates.isna() & text.notna())).size:
        row = unread[0]
        raise InputError(
            f"the time column {name!r} holds {text.iloc[row]!r} in data row {row + 1}, which is no number or date; "
            "write dates as 2024-03-31"
        )
    return _seconds(dates)


def _is_day_first(name: Any, cells: pd.Series) -> bool:
    """Tell from any number over 12 whether 03/04/2024 has its day first. If none tells, ask rather than guess."""
    found = [(cell, int(match[1]), int(match[2])) for cell in cells if (match := _DAY_AND_MONTH.search(cell))]
    found = [(cell, first, second) for cell, first, second in found if not re.search(r"\d{4}[-/.]\d", cell)]
    day_first = next((cell for cell, first, _ in found if first > 12), None)
    month_first = next((cell for cell, _, second in found if second > 12), None)
    if day_first and month_first:
        raise InputError(
            f"the time column {name!r} has the day first in {day_first!r}, and the month first in {month_first!r}; "
            "write dates as 2024-03-31"
        )
    doubtful = next((cell for cell, first, second in found if first != second), None)
    if doubtful and not day_first and not month_first:
        raise InputError(
            f"in the time column {name!r}, {doubtful!r} could have its day or its month first; write dates as "
            "2024-03-31 or, if the rows are in order already, pass --time-ordered (time=True) in place of the column"
        )
    return bool(day_first)
