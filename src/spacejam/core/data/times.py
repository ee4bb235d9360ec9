"""A column of numbers or dates, as people write them, as one number for each row."""

import re
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.data.dates import read_dates
from spacejam.core.errors import InputError

_CLOCK = re.compile(r"\d{1,6}:\d\d(:\d\d(\.\d+)?)?", re.ASCII)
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
        with_seconds = text.map(lambda cell: f"{cell}:00" if cell.count(":") == 1 else cell, na_action="ignore")
        return _seconds(pd.to_timedelta(with_seconds))
    return _seconds(read_dates(name, text))
