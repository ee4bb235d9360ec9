"""Tables whose columns or rows are not yet one variable or one sample each."""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.data.frames import holds_collections, level_name
from spacejam.core.errors import listing
from spacejam.screening.clues import SUBJECT_NAME
from spacejam.screening.inputs import InputTable
from spacejam.screening.structure import never_together

_TICKS = {"x", "yes", "y", "checked", "selected", "true", "1", "✓", "✔"}
MIN_TICKS = 3
SURELY_EXCLUSIVE = 10  # rows that indicators would have in common if they were independent


def with_tick_boxes(table: pd.DataFrame, spared: list[Any], notes: list[Note]) -> pd.DataFrame:
    """Read a column of one value and blanks as yes and no, if that value is a tick, or there are several such."""
    boxes = {}
    for name, column in table.loc[:, table.isna().sum().to_numpy() >= MIN_TICKS].items():
        if (
            name not in spared
            and column.count() >= MIN_TICKS
            and not holds_collections(column)
            and column.nunique() == 1
        ):
            value = level_name(column.dropna().iloc[0]).casefold()
            if column.dtype.kind not in "fiu" or value == "1":
                boxes[name] = value in _TICKS or value in str(name).casefold()
    # Columns that are blank in the same rows are constants that those rows lack.
    if not any(boxes.values()) and len({table[name].isna().to_numpy().tobytes() for name in boxes}) < 3:
        return table
    names = [name for name, is_tick in boxes.items() if is_tick or not any(boxes.values())]
    notes.append(f"read {listing(map(repr, names), 4)} as tick boxes, in which a blank is a no")
    table = table.copy()
    for name in names:
        table[name] = table[name].notna()
    return table


def with_indicators_merged(table: pd.DataFrame, spared: list[Any], notes: list[Note]) -> pd.DataFrame:
    """Make one category of each run of columns of 0 and 1 in which no row has two, since they could only repel."""
    numbers = table.select_dtypes(["number", "bool"])
    values = numbers.to_numpy(float, na_value=np.nan)
    is_binary = ((values == 0) | (values == 1) | np.isnan(values)).all(axis=0) & (np.nansum(values, axis=0) > 0)
    runs: list[list[int]] = [[]]
    for k in range(values.shape[1]):
        if not is_binary[k] or numbers.columns[k] in spared:
            if runs[-1]:
                runs.append([])
        elif (np.nansum(values[:, [*runs[-1], k]], axis=1) > 1).any():
            runs.append([k])
        else:
            runs[-1].append(k)
    for run in (run for run in runs if len(run) > 1):
        names = numbers.columns[run].tolist()
        own = values[:, run]
        counts = np.nansum(own, axis=0)
        prefix = re.sub(r"[^\W_]*$", "", os.path.commonprefix(list(map(str, names))))
        by_chance = (counts.sum() ** 2 - counts @ counts) / 2 / len(own)
        is_whole = (own.sum(axis=1) != 0).all()
        if by_chance >= SURELY_EXCLUSIVE and (is_whole or prefix):
            merged = prefix.strip("_.:-=[( ") or " or ".join(map(str, names[:3]))
            if merged in table:
                merged += " (merged)"
            levels = np.array([str(name)[len(prefix) :] for name in names] + ["none of these"], object)
            column = levels[np.where(np.nansum(own, axis=1) > 0, np.nan_to_num(own).argmax(axis=1), -1)]
            table = table.rename(columns={names[0]: merged}).drop(columns=names[1:])
            table[merged] = pd.Series(column, table.index, "category").mask(np.isnan(own).all(axis=1))
            notes.append(f"{listing(map(repr, names), 4)} are the indicators of one category, and became {merged!r}")
    return table


def with_forms_joined(given: InputTable, notes: list[Note]) -> InputTable:
    """Join each record's rows, where its forms have a row each and no column has two values for it."""
    table = given.table
    if given.depth or never_together(table.notna().to_numpy()) is None:
        return given
    for name in table.columns[:3]:
        key = table[name]
        if SUBJECT_NAME.fullmatch(str(name)) and not key.hasnans and not key.is_unique:
            numbers = table.select_dtypes("number").drop(columns=name, errors="ignore")
            if (numbers.groupby(key).count() <= 1).all(axis=None):
                first = ~key.duplicated().to_numpy()
                notes.append(f"some columns never share a row, so each {name!r} had its rows joined into one")
                joined = table.groupby(key.to_numpy(), sort=False).first().drop(columns=name)
                return replace(given.of_rows(first), table=joined.set_axis(table.index[first]))
    return given
