"""The cells of an .xlsx workbook. Only those with a value count, so formatting far away costs nothing."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from spacejam.core.errors import InputError
from spacejam.core.limits import require_memory

Rows = dict[int, dict[int, str | None]]  # by row and column, from 1; None is a formula that was never calculated


def sheet_rows(content: bytes, name: str | None, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The rows of the one sheet that holds a table, with their numbers."""
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_memory(8 * sum(member.file_size for member in archive.infolist()), "reading it")
    try:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (KeyError, ValueError, SyntaxError):
        raise InputError("is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV") from None
    wanted = [s for s in book.worksheets if s.title == name or (name is None and s.sheet_state == "visible")]
    try:
        sheets = {sheet.title: _values(content, book, sheet) for sheet in wanted}
    except (IndexError, ValueError, SyntaxError) as error:
        raise InputError(f"is a damaged workbook: {error}") from None
    tables = [title for title, rows in sheets.items() if sum(len(row) > 1 for row in rows.values()) > 1]
    if len(tables) != 1:
        found = "several sheets with tables" if tables else f"no table{f' on a sheet {name!r}' if name else ''}"
        raise InputError(f"has {found}; choose one of {', '.join(map(repr, book.sheetnames))} with --sheet")
    if len(book.sheetnames) > 1:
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


def _values(content: bytes, book: Any, sheet: Any) -> Rows:
    """Read a sheet by openpyxl's private parser, or by its public rows if that has changed."""
    try:
        return _parsed_values(book, sheet)
    except (ImportError, AttributeError, TypeError):
        return _public_values(content, sheet)


def _public_values(content: bytes, sheet: Any) -> Rows:
    """Read the sheet twice, for its values and for its formulas. Rows are padded to their last style, which is slow."""
    from openpyxl import load_workbook

    formulas = load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
    for view in (sheet, formulas):
        view.reset_dimensions()
    rows: Rows = {}
    for number, (saved, written) in enumerate(zip(sheet.iter_rows(), formulas.iter_rows(), strict=True), 1):
        for column, (cell, source) in enumerate(zip(saved, written, strict=True), 1):
            if cell.value not in (None, "") or (source.data_type == "f" and cell.data_type not in ("s", "str")):
                rows.setdefault(number, {})[column] = _text(cell.value)
    return rows


def _parsed_values(book: Any, sheet: Any) -> Rows:
    """Read only the cells that the file lists."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> dict[str, Any]:
            # A formula that gave empty text has the type "str".
            formula = element.find(FORMULA_TAG) is not None and element.get("t") != "str"
            return super().parse_cell(element) | {"formula": formula}

    rows: Rows = {}
    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        for number, cells in parser.parse():
            if row := {c["column"]: _text(c["value"]) for c in cells if c["formula"] or c["value"] not in (None, "")}:
                rows[number] = row
    return rows


def _text(value: object) -> str | None:
    if isinstance(value, float):  # it gets an exponent, so that 1.234 cannot be taken for a thousand and more
        return re.sub(r"(\.\d{3})$", r"\1e0", repr(value))
    return None if value is None else str(value)
