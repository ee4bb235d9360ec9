"""Numbers as they are written in cells."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from spacejam.core.data.censored import side_of
from spacejam.core.errors import InputError

Lines = Iterable[tuple[int, list[str]]]  # rows of cells, each with its line in the file
MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "#null!", "-", ".", "?"}
_TRUTH = {"true": 1.0, "false": 0.0}
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # two ways in which spreadsheets write negatives
_PLAIN = re.compile(r"[+-]?\d+([.,]\d+)?([eE]\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}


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
