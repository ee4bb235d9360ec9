"""From a file to a table of numbers, with a note of everything that was set aside."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError, listing, unknown
from spacejam.tables.cells import read_cells
from spacejam.tables.layout import Layout, find_layout
from spacejam.tables.numbers import MISSING, decimal_mark, is_number, parse

_INDEX_NAME = re.compile(r"|Unnamed: \d+")
_QUANTITY = re.compile(r"[<>~$€£] ?[\d.,]+|-?[\d.,]+( ?%| \D+)")  # a measurement with a mark or a unit
_ID_NAME = re.compile(
    r"(?i:(.*[\W_])?id|index|(sample|subject|patient|cell|gene|row)s?(id|[\W_]?(no|number))?)|.*[a-z]I[Dd]"
)


@dataclass
class Table:
    data: pd.DataFrame
    notes: list[str]


def read_table(
    path: str | Path,
    *,
    keep: Sequence[str] = (),
    drop: Sequence[str] = (),
    transpose: bool = False,
    drop_missing: bool = False,
    header_line: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read delimited text (plain or gzipped) or an .xlsx workbook. The keywords are `spacejam fit`'s options."""
    try:
        if decimal not in (None, ".", ","):
            raise unknown("decimal mark", decimal, ["'.'", "','"])
        cells = read_cells(Path(path), encoding, sheet)
        layout = find_layout(cells, header_line)
        decimal = decimal or decimal_mark(zip(layout.lines, layout.rows, strict=True), cells.separator)
        text = _measurements(layout, keep, drop, transpose, cells.notes)
        return Table(_numbers(text, decimal, transpose, drop_missing, cells.notes), cells.notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _measurements(
    layout: Layout, keep: Sequence[str], drop: Sequence[str], transpose: bool, notes: list[str]
) -> pd.DataFrame:
    """The cells that hold measurements, as in the file, labelled (name, line) by row and by name by column."""
    if not layout.rows:
        raise InputError("has no rows of numbers")
    grid = np.array(layout.rows, dtype=object)
    names = layout.header or [f"V{k + 1}" for k in range(grid.shape[1])]
    if layout.header is None and not transpose:
        notes.append("found no header, so the columns are named V1, V2 and so on")
    reasons = [
        None if name in keep and not transpose else _why_no_measurement(name, grid[:, k], k == 0)
        for k, name in enumerate(names)
    ]
    ids = next((list(grid[:, k]) for k, reason in enumerate(reasons) if reason and reason != "empty"), None)
    labels = ids or [f"V{i + 1}" for i in range(len(grid))]
    variables = labels if transpose else names
    for name in [*keep, *drop]:
        if name not in variables and name not in names:
            raise unknown("column", name, variables)
    aside = [
        f"{repr(name) if name else f'column {k + 1}'} ({reason})"
        for k, (name, reason) in enumerate(zip(names, reasons, strict=True))
        if reason and (name or reason != "empty") and name not in drop and (transpose or not keep)
    ]
    if aside:
        notes.append(f"set aside {listing(aside, 30)}")

    def wanted(name: str, variable: bool) -> bool:
        return name not in drop and (name in keep or not keep or not variable)

    columns = [k for k, name in enumerate(names) if not reasons[k] and wanted(name, not transpose)]
    rows = [i for i, label in enumerate(labels) if not transpose or wanted(label, True)]
    index = pd.MultiIndex.from_arrays([np.array(labels, dtype=object)[rows], np.array(layout.lines)[rows]])
    text = pd.DataFrame(grid[np.ix_(rows, columns)], index, [names[k] for k in columns], dtype=object)
    chosen = [labels[i] for i in rows] if transpose else list(text.columns)
    if "" in chosen:
        raise InputError("a variable has values but no name")
    if repeated := [repr(name) for name, count in Counter(chosen).items() if count > 1]:
        raise InputError(f"more than one variable is named {listing(repeated)}")
    return text


def _why_no_measurement(name: str, column: np.ndarray, leftmost: bool) -> str | None:
    """A column with any number in it stays, unless it plainly numbers the rows."""
    if leftmost and _INDEX_NAME.fullmatch(name) and any(column):
        return "row names"
    if not any(map(is_number, column)) and not all(map(_QUANTITY.fullmatch, column)):
        return "empty" if all(cell.lower() in MISSING for cell in column) else "text"
    if all(map(str.isdecimal, column)) and len(set(column)) == len(column) > 2:
        counts = column[0] in ("0", "1") and (np.diff(column.astype(float)) == 1).all()
        if _ID_NAME.fullmatch(name) or (leftmost and counts):
            return "row numbers; --keep includes it"
    return None


def _numbers(text: pd.DataFrame, decimal: str, transpose: bool, drop_missing: bool, notes: list[str]) -> pd.DataFrame:
    cells = text.to_numpy()

    def place(i: int, k: int) -> str:
        return f"column {text.columns[k]!r}, row {i + 1} (line {text.index[i][1]})"

    values = np.empty(cells.shape)
    for k, column in enumerate(cells.T):
        try:
            if decimal != "." or "_" in "".join(column):  # float() takes 1_2 for 12
                raise ValueError
            values[:, k] = column.astype(float)
        except ValueError:
            parsed = [parse(cell, decimal) for cell in column]
            if None in parsed:
                i = parsed.index(None)
                raise InputError(
                    f"{place(i, k)} holds the text {column[i]!r} among numbers; "
                    "correct it, or leave the column out with --drop"
                ) from None
            values[:, k] = parsed
    if np.isinf(values).any():
        raise InputError(f"{place(*np.argwhere(np.isinf(values))[0])} holds infinity")
    if np.isnan(values).any() and not drop_missing:
        raise InputError(
            f"{place(*np.argwhere(np.isnan(values))[0])} has a missing value ({np.isnan(values).sum()} in all); "
            f"--drop-missing drops such {'samples' if transpose else 'rows'}"
        )
    values, names = (values.T, text.index.get_level_values(0)) if transpose else (values, text.columns)
    complete = ~np.isnan(values).any(axis=1)
    if not complete.all():
        notes.append(f"dropped {np.count_nonzero(~complete)} of {len(values)} rows for missing values")
    return pd.DataFrame(values[complete], columns=list(names))
