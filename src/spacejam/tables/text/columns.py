"""Which cells of a text table are measurements, and what they hold."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from spacejam.columns.numbers import MISSING, censored_note, is_number, parse, side_of, tied_at_limits
from spacejam.core.advice import Note, to_pass
from spacejam.core.data.frames import distinct, labelled_numbers
from spacejam.core.errors import InputError, listing
from spacejam.screening.shapes import TRANSPOSE_NOTE, named_like_genes
from spacejam.tables.options import Wanted
from spacejam.tables.text.layout import ID_NAME, Layout

_INDEX_NAME = re.compile(r"|Unnamed: \d+")
_QUANTITY = re.compile(r"[<>~$€£] ?[\d.,]+|-?[\d.,]+( ?%| \D+)")  # a measurement with a mark or a unit


def word_columns(text: pd.DataFrame, named: Sequence[str], decimal: str) -> dict[str, list[str | None]]:
    """The columns that are mostly not numbers. Among words, `None` is an answer and not a missing value."""
    found = {}
    for name, column in text.items():
        cells = [cell for cell in column if cell.lower() not in MISSING][: None if name in named else 200]
        texts = [cell for cell in cells if parse(cell, decimal) is None]
        if len(texts) < len(cells):  # beside numbers, <LOD is a measurement
            texts = [cell for cell in texts if not side_of(cell)]
        is_words = 2 * len(texts) > len(cells) and not all(map(_QUANTITY.fullmatch, cells))
        if is_words or (texts and (name in named or labelled_numbers(set(cells)))):
            found[str(name)] = [None if cell.lower() in MISSING - {"none"} else cell for cell in column]
    return found


def measurements(
    layout: Layout,
    wanted: Wanted,
    notes: list[Note],
    ids_first: bool,
) -> pd.DataFrame:
    """The cells that hold measurements, as in the file, labelled (name, line) by row and by name by column."""
    if not layout.rows:
        raise InputError("has no rows of numbers")
    grid = layout.grid
    names = layout.names
    transpose = wanted.transpose
    mixed = wanted.mixed
    if layout.header is None and not transpose:
        notes.append("found no header, so the columns are named V1, V2 and so on")
    reasons = reasons_against(layout, ids_first)
    ids = naming_column(reasons)
    if not transpose:
        spared = {*wanted.named, *wanted.keep}
        reasons = [None if name in spared else reason for name, reason in zip(names, reasons, strict=True)]
    labels = [f"V{i + 1}" for i in range(len(grid))] if ids is None else list(grid[:, ids])
    if ids is not None and not transpose and named_like_genes(names[ids], labels):
        notes.append(TRANSPOSE_NOTE)
    if mixed and transpose:
        labels = distinct(labels, notes)
    elif mixed:
        reasons = [None if reason == "text" and name else reason for name, reason in zip(names, reasons, strict=True)]
        renamed = iter(distinct([name for name in names if name], notes))
        names = [name and next(renamed) for name in names]
    variables = labels if transpose else names
    wanted = wanted.among(variables, [name for name in names if name])
    keep = {*wanted.keep, *wanted.named} if wanted.keep else set()
    drop = set(wanted.drop)
    aside = [
        f"{repr(name) if name else f'column {k + 1}'} ({reason})"
        for k, (name, reason) in enumerate(zip(names, reasons, strict=True))
        if reason
        and (name or reason != "empty")
        and name not in drop
        and (transpose or not keep)
        and not (transpose and k == ids)
    ]
    if aside:
        notes.append(f"set aside {listing(aside, 30)}")

    def takes(name: str, variable: bool) -> bool:
        return name not in drop and (name in keep or not keep or not variable)

    columns = [k for k, name in enumerate(names) if not reasons[k] and takes(name, not transpose)]
    rows = [i for i, label in enumerate(labels) if not transpose or takes(label, True)]
    index = pd.MultiIndex.from_arrays([np.array(labels, dtype=object)[rows], np.array(layout.lines)[rows]])
    text = pd.DataFrame(grid[np.ix_(rows, columns)], index, [names[k] for k in columns], dtype=object)
    chosen = [labels[i] for i in rows] if transpose else list(text.columns)
    if "" in chosen:
        raise InputError("a variable has values but no name")
    if repeated := [repr(name) for name, count in Counter(chosen).items() if count > 1]:
        raise InputError(f"more than one variable is named {listing(repeated)}")
    return text


def reasons_against(layout: Layout, ids_first: bool) -> list[str | None]:
    """Return, for each column, why it holds no measurements, or None if it does."""
    reasons = [_why_no_measurement(name, layout.grid[:, k], k == 0) for k, name in enumerate(layout.names)]
    return ["row names", *reasons[1:]] if ids_first else reasons


def naming_column(reasons: list[str | None]) -> int | None:
    """Return the place of the column that names the rows, if there is one."""
    return next((k for k, reason in enumerate(reasons) if reason and reason != "empty"), None)


def _why_no_measurement(name: str, column: np.ndarray, leftmost: bool) -> str | None:
    """A column with any number in it stays, unless it plainly numbers the rows."""
    if leftmost and _INDEX_NAME.fullmatch(name) and any(column):
        return "row names"
    if not any(is_number(cell) and not side_of(cell) for cell in column) and not all(map(_QUANTITY.fullmatch, column)):
        return "empty" if all(cell.lower() in MISSING for cell in column) else "text"
    may_number = leftmost or ID_NAME.fullmatch(name)
    if may_number and all(map(str.isdecimal, column)) and len(set(column)) == len(column) > 2:
        counts = column[0] in ("0", "1") and (np.diff(column.astype(float)) == 1).all()
        if ID_NAME.fullmatch(name) or (leftmost and counts):
            return "row numbers; --keep includes it"
    return None


def to_numbers(text: pd.DataFrame, decimal: str, transpose: bool, gaps: bool, notes: list[Note]) -> pd.DataFrame:
    """Read the cells as numbers, with a variable in each column. Text among them is an error."""
    cells = text.to_numpy()

    def cell_name(i: int, k: int) -> str:
        if line := text.index[i][1]:
            return f"column {text.columns[k]!r}, row {i + 1} (line {line})"
        return f"variable {text.columns[k]!r} of sample number {i + 1}"

    values = np.empty(cells.shape)
    sides = np.zeros(cells.shape, np.int8)
    # The cells lie in memory row by row, and a long table is read several times faster in that order.
    if (plain := _plain_numbers(cells.ravel(), decimal)) is not None:
        values = plain.reshape(cells.shape)
    for k, column in enumerate(cells.T if plain is None else ()):
        parsed = _parsed(column, decimal)
        if isinstance(parsed, list) and None in parsed:
            sides[:, k] = [side_of(cell) for cell in column]
            if strays := [i for i, number in enumerate(parsed) if number is None and not sides[i, k]]:
                raise InputError(f"{cell_name(strays[0], k)} {_stray_text(text, strays[0], k, decimal, transpose)}")
        values[:, k] = parsed
    if sides.any():
        notes.append(censored_note(int(np.count_nonzero(sides)), cells[sides != 0][0]))
        for own, its_sides in zip(*((values, sides) if transpose else (values.T, sides.T)), strict=True):
            own[:] = tied_at_limits(own, its_sides) if its_sides.any() else own
    if np.isinf(values).any():
        raise InputError(f"{cell_name(*np.argwhere(np.isinf(values))[0])} holds infinity")
    if np.isnan(values).any() and not gaps:
        raise InputError(
            f"{cell_name(*np.argwhere(np.isnan(values))[0])} has a missing value ({np.isnan(values).sum()} in all); "
            f"--drop-missing drops such {'samples' if transpose else 'rows'}, and `spacejam infer` uses them"
        )
    return _by_variable(values, text, transpose)


def _stray_text(text: pd.DataFrame, i: int, k: int, decimal: str, transpose: bool) -> str:
    """Say what to do about text among numbers. If its row has no number at all, the row is to blame."""
    found = f"holds the text {text.iat[i, k]!r} among numbers"
    if text.shape[1] > 2 and not any(map(is_number, text.iloc[i])):
        remedy = to_pass(drop=[text.index[i][0]]) if transpose else to_pass(drop_rows=[i + 1])
        return f"{found}, and that row has no number; if it is no measurement, {remedy}"
    remedy = to_pass(missing=[text.iat[i, k]])
    return f"{found}; correct it, leave the column out with --drop or, if it stands for a missing value, {remedy}"


def numbers_or_missing(text: pd.DataFrame, decimal: str, transpose: bool) -> pd.DataFrame:
    """Read the cells as `to_numbers` does, but with a missing value for whatever is no number."""
    values = np.array([_parsed(column, decimal) for column in text.to_numpy().T], float).T
    return _by_variable(values, text, transpose)


def _parsed(column: np.ndarray, decimal: str) -> np.ndarray | list[float | None]:
    """Parse a column all at once if its numbers are plain, and else cell by cell, with None for text."""
    plain = _plain_numbers(column, decimal)
    return [parse(cell, decimal) for cell in column] if plain is None else plain


def _plain_numbers(cells: np.ndarray, decimal: str) -> np.ndarray | None:
    if decimal == "." and "_" not in "".join(cells):  # float() takes 1_2 for 12
        with suppress(ValueError):
            return cells.astype(float)
    return None


def _by_variable(values: np.ndarray, text: pd.DataFrame, transpose: bool) -> pd.DataFrame:
    if transpose:
        return pd.DataFrame(values.T, columns=list(text.index.get_level_values(0)))
    return pd.DataFrame(values, columns=list(text.columns))
