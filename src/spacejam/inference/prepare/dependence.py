"""The columns that `time` and `subject` name; and the columns that they might have named, for the checks to try."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.data.frames import holds_collections, level_name
from spacejam.core.errors import InputError
from spacejam.inference.prepare.categories import looks_like_dates
from spacejam.inference.prepare.times import read_times
from spacejam.sampler.nuisance.rows import Rows

_TIME_NAME = re.compile(
    r"(?i)(.*[\W_])?(t|time(stamp|point)?|date(time)?|day|week|month|year|hour|minute|second|visit|wave|session|beep"
    r"|occasion|collection|step|frame|trial)s?([\W_].*|no|nr|num(ber)?)?"
)
SUBJECT_NAME = re.compile(
    r"(.*[\W_a-z])?I[Dd]|(?i:(.*[\W_])?id|.*(subj|patient|participant|person|donor|animal|mouse|user|host|series).*)"
)
MIN_SUBJECTS = 12  # a column with fewer levels is an ordinary category,
MIN_NAMED_SUBJECTS = 5  # unless its name suggests subjects
MAX_SUBJECT = 0.4  # of the rows; a column that is mostly one value is a count or an answer
MAX_CLUES = 12  # columns of each kind that are tried, since a table of counts has thousands that could be codes
MAX_REPEATED_SHARE = 0.1  # of the rows; more mean that the subjects hold several series each
UNEVEN_SHARE = 0.2  # of the steps that must be off the usual one by a quarter, for a note to say so


@dataclass
class Clues:
    """Columns that may hold times or subjects, though the user did not say so."""

    times: dict[Any, np.ndarray]  # (n,) numbers, by column
    subjects: dict[Any, np.ndarray]  # (n,) codes, by column; every code from 0 up has a row

    def of_rows(self, rows: np.ndarray) -> "Clues":
        """Return the clues in some of the rows, among which a subject may have none, or every subject only one."""
        subjects = {name: pd.factorize(codes[rows])[0] for name, codes in self.subjects.items()}
        repeated = {
            name: codes for name, codes in subjects.items() if MIN_NAMED_SUBJECTS <= codes.max() + 1 < len(codes)
        }
        return Clues({name: times[rows] for name, times in self.times.items()}, repeated)


def read_rows(time: Any, subject: Any, columns: dict[Any, pd.Series], n: int, notes: list[Note]) -> Rows | None:
    """Return how the rows depend on one another.

    `time` is True, a column's name or None, and no column has missing values.
    """
    codes = None if subject is None else _subject_codes(subject, columns[subject])
    if time is None:
        return None if codes is None else Rows(None, codes)
    if time is True:
        return Rows(np.arange(n), codes)
    rows = Rows(read_times(time, columns[time]), codes)
    repeats = repeated_times(rows)
    if not can_order(rows):
        repeat = rows.order[repeats[0] - 1 : repeats[0] + 1]
        first, second = sorted(columns[time].index[repeat] + 1)
        shown = level_name(columns[time].iloc[repeat[0]])
        remedy = (
            "if the rows come from several subjects or series, name their column with --subject (subject=)"
            if subject is None
            else f"both are of {subject!r} {level_name(columns[subject].iloc[repeat[0]])}"
        )
        raise InputError(
            f"data rows {first} and {second} have the same time, {shown}, in {time!r}; {remedy}. "
            "If the rows are in order already, pass --time-ordered (time=True) in place of the column"
        )
    if repeats.size:
        notes.append(f"{len(repeats)} rows repeat a time of their subject in {time!r}, and are taken to follow it")
    notes += _step_notes(time, rows)
    return rows


def _subject_codes(name: Any, column: pd.Series) -> np.ndarray:
    codes, levels = pd.factorize(column.astype(object).map(level_name), sort=True)
    if len(levels) == len(column):
        raise InputError(
            f"each subject in {name!r} has only one row, so there is nothing to allow for; "
            "leave out --subject (subject=), or name the column that repeats"
        )
    return codes


def repeated_times(rows: Rows) -> np.ndarray:
    """Return the places in `rows.order` whose row has the subject and the time of the one before."""
    assert rows.time is not None
    return np.flatnonzero((np.diff(rows.time[rows.order], prepend=np.nan) == 0) & rows.continues)


def can_order(rows: Rows) -> bool:
    """Say whether the times order the rows. A subject may be sampled twice at a few visits."""
    return len(repeated_times(rows)) <= (rows.subject is not None) * MAX_REPEATED_SHARE * len(rows)


def _step_notes(name: Any, rows: Rows) -> list[str]:
    assert rows.time is not None
    waits = np.diff(rows.time[rows.order], prepend=0)[rows.continues]
    steps = rows.steps[rows.continues]
    if not len(waits):
        return []
    usual = np.quantile(waits, 0.5, method="lower")
    if np.mean(np.abs(waits / usual - steps) > 0.25) > UNEVEN_SHARE:
        return [f"the steps in {name!r} are uneven; each is allowed for as a whole number of the median step"]
    if breaks := int(np.count_nonzero(steps > 1)):
        return [f"allowed for {breaks} break{'s' * (breaks > 1)} in {name!r}, of up to {steps.max()} usual steps"]
    return []


def find_clues(table: pd.DataFrame) -> Clues:
    """Find the columns that look like times, and those that look like the names or numbers of subjects."""
    clues = Clues({}, {})
    names = table.columns.tolist()
    is_named = [bool(_TIME_NAME.fullmatch(str(name)) or SUBJECT_NAME.fullmatch(str(name))) for name in table]
    is_number = [dtype.kind in "fiub" for dtype in table.dtypes]
    # The likeliest first: by name, then words, and last the numbers at the table's two ends.
    places = sorted(range(table.shape[1]), key=lambda k: (not is_named[k], is_number[k], min(k, table.shape[1] - k)))
    for place in places[: 2 * MAX_CLUES]:
        name = names[place]
        column = table.iloc[:, place]
        if column.hasnans or holds_collections(column):
            continue
        is_dates = column.dtype.kind in "mM" or (not is_number[place] and looks_like_dates(column))
        if is_dates or _TIME_NAME.fullmatch(str(name)):
            with suppress(InputError):
                clues.times[name] = read_times(name, column)
        if not is_dates and not (is_number[place] and (column.round() != column).any()):
            codes, levels = pd.factorize(column)
            is_spread = np.bincount(codes).max() <= MAX_SUBJECT * len(column)
            fewest = MIN_NAMED_SUBJECTS if SUBJECT_NAME.fullmatch(str(name)) else MIN_SUBJECTS
            if fewest <= len(levels) <= 0.9 * len(column) and is_spread:
                clues.subjects[name] = codes
    return clues
