"""A column of numbers or dates, as people write them, as one number for each row.

One form must fit the whole column. If two fit and give different dates, the column is refused.
"""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError

# The forms of a date, once its time of day is taken off and spaces part its fields.
FORMS = [
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%Y%m%d"),
    *("%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y", "%y %b %d"),
    *("%Y %m", "%m %Y", "%b %Y", "%Y %b", "%b %y", "%y %b", "%YM%m", "%Y"),
]
NO_YEAR = ["%d %b", "%b %d", "%d %m", "%m %d", "%b"]
ADVICE = (
    "write dates as 2024-03-31 or, if the rows are in order already, "
    "pass --time-ordered (time=True) in place of the column"
)
MIN_UNUSED_YEARS = 10  # of the hundred, to show where a series of two-digit years starts

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?i)\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-/.]\d\d?[-/.]\d{2,4}.*|\d\d?:\d\d.*"
    rf"|(\w+,? )?(\d\d?[- ]{_MONTH}|{_MONTH}\.? \d\d?),?[- ]\d{{2,4}}.*"
)
_TIME_OF_DAY = (
    r"(?i)(?:(?<=\d)T|\b(?:at )?)"
    r"(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:Z|UTC|GMT))?(?: ?[+-]\d\d:?\d\d)?)"
)
_FILLER = r"(?i)\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th)\b|\bof\b"
_QUARTER = r"(?i)^(\d{4}) ?Q([1-4])$|^Q([1-4]) ?(\d{4})$"
_DURATION = re.compile(r"\d{1,6}:\d\d(:\d\d(\.\d+)?)?", re.ASCII)
_COMPACT_DATES = (19000101, 21001231)  # whole numbers such as 20240131


def looks_like_dates(column: pd.Series) -> bool:
    return all(_DATE.fullmatch(str(level)) for level in column.unique()[:50])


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
    column = column.reset_index(drop=True)
    text = column.dropna().map(str).astype(object).str.strip()
    if all(map(_DURATION.fullmatch, text)):
        return _seconds(pd.to_timedelta(text.mask(text.str.count(":") == 1, text + ":00")).reindex(column.index))
    try:
        return _seconds(_moments(text).reindex(column.index))
    except InputError as error:
        raise InputError(f"in the time column {name!r}, {error}; {ADVICE}") from None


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


def _moments(text: pd.Series) -> pd.Series:
    """Read dates that may have a time of day, in UTC."""
    time_of_day = text.str.extract(_TIME_OF_DAY, expand=False).fillna("").str.replace(",", ".")
    as_iso = _days(text).dt.strftime("%Y-%m-%d ").astype(object) + time_of_day
    with warnings.catch_warnings(action="ignore"):  # only the times of day can now differ in form
        moments = pd.to_datetime(as_iso, format="mixed", yearfirst=True, errors="coerce", utc=True)
    if moments.hasnans:
        raise _no_date(text, moments)
    return moments


def _fields(text: pd.Series) -> pd.Series:
    """Return each cell's year, month and day, in its own order and with spaces between."""
    text = text.str.replace(_TIME_OF_DAY, " ", regex=True).str.replace(_FILLER, " ", regex=True)
    text = text.str.replace(f"(?i){_MONTH}", r" \1 ", regex=True).str.replace(r"[\W_]+", " ", regex=True).str.strip()
    return text.str.replace(_QUARTER, lambda q: f"{q[1] or q[4]} {3 * int(q[2] or q[3]) - 2}", regex=True)


def _days(text: pd.Series) -> pd.Series:
    fields = _fields(text)
    readings = {form: pd.to_datetime(fields, format=form, errors="coerce") for form in FORMS}
    fitting = {form: days for form, days in readings.items() if not days.hasnans}
    if any(not pd.to_datetime("2000 " + fields, format=f"%Y {form}", errors="coerce").hasnans for form in NO_YEAR):
        doubt = "could be a month of a year, or a day with no year" if fitting else "has no year"
        raise InputError(f"{text.iloc[0]!r} {doubt}")
    if not fitting:
        raise _no_date(text, max(readings.values(), key=pd.Series.count), readings)

    fitting = {form: _in_one_century(days) if "%y" in form else days for form, days in fitting.items()}
    year_last = {form: days for form, days in fitting.items() if not form.startswith("%y")}
    for form in fitting.keys() - year_last.keys():  # nearly every 31/03/24 could be 2031-03-24
        if any(_is_likelier(days, fitting[form]) for days in year_last.values()):
            del fitting[form]
    (form, days), *others = fitting.items()
    for other, its_days in reversed(others):
        if (differ := days != its_days).any():
            doubt = "its year first or last" if other.startswith("%y") else "its day or its month first"
            raise InputError(f"{text[differ].iloc[0]!r} could have {doubt}")
    if "%y" in form and days.dt.year.max() - days.dt.year.min() >= 100 - MIN_UNUSED_YEARS:
        raise InputError("years of two digits could be of either century")
    return days


def _in_one_century(days: pd.Series) -> pd.Series:
    """Give two-digit years the centuries that keep them closest together. pandas takes 60 for 2060."""
    years = np.unique(days.dt.year)
    first = years[np.diff(years, prepend=years[-1] - 100).argmax()]
    return days if first == years[0] else days.mask(days.dt.year >= first, days - pd.DateOffset(years=100))


def _is_likelier(days: pd.Series, other: pd.Series) -> bool:
    """Say whether a reading gives a shorter series than another, with rows that are mostly and no less in order."""
    falls, other_falls = ((own.diff() < pd.Timedelta(0)).mean() for own in (days, other))
    return days.max() - days.min() < other.max() - other.min() and falls <= min(other_falls, 0.25)


def _no_date(text: pd.Series, best: pd.Series, readings: dict[str, pd.Series] | None = None) -> InputError:
    """Name the first cell that the best reading leaves unread."""
    row = best.isna().idxmax()
    cell = f"{text[row]!r} in data row {row + 1}"
    if any(pd.notna(days[row]) for days in (readings or {}).values()):
        return InputError(f"{cell} has another form of date than {text[best.notna().idxmax()]!r}")
    return InputError(f"{cell} is no number or date")
