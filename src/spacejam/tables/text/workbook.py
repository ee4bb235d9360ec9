"""The cells of an .xlsx workbook. Only those with a value count, so formatting far away costs nothing."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import get_column_letter

from spacejam.core.advice import Note
from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory

Rows = dict[int, dict[int, str | None]]  # by row and column, from 1; None is a formula that was never calculated
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")


def sheet_rows(content: bytes, name: str | None, notes: list[Note]) -> Iterator[tuple[int, list[str]]]:
    """The rows of the one sheet that holds a table, with their numbers."""
    try:
        names, sheets = _sheets(content, name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many ways to fail
        raise InputError(f"is a damaged workbook: {error}") from None
    tables = [title for title, rows in sheets.items() if sum(len(row) > 1 for row in rows.values()) > 1]
    if len(tables) != 1:
        found = "several sheets with tables" if tables else f"no table{f' on a sheet {name!r}' if name else ''}"
        raise InputError(f"has {found}; choose one of {', '.join(map(repr, names))} with --sheet")
    if len(names) > 1:
        notes.append(f"read the sheet {tables[0]!r}")
    rows = sheets[tables[0]]
    if blank := next(((i, k) for i, row in rows.items() for k, text in row.items() if text is None), None):
        raise InputError(
            f"cell {get_column_letter(blank[1])}{blank[0]} holds a formula whose value was never saved; "
            "open the workbook in a spreadsheet program and save it again"
        )
    width = max(map(max, rows.values()))
    require_memory(50.0 * width * len(rows), f"reading its {len(rows)} rows, out to column {get_column_letter(width)},")
    return ((i, [row.get(k) or "" for k in range(1, width + 1)]) for i, row in rows.items())


def _sheets(content: bytes, name: str | None) -> tuple[list[str], dict[str, Rows]]:
    """Return the names of all sheets, and the cells of the named one, or else of each visible one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_memory(8 * sum(member.file_size for member in archive.infolist()), "reading it")
        parts = [part for part in archive.namelist() if part.endswith(".xml")]
        has_formulas = any(_FORMULA.search(archive.read(part)) for part in parts)
    try:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (KeyError, ValueError, SyntaxError):
        raise InputError("is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV") from None
    wanted = [s for s in book.worksheets if s.title == name or (name is None and s.sheet_state == "visible")]
    return book.sheetnames, {sheet.title: _values(content, sheet, has_formulas) for sheet in wanted}


def _values(content: bytes, sheet: Any, has_formulas: bool) -> Rows:
    """Read the cells that hold something. A formula whose value was never saved reads as empty, so look for those."""
    rows: Rows = {number: {k: _text(value) for k, value in row.items()} for number, row in _filled(sheet)}
    if not has_formulas:
        return rows
    written = load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
    unsaved = {number: row.keys() - rows.get(number, {}).keys() for number, row in _filled(written)}
    unsaved = {number: columns for number, columns in unsaved.items() if columns}
    for number, cells in enumerate(sheet.iter_rows(max_row=max(unsaved)) if unsaved else (), 1):
        for k in unsaved.get(number, ()):
            if cells[k - 1].data_type not in ("s", "str"):  # the type of a formula that gave empty text
                rows.setdefault(number, {})[k] = None
    return rows


def _filled(sheet: Any) -> Iterator[tuple[int, dict[int, Any]]]:
    """Yield each row that holds something, with its number and its values by column."""
    sheet.reset_dimensions()  # the stated size reaches to the farthest cell that was ever formatted
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count = len(values) - values.count(None)
        filled = ((k, value) for k, value in enumerate(values, 1) if value is not None)
        if row := {k: value for k, value in islice(filled, count) if value != ""}:
            yield number, row


def _text(value: object) -> str | None:
    if isinstance(value, float):  # it gets an exponent, so that 1.234 cannot be taken for a thousand and more
        return re.sub(r"(\.\d{3})$", r"\1e0", repr(value))
    return None if value is None else str(value)
