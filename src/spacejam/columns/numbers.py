"""Numbers as they are written in cells."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.data.frames import labelled_numbers
from spacejam.core.errors import InputError, counted

Lines = Iterable[tuple[int, list[str]]]  # rows of cells, each with its line in the file
MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "#null!", "-", ".", "?"}
_TRUTH = {"true": 1.0, "false": 0.0}
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # two ways in which spreadsheets write negatives
_PLAIN = re.compile(r"[+-]?\d+([.,]\d+)?([eE]\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_LIMIT = r"(?:[lu]?lo[dq]|[mi]?dl|[lu]?ql|lo?r|l?ld|[\w ]*limit[\w ]*|detection|range|curve)"
_BELOW = re.compile(
    rf"(?i)(?:<=?|≤|below|under) ?(?:the )?(?:{_LIMIT}|\d[\d.,]*(?:e-?\d+)?|0?[.,]\d+)"
    r"|b(?:dl|ld|lod|loq|lq|ql)|n\.?d\.?|not detected|non-?detect|undetect(?:ed|able)|oor ?<"
)
_ABOVE = re.compile(rf"(?i)(?:>=?|≥|above|over) ?(?:the )?(?:{_LIMIT}|\d[\d.,]*(?:e\+?\d+)?)|a(?:dl|loq|lq|ql)|oor ?>")


def parse(cell: str, decimal: str) -> float | None:
    """The number, NaN if it is missing, or None if the cell is text."""
    cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").lower()
    if cell in MISSING or cell in _TRUTH:
        return _TRUTH.get(cell, float("nan"))
    if negative := _ACCOUNTING.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(r"[' ,]" if decimal == "." else r"[' .]", "", cell)
    if "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def is_value(cell: str) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None or side_of(cell) != 0


def is_number(cell: str) -> bool:
    return cell.lower() not in MISSING and is_value(cell)


def decimal_mark(kept: Lines, separator: str, whole_file: Lines = ()) -> str:
    """Return the mark that the `kept` cells prove. Where 1,234 could be either, it asks rather than guesses.

    Cells that were left out cannot make the marks mixed, but the `whole_file` may still settle such a doubt.
    """
    kept = list(kept)
    commas = [
        (line, cell) for line, row in kept for cell in row if "," in cell and is_value(cell) and not side_of(cell)
    ]
    if not commas and separator != ";":
        return "."
    comma, point = _proofs(kept)
    if comma and point:
        raise InputError(f"mixes decimal marks: {comma[1]!r} on line {comma[0]} and {point[1]!r} on line {point[0]}")
    if not comma and not point:
        comma, point = _proofs(list(whole_file))
    if bool(comma) != bool(point):
        return "," if comma else "."
    if commas and separator != ";":
        line, cell = commas[0]
        raise InputError(f"{cell!r} on line {line} could have a decimal or a thousands comma; set --decimal")
    return "," if commas else "."


def _proofs(rows: list[tuple[int, list[str]]]) -> tuple[tuple[int, str] | None, ...]:
    """Find the first number that only a decimal comma explains, and the first that only a point does, by line."""

    def first(mark: str, other: str) -> tuple[int, str] | None:
        marked = ((line, cell) for line, row in rows for cell in row if mark in cell and not side_of(cell))
        return next(((line, cell) for line, cell in marked if parse(cell, other) is None and is_value(cell)), None)

    return first(",", "."), first(".", ",")


def as_labels(cells: np.ndarray, numbers: np.ndarray) -> list[str | None] | None:
    """Return a column's cells if they tell apart what its numbers do not, as 1.1 and 1.10 or long IDs do; else None.

    They get a decimal point, so that they can still be read as numbers.
    """
    is_seen = ~np.isnan(numbers)
    written = set(cells[is_seen])
    if len(written) == len(np.unique(numbers[is_seen])) or not all(map(_PLAIN.fullmatch, written)):
        return None
    if any(
        parse(cell.replace(",", "."), ".") != number
        for cell, number in zip(cells[is_seen], numbers[is_seen], strict=True)
    ):
        return None  # its commas group thousands
    return [cell.replace(",", ".") if seen else None for cell, seen in zip(cells, is_seen, strict=True)]


def side_of(cell: object) -> int:
    """Return -1 for a cell below a limit, 1 for one above, and 0 for any other."""
    if not isinstance(cell, str):
        return 0
    return -1 if _BELOW.fullmatch(cell.strip()) else int(bool(_ABOVE.fullmatch(cell.strip())))


def tied_at_limits(values: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Give one variable's cells below a limit a common value under all its others, and likewise above.

    A positive variable's floor is half its least value, as is usual. One with no measured value is all missing values.
    """
    measured = values[(sides == 0) & ~np.isnan(values)]
    if not len(measured):
        return np.full(len(values), np.nan)
    step = measured.std() / 2 or 1.0
    floor = measured.min() / 2 if measured.min() > 0 else measured.min() - step
    return np.select([sides < 0, sides > 0], [floor, measured.max() + step], values)


def censored_note(cells: int, example: object) -> str:
    return (
        f"read {counted(cells, 'cell')} such as {example!r} as beyond a limit of detection, tied at the variable's end"
    )


def as_numbers(name: Any, column: pd.Series, notes: list[Note]) -> np.ndarray | None:
    """Return the column as doubles, or None if it holds mostly words. A stray word among numbers is an error."""
    if column.dtype.kind == "c":
        raise InputError(f"column {name!r} is complex, which is not supported")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return None
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu" and not np.isinf(column.values).any():
        return column.to_numpy(float)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    is_word = np.isnan(numbers) & column.notna().to_numpy()
    if is_word.any() and labelled_numbers(column.dropna().unique()):
        return None
    sides = np.zeros(len(column), int)
    if is_word.sum() < column.count():  # beside numbers, <LOD is a measurement
        sides[is_word] = [side_of(cell) for cell in column[is_word]]
    is_word &= sides == 0
    if 2 * is_word.sum() > column.count():
        return None
    if sides.any():
        notes.append(f"in {name!r}, {censored_note(int(np.count_nonzero(sides)), column[sides != 0].iloc[0])}")
        numbers = tied_at_limits(numbers, sides)
    bad_rows = np.flatnonzero(is_word | np.isinf(numbers))
    if bad_rows.size:
        row = bad_rows[0]
        what = f"the text {column.iloc[row]!r} among numbers" if is_word[row] else "infinity"
        raise InputError(f"column {name!r} holds {what} in row {row}, counting from 0")
    return numbers
