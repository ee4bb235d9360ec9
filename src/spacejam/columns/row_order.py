"""The columns that `time` and `subject` name."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.dates import read_times
from spacejam.core.advice import Note
from spacejam.core.data.frames import level_name
from spacejam.core.errors import InputError, counted
from spacejam.sampler.nuisance.rows import Rows

UNEVEN_SHARE = 0.2  # of the steps that must be off the usual one by a quarter, for a note to say so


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
    repeats = rows.repeated_times
    if not rows.is_ordered:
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
        notes.append(f"a subject's time in {time!r} repeats in {counted(len(repeats), 'row')}, taken to come second")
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
        return [f"allowed for {counted(breaks, 'break')} in {name!r}, of up to {steps.max()} usual steps"]
    return []
