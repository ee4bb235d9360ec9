"""From a file to rows of text cells, whatever its container, encoding and separator."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from spacejam.core.errors import InputError
from spacejam.core.files import decode
from spacejam.core.limits import memory_limit, require_memory
from spacejam.tables.numbers import is_value

SEPARATORS = "\t;,| "
MEMORY_PER_BYTE = 20  # of text, once each cell is a Python string


@dataclass
class Cells:
    rows: list[list[str]]  # none of them blank
    lines: list[int]  # where each row is in the file, from 1
    separator: str = ""
    notes: list[str] = field(default_factory=list)


def read_cells(path: Path, encoding: str | None = None, sheet: str | None = None) -> Cells:
    cells = Cells([], [])
    try:
        content = _content(path)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old or encrypted Excel file; save it as .xlsx or CSV")
        rows = _sheet(content, sheet, cells) if content.startswith(b"PK\x03\x04") else _text(content, encoding, cells)
        for line, row in rows:
            row = [cell.strip() for cell in row]
            if any(row) and not row[0].startswith("```"):
                cells.rows.append(row)
                cells.lines.append(line)
    except (OSError, EOFError, csv.Error, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if not cells.rows:
        raise InputError("is empty")
    return cells


def _content(path: Path) -> bytes:
    require_memory(MEMORY_PER_BYTE * path.stat().st_size, "reading it")
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        return content
    packed = io.BytesIO(content)
    with gzip.open(packed) as stream:
        content = stream.read(int(min(memory_limit() / MEMORY_PER_BYTE, 1100 * len(content))) + 1)
    # If that stopped short, the share of the archive that it took tells the full size.
    require_memory(MEMORY_PER_BYTE * len(content) * len(packed.getvalue()) / packed.tell(), "reading it")
    return content


def _text(content: bytes, encoding: str | None, cells: Cells) -> Iterator[tuple[int, list[str]]]:
    text, guess = decode(content, encoding)
    if guess:
        cells.notes.append(f"the file is not valid UTF-8 and was read as {guess}; if names look wrong, set --encoding")
    lines = io.StringIO(text, newline=None).readlines()
    sample = [line for line in lines[-200:] if line.strip(SEPARATORS + "\n")][-20:]
    cells.separator = max(SEPARATORS, key=lambda separator: _plausibility(sample, separator))
    yield from _split(lines, cells.separator)


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _plausibility(lines: list[str], separator: str) -> tuple[float, int]:
    """How much of the sample a separator turns into numbers. csv.Sniffer is misled by decimal commas."""
    try:
        rows = [row for _, row in _split(lines, separator) if len(row) > 1]
    except csv.Error:
        return 0.0, 0
    shares = [sum(is_value(cell.strip()) for cell in row[:50]) / len(row[:50]) for row in rows]
    return round(sum(shares), 6), len(rows)


def _sheet(content: bytes, name: str | None, cells: Cells) -> Iterator[tuple[int, list[str]]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_memory(4 * sum(member.file_size for member in archive.infolist()), "reading it")
    try:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (KeyError, ValueError, SyntaxError):
        raise InputError("is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV") from None
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly
        if sheet.title == name or (name is None and sheet.sheet_state == "visible"):
            rows = [["" if value is None else _cell_text(value) for value in row] for row in sheet.values]
            sheets[sheet.title] = rows
    tables = [title for title, rows in sheets.items() if sum(sum(map(bool, row)) > 1 for row in rows) > 1]
    if len(tables) != 1:
        found = "several sheets with tables" if tables else f"no table{f' on a sheet {name!r}' if name else ''}"
        raise InputError(f"has {found}; choose one of {', '.join(map(repr, book.sheetnames))} with --sheet")
    if len(book.sheetnames) > 1:
        cells.notes.append(f"read the sheet {tables[0]!r}")
    width = max(map(len, sheets[tables[0]]))
    return enumerate((row + [""] * (width - len(row)) for row in sheets[tables[0]]), 1)


def _cell_text(value: object) -> str:
    # A number gets an exponent, so that 1.234 cannot be taken for a thousand and more.
    return re.sub(r"(\.\d{3})$", r"\1e0", repr(value)) if isinstance(value, float) else str(value)
