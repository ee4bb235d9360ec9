"""Dates in text. The order of day, month and year is chosen once for a column, and refused if it is in doubt."""

import re
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError

MONTHS = "january february march april may june july august september october november december".split()
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?i)\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-/.]\d\d?[-/.]\d{2,4}.*|\d\d?:\d\d.*"
    rf"|(\w+,? )?(\d\d?[- ]{_MONTH}|{_MONTH}\.? \d\d?),?[- ]\d{{2,4}}.*"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?")
_CLOCK = re.compile(
    r"(?i)(?:(?<=\d)T|\b(?:at )?)"
    r"(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:Z|UTC|GMT))?(?: ?[+-]\d\d:?\d\d)?)"
)
_FILLER = re.compile(r"(?i)\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th)\b|\bof\b")
_QUARTER = re.compile(r"(?i)(\d{4})[\W_]*Q([1-4])|Q([1-4])[\W_]*(\d{4})")
_MONTHLY = re.compile(r"(\d{4})M(\d\d?)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
# The orders in which each shape may be meant. Y is a year of four digits, M a month's name, and n a shorter number.
ORDERS = {
    "Ynn": ["ymd"],
    "YMn": ["ymd"],
    "nnY": ["dmy", "mdy"],
    "nMY": ["dmy"],
    "MnY": ["mdy"],
    "nnn": ["dmy", "mdy", "ymd"],
    "nMn": ["dmy", "ymd"],
    "Mnn": ["mdy"],
    "Yn": ["ym"],
    "YM": ["ym"],
    "nY": ["my"],
    "MY": ["my"],
    "Y": ["y"],
    # These are a month of a year only if they cannot be a day of no year.
    "Mn": ["my"],
    "nM": ["ym"],
}
ADVICE = (
    "write dates as 2024-03-31 or, if the rows are in order already, "
    "pass --time-ordered (time=True) in place of the column"
)
MIN_UNUSED_YEARS = 10  # of the hundred, to show where a series of two-digit years starts


class Cell(NamedTuple):
    text: str
    shape: str
    fields: list[int]
    clock: str


def read_dates(name: Any, text: pd.Series) -> pd.Series:
    """Return the moments that a column of text holds, in UTC."""
    cells = text.dropna().unique().tolist()
    if not all(map(_ISO.fullmatch, cells)):
        by_shape = defaultdict(list)
        for cell in map(_split, cells):
            by_shape[cell.shape].append(cell)
        _require_years(name, text, by_shape)
        text_as_iso = text.map({cell: iso for own in by_shape.values() for cell, iso in _as_iso(name, own).items()})
    else:
        text_as_iso = text
    with warnings.catch_warnings(action="ignore"):  # the dates are now ISO's, and only their clocks may vary
        dates = pd.to_datetime(text_as_iso, format="mixed", yearfirst=True, errors="coerce", utc=True)
    if (unread := np.flatnonzero(dates.isna() & text.notna())).size:
        raise _no_date(name, text, text.iloc[unread[0]])
    return dates


def _no_date(name: Any, text: pd.Series, cell: str) -> InputError:
    row = np.flatnonzero(text == cell)[0]
    return InputError(
        f"the time column {name!r} holds {cell!r} in data row {row + 1}, which is no number or date; "
        "write dates as 2024-03-31"
    )


def _split(text: str) -> Cell:
    """Part a cell into its clock and the fields of its date."""
    clock = _CLOCK.search(text)
    date = _FILLER.sub(" ", _CLOCK.sub(" ", text)).strip()
    if quarter := _QUARTER.fullmatch(date):
        date = f"{quarter[1] or quarter[4]} {3 * int(quarter[2] or quarter[3]) - 2}"
    elif joined := _MONTHLY.fullmatch(date) or _COMPACT.fullmatch(date):
        date = " ".join(joined.groups())
    shape = ""
    fields = []
    for word in re.findall(r"[0-9]+|[^\W0-9_]+", date.casefold()):
        months = [k for k, month in enumerate(MONTHS, 1) if len(word) > 2 and month.startswith(word)]
        is_number = word.isascii() and word.isdecimal() and len(word) in (1, 2, 4)
        shape += "M" if months else ("Y" if len(word) == 4 else "n") if is_number else "?"
        fields.append(months[0] if months else int(word) if is_number else 0)
    return Cell(text, shape, fields, clock[1].replace(",", ".") if clock else "")


def _require_years(name: Any, text: pd.Series, by_shape: dict[str, list[Cell]]) -> None:
    """Refuse cells that are no dates, or that may have no year, or whose years are written in two ways."""
    for shape, cells in by_shape.items():
        first = cells[0].text
        may_be_days = shape in ("Mn", "nM") and all(1 <= cell.fields[shape.index("n")] <= 31 for cell in cells)
        if may_be_days:
            raise InputError(
                f"in the time column {name!r}, {first!r} could be a month of a year, or a day with no year; {ADVICE}"
            )
        if shape in ("M", "nn"):
            raise InputError(f"in the time column {name!r}, {first!r} has no year, or none of four digits; {ADVICE}")
        if shape not in ORDERS:
            raise _no_date(name, text, first)
    short = [cells[0].text for shape, cells in by_shape.items() if "Y" not in shape]
    if short and len(by_shape) > 1:
        other = next(cells[0].text for cells in by_shape.values() if cells[0].text != short[0])
        raise InputError(f"the time column {name!r} mixes forms of date, as {short[0]!r} and {other!r}; {ADVICE}")


def _as_iso(name: Any, cells: list[Cell]) -> dict[str, str]:
    """Write cells of one shape as ISO's dates, all read in one order."""
    readings = {order: _days(cells, order) for order in ORDERS[cells[0].shape]}
    possible = {order: days for order, days in readings.items() if days.notna().all()}
    if len(possible) > 1 and "ymd" in possible:
        by_year_last = {order: days for order, days in possible.items() if order != "ymd"}
        if not any(
            _is_likelier(days, possible["ymd"]) or days.equals(possible["ymd"]) for days in by_year_last.values()
        ):
            raise InputError(
                f"in the time column {name!r}, {cells[0].text!r} could have its year first or last; {ADVICE}"
            )
        possible = by_year_last
    if not possible:
        days = _mixed_or_best(name, cells, readings)
    else:
        days, *others = possible.values()
        for other in others:
            if (differ := np.flatnonzero(days != other)).size:
                cell = cells[differ[0]].text
                raise InputError(
                    f"in the time column {name!r}, {cell!r} could have its day or its month first; {ADVICE}"
                )
    if "Y" not in cells[0].shape and days.dt.year.max() - days.dt.year.min() >= 100 - MIN_UNUSED_YEARS:
        raise InputError(f"in the time column {name!r}, years of two digits could be of either century; {ADVICE}")
    return {cell.text: f"{day:%Y-%m-%d} {cell.clock}" for cell, day in zip(cells, days, strict=True) if pd.notna(day)}


def _days(cells: list[Cell], order: str) -> pd.Series:
    """Read the fields in that order. What is then no date is NaT."""
    fields = dict(zip(order, np.array([cell.fields for cell in cells]).T, strict=True))
    years = fields["y"] if "Y" in cells[0].shape else _with_century(fields["y"])
    parts = pd.DataFrame({"year": years, "month": fields.get("m", 1), "day": fields.get("d", 1)})
    return pd.to_datetime(parts.astype(str).agg("-".join, axis=1), format="%Y-%m-%d", errors="coerce")


def _with_century(years: np.ndarray) -> np.ndarray:
    """Give two-digit years the centuries that keep them closest together. Only their distances matter."""
    used = np.unique(years)
    first = used[np.diff(used, prepend=used[-1] - 100).argmax()]
    return years + np.where((years >= first) & (first > used[0]), 1900, 2000)


def _is_likelier(days: pd.Series, other: pd.Series) -> bool:
    """Say whether a reading gives a shorter series than another, with rows that are mostly and no less in order."""
    falls, other_falls = ((own.diff() < pd.Timedelta(0)).mean() for own in (days, other))
    return days.max() - days.min() < other.max() - other.min() and falls <= min(other_falls, 0.25)


def _mixed_or_best(name: Any, cells: list[Cell], readings: dict[str, pd.Series]) -> pd.Series:
    """Refuse a column that needs two orders. Otherwise return the best reading, whose faulty cell is named later."""
    if "dmy" in readings and "mdy" in readings:
        by_day, by_month = readings["dmy"].notna(), readings["mdy"].notna()
        if (by_day & ~by_month).any() and (by_month & ~by_day).any():
            day_first, month_first = (cells[only.argmax()].text for only in (by_day & ~by_month, by_month & ~by_day))
            raise InputError(
                f"the time column {name!r} has the day first in {day_first!r}, and the month first in {month_first!r}; "
                "write dates as 2024-03-31"
            )
    return max(readings.values(), key=lambda days: days.count())


def looks_like_dates(column: pd.Series) -> bool:
    return all(_DATE.fullmatch(str(level)) for level in column.unique()[:50])
