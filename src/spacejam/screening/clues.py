"""Columns that may hold times or subjects, though the user did not say so."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.dates import looks_like_dates, read_times
from spacejam.core.data.frames import holds_collections
from spacejam.core.data.matrices import has_fraction
from spacejam.core.errors import InputError

_TIME_NAME = re.compile(
    r"(?i)(.*[\W_])?(t|time(stamp|point)?|date(time)?|day|week|month|year|hour|minute|second|visit|wave|session|beep"
    r"|occasion|collection|step|frame|trial)s?([\W_].*|no|nr|num(ber)?)?"
)
SUBJECT_NAME = re.compile(
    r"(.*[\W_a-z])?I[Dd]|(?i:(.*[\W_])?(p?id)|.*(subj|patient|participant|person|donor|animal|mouse|user|host|series).*)"
)
_CLUSTER_NAME = re.compile(
    r"(?i)(family|household|litter|cage|rat|child|student|school|class|clinic|hospital|cent(er|re)|site|plot|batch"
    r"|plate|cluster|group|unit|individual|respondent|pp?n?|who)([\W_]?(no|nr|num(ber)?|code))?"
)
MIN_SUBJECTS = 12  # a column with fewer levels is an ordinary category,
MIN_NAMED_SUBJECTS = 5  # unless its name suggests subjects
MAX_SUBJECT = 0.4  # of the rows; a column that is mostly one value is a count or an answer
MAX_CLUES = 12  # columns of each kind that are tried, since a table of counts has thousands that could be codes


@dataclass
class Clues:
    """The candidates, by column."""

    times: dict[Any, np.ndarray]  # (n,) numbers
    subjects: dict[Any, np.ndarray]  # (n,) codes, in the order of the column's values; every code from 0 up has a row

    def of_rows(self, rows: np.ndarray) -> "Clues":
        """Return the clues in some of the rows, among which a subject may have none, or every subject only one."""
        subjects = {name: pd.factorize(codes[rows], sort=True)[0] for name, codes in self.subjects.items()}
        repeated = {
            name: codes for name, codes in subjects.items() if MIN_NAMED_SUBJECTS <= codes.max() + 1 < len(codes)
        }
        return Clues({name: times[rows] for name, times in self.times.items()}, repeated)


def find_clues(table: pd.DataFrame, takes_categories: bool = True) -> Clues:
    """Find the columns that look like times, and those that look like the names or numbers of subjects.

    For a method that cannot take categories as variables, any column of words may name batches.
    """
    clues = Clues({}, {})
    names = table.columns.tolist()
    is_named = [any(own.fullmatch(str(name)) for own in (_TIME_NAME, SUBJECT_NAME, _CLUSTER_NAME)) for name in names]
    is_number = [dtype.kind in "fiub" for dtype in table.dtypes]
    # The likeliest first: by name, then words, and last the numbers at the table's two ends.
    indices = sorted(range(table.shape[1]), key=lambda k: (not is_named[k], is_number[k], min(k, table.shape[1] - k)))
    for index in indices[: 2 * MAX_CLUES]:
        name = names[index]
        column = table.iloc[:, index]
        is_measured = is_number[index] and has_fraction(column.to_numpy(float, na_value=np.nan)).any()
        if (is_measured and not is_named[index]) or column.hasnans or holds_collections(column):
            continue
        is_dates = column.dtype.kind in "mM" or (not is_number[index] and looks_like_dates(column))
        if is_dates or _TIME_NAME.fullmatch(str(name)):
            with suppress(InputError):
                clues.times[name] = read_times(name, column)
        if not is_dates and not is_measured:
            codes = pd.factorize(column, sort=is_number[index])[0]
            is_batch = not (takes_categories or is_number[index]) and 1 < codes.max() + 1 <= MIN_SUBJECTS
            if is_batch or _may_be_subjects(str(name), codes, is_number[index]):
                clues.subjects[name] = codes
    return clues


def _may_be_subjects(name: str, codes: np.ndarray, is_number: bool) -> bool:
    """Whole numbers are a measurement, unless their name says otherwise or each one's rows stand together."""
    sizes = np.bincount(codes)
    is_subject = bool(SUBJECT_NAME.fullmatch(name))
    fewest = MIN_NAMED_SUBJECTS if is_subject else MIN_SUBJECTS
    if not fewest <= len(sizes) <= 0.9 * len(codes) or sizes.max() > MAX_SUBJECT * len(codes):
        return False
    stand_together = np.count_nonzero(np.diff(codes)) == len(sizes) - 1
    return not is_number or is_subject or bool(_CLUSTER_NAME.fullmatch(name)) or stand_together
