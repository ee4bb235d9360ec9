"""Find the header and the data among a file's rows."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spacejam.columns.numbers import is_number, is_value, parse
from spacejam.core.errors import InputError, listing
from spacejam.tables.text.cells import Cells

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
_DESCRIPTOR = re.compile(
    r"(?i)#.*:.*|#?\s*(units?|(data )?types?|class|format|[lu]?lo[dq]\b.*|(detection )?limit.*|missing (data|value).*"
    r"|totals?|sum|mean|average|median|sd|st(d\.? ?)?dev.*|cv%?|%cv|min(imum)?|max(imum)?)"
)
ID_NAME = re.compile(
    r"(?i:(.*[\W_])?id|index|rownames|caseid|(sample|subject|patient|cell|gene|row)s?(id|[\W_]?(no|number))?)|.*[a-z]I[Dd]"
)


@dataclass
class Layout:
    header: list[str] | None
    rows: list[list[str]]  # all of one length
    lines: list[int]
    above: list[list[str]] = field(default_factory=list)  # the full rows between the header and the data

    @cached_property
    def grid(self) -> np.ndarray:
        return np.array(self.rows, dtype=object)

    @property
    def names(self) -> list[str]:
        return self.header or [f"V{k + 1}" for k in range(self.grid.shape[1])]


def is_about_columns(label: str) -> bool:
    """Say whether a row's label shows it to describe the columns, as one of types, units or limits does."""
    return bool(_DESCRIPTOR.fullmatch(label))


def find_layout(cells: Cells, header_line: int | None, mixed: bool = False, has_header: bool = False) -> Layout:
    """`header_line` counts from 1; 0 says that there is none, and None asks us to tell. `mixed` allows all words.

    With `has_header`, the first full row is the header whatever it holds.
    """
    rows, lines = cells.rows, cells.lines
    while len(rows) > 2 and next(cell for cell in rows[-1] if cell).lower().rstrip(":") in _TOTALS:
        cells.notes.append(f"skipped line {lines[-1]}, which sums up the others")
        rows, lines = rows[:-1], lines[:-1]
    tail = rows[len(rows) // 2 :][-50:]
    width = Counter(map(len, tail)).most_common(1)[0][0]
    tail = [row for row in tail if len(row) == width]
    numeric = [k for k in range(width) if 2 * sum(is_number(row[k]) for row in tail) >= len(tail)]
    if width < 2:
        raise InputError("has only one column; a graph needs two or more, parted by commas, semicolons, tabs or spaces")
    # Where numbers cannot tell the header from the data, it is the first full row.
    if has_header or (mixed and 2 * len(numeric) < width):
        full = (i for i, row in enumerate(rows) if len(row) >= width - 1 and _is_full(row, rows[i + 1 : i + 2], width))
        top = lines.index(header_line) if header_line in lines else -1 if header_line == 0 else next(full, 0)
        if has_header and header_line is None and _is_wide_heading(rows[top:], width):
            top += 1
        if top > 0:
            cells.notes.append(f"skipped line {listing(lines[:top])} above the data")
        if top >= 0 and top + 1 < len(rows) and is_about_columns(rows[top + 1][0]):  # it may stop short
            rows = [*rows[: top + 1], (rows[top + 1] + [""] * width)[:width], *rows[top + 2 :]]
        body = [_fitted(row, line, width) for row, line in zip(rows[top + 1 :], lines[top + 1 :], strict=True)]
        return Layout(None if top < 0 else _names(rows[top], lines[top], body, width), body, lines[top + 1 :])
    if not numeric:
        raise InputError("has no rows of numbers")

    def is_data(row: list[str]) -> bool:
        """Mostly numbers or missing values where numbers belong. A title, padded with empty cells, has no number."""
        found = [row[k] for k in numeric if k < len(row)]
        return 2 * sum(map(is_value, found)) > len(numeric) and any(map(is_number, found))

    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows) - 1)
    if header_line is None:
        header = _header_above(cells, first, width)
        if header is None and _is_numeric_header(rows[first:], lines[first], numeric, width):
            header = first
    elif header_line and header_line not in lines:
        raise InputError(f"line {header_line}, given as the header, is blank or beyond the end")
    else:
        header = lines.index(header_line) if header_line else None
    if header is not None:
        # Only a row of pure text, such as units, may be passed over below the header.
        first = next(
            (i for i in range(header + 1, len(rows)) if any(is_number(c) for c in rows[i]) or i >= first), len(rows)
        )
    if skipped := [lines[i] for i in range(first) if i != header]:
        cells.notes.append(f"skipped line {listing(skipped)} above the data")
    body = [_fitted(row, line, width) for row, line in zip(rows[first:], lines[first:], strict=True)]
    if header is None:
        return Layout(None, body, lines[first:])
    above = [row for row in rows[header + 1 : first] if len(row) == width]
    return Layout(_names(rows[header], lines[header], body, width), body, lines[first:], above)


def _is_full(row: list[str], below: list[list[str]], width: int) -> bool:
    """Say whether a row names over half of the columns, or starts a header whose blanks the next row fills."""
    filled = sum(map(bool, row))
    if filled < 2 or not row[0] or not below or below[0][0]:
        return 2 * filled > width or (width == 2 and bool(row[-1]) and not row[0])
    return 2 * sum(bool(own or second) for own, second in zip(row, below[0], strict=False)) > width


def _is_wide_heading(rows: list[list[str]], width: int) -> bool:
    """Say whether the first row has blanks, and stands over a full row of names, under which there are numbers."""
    if len(rows) < 3 or "" not in rows[0][1:width]:
        return False
    names = rows[1][:width]
    return all(names) and not any(map(is_number, names)) and any(map(is_number, rows[2]))


def _header_above(cells: Cells, first: int, width: int) -> int | None:
    """The row above the data that names the most columns."""
    counts = [len(set(_uncommented(row)) - {""}) if len(row) <= width + 1 else 0 for row in cells.rows[:first]]
    if 2 * max(counts, default=0) <= sum(map(bool, cells.rows[first])):
        full = [i for i in range(first) if len(cells.rows[i]) >= width and all(cells.rows[i][1:width])]
        return full[-1] if full else None  # a header with repeated names or too many, which is refused later
    best = [i for i, count in enumerate(counts) if count == max(counts)]
    if len(best) > 1 and (starts := [i for i in best if is_about_columns(cells.rows[i][0])]) in (best[1:], [best[-1]]):
        best = [i for i in best if i not in starts]
    if len(best) > 1:
        raise InputError(f"line {listing(cells.lines[i] for i in best)}: each could be the header; set --header-line")
    return best[0]


def _is_numeric_header(rows: list[list[str]], line: int, numeric: list[int], width: int) -> bool:
    """Whether a first row of numbers names the columns, as pandas' 0, 1, 2 or a row of gene numbers do."""
    names = [cell for cell in (rows[0][k] for k in numeric if k < len(rows[0])) if cell]
    if len(names) > 1 and 0 not in numeric and ID_NAME.fullmatch(rows[0][0]):
        return True
    if not all(map(str.isdigit, names)):
        _refuse_measured_names(rows, line, numeric)
    if not all(map(str.isdigit, names)) or len(set(names)) < len(names):
        return False
    counting = len(names) > 1 and [int(name) - int(names[0]) for name in names] == list(range(len(names)))
    whole = any(all(row[k].isdigit() for k in numeric if k < len(row)) for row in rows[1:50])
    if len(rows[0]) < width or not rows[0][0] or (counting and int(names[0]) <= 1 and (not whole or len(names) > 5)):
        return True
    if not whole:
        raise InputError(
            f"line {line} holds only whole numbers, unlike the rest, so it may name the columns; "
            f"set --header-line {line} if it does, or --header-line 0 if it is data"
        )
    return False


def _refuse_measured_names(rows: list[list[str]], line: int, numeric: list[int]) -> None:
    """Columns may be named by mass or wavelength. Such names are in order, and far from the values below them."""
    table = np.array([[parse(row[k], ".") for k in numeric] for row in rows[:200] if len(row) > numeric[-1]], float)
    if len(numeric) < 4 or len(table) < 10 or len(rows[0]) <= numeric[-1]:
        return
    first, low, high = table[0], np.fmin.reduce(table[1:]), np.fmax.reduce(table[1:])
    in_order = (np.diff(first) > 0).all() or (np.diff(first) < 0).all()
    if in_order and np.mean((first < low) | (first > high)) >= 0.75:
        raise InputError(
            f"line {line} is unlike the rest, so it may name the columns; "
            f"set --header-line {line} if it does, or --header-line 0 if it is data"
        )


def _uncommented(row: list[str]) -> list[str]:
    """NumPy writes '# ' before a header."""
    return [row[0].removeprefix("# "), *row[1:]]


def _names(row: list[str], line: int, body: list[list[str]], width: int) -> list[str]:
    row = row[1:] if row[0] == "#" and len(row) > width else _uncommented(row)
    if len(row) == width - 1:  # R leaves out the name above its row names
        row = ["", *row] if any(cells[-1] for cells in body) else [*row, ""]
    return _fitted(row, line, width)


def _fitted(row: list[str], line: int, width: int) -> list[str]:
    if len(row) < width or any(row[width:]):
        raise InputError(f"line {line} has {len(row)} field(s), where the table has {width}: {listing(row, 4)}")
    return row if len(row) == width else row[:width]
