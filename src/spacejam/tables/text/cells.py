"""From a file to rows of text cells, whatever its container, encoding and separator."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mode

from spacejam.columns.numbers import is_value
from spacejam.core.advice import Note
from spacejam.core.errors import InputError
from spacejam.core.files import decode
from spacejam.core.limits import memory_limit, require_memory

SEPARATORS = "\t;,| "
# These programs' headers show their separator. Their other cells, such as the starts of a gene's exons, hold lists.
_KNOWN_HEADER = re.compile(r'^"?(?:Geneid"?([\t,;])"?Chr|#OTU ID"?([\t,;]))', re.MULTILINE)
MEMORY_PER_BYTE, MEMORY_PER_CELL, MEMORY_PER_LINE = 8, 120, 400  # measured; each cell becomes a Python string


@dataclass
class Cells:
    rows: list[list[str]]  # none of them blank
    lines: list[int]  # where each row is in the file, from 1
    separator: str = ""
    notes: list[Note] = field(default_factory=list)
    ids_first: bool = False  # the first column is known to name the rows
    categorical: list[str] = field(default_factory=list)  # the columns that the file declares to be categories


def read_cells(path: Path, encoding: str | None = None, sheet: str | None = None) -> Cells:
    cells = Cells([], [])
    try:
        content = file_content(path)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an old or encrypted Excel file; save it as .xlsx or CSV")
        if content.startswith(b"PK\x03\x04"):
            from spacejam.tables.text.workbook import sheet_rows  # openpyxl is slow to import

            rows = sheet_rows(content, sheet, cells.notes)
        else:
            rows = _text(content, encoding, cells)
        for line, row in rows:
            row = [cell.strip() for cell in row]
            if any(row) and not row[0].startswith("```"):
                cells.rows.append(row)
                cells.lines.append(line)
    except (OSError, EOFError, csv.Error, zlib.error) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if not cells.rows:
        raise InputError("is empty")
    return cells


def file_content(path: Path) -> bytes:
    """Return the file's bytes, unpacked if it is gzipped."""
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
    lines_in_all = max(content.count(b"\n"), content.count(b"\r"))
    # Spaces separate cells only where nothing else does, and then a run of them counts once.
    cells_in_all = max(map(content.count, SEPARATORS[:-1].encode())) + lines_in_all
    if cells_in_all < 2 * lines_in_all + 100:
        cells_in_all += content.count(b" ") - content.count(b"  ")
    needed = MEMORY_PER_BYTE * len(content) + MEMORY_PER_CELL * cells_in_all + MEMORY_PER_LINE * lines_in_all
    require_memory(needed, f"reading its {cells_in_all:,} cells")
    text, guess = decode(content, encoding)
    if guess:
        cells.notes.append(f"the file is not valid UTF-8 and was read as {guess}; if names look wrong, set --encoding")
    lines = io.StringIO(text, newline=None).readlines()
    cells.separator = _separator(lines)
    yield from _split(lines, cells.separator)


def _separator(lines: list[str]) -> str:
    if header := _KNOWN_HEADER.search("".join(lines[:20])):
        return header[1] or header[2]
    sample = [line for line in lines[-200:] if line.strip(SEPARATORS + "\n")][-20:]
    best = max(SEPARATORS, key=lambda separator: _plausibility(sample, separator))
    if not sample:
        return best
    first = next((line for line in lines if not line.startswith("#")), "")
    # Among words, decimal commas or the spaces in names such as "Gene 1" may be all that parts off a number.
    for other in SEPARATORS[:-1]:
        is_in_header = any(other in line and best not in line for line in (lines[0], first))
        is_doubtful = is_in_header or (best == " " and _cuts_names(sample, other))
        if is_doubtful and _is_rectangle([first, *sample], other):
            return other
    return best


def _cuts_names(lines: list[str], separator: str) -> bool:
    """Say whether spaces would leave mostly words, with the other separator inside a word of every line."""
    rows = [re.split(" +", line.strip()) for line in lines]
    words = [[cell for cell in row if not all(map(is_value, cell.split()))] for row in rows]
    is_mostly_words = 2 * sum(map(len, words)) > sum(map(len, rows))
    return is_mostly_words and all(separator in "".join(own) for own in words)


def _is_rectangle(lines: list[str], separator: str) -> bool:
    """Say whether a separator gives all lines but comments one number of cells, which is at least two."""
    try:
        widths = {len(row) for _, row in _split([line for line in lines if not line.startswith("#")], separator)}
    except csv.Error:
        return False
    return len(widths) == 1 and min(widths) > 1


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _plausibility(lines: list[str], separator: str) -> tuple[float, int]:
    """Measure how much of the sample a separator turns into a rectangle of numbers.

    csv.Sniffer is misled by decimal commas. A list within a cell, such as 1;1;1, gives rows of many lengths.
    """
    try:
        rows = [row for _, row in _split(lines, separator) if len(row) > 1]
    except csv.Error:
        return 0.0, 0
    usual_length = mode(map(len, rows)) if rows else 0
    rows = [row for row in rows if len(row) == usual_length]
    shares = [sum(is_value(cell.strip()) for cell in row[:50]) / len(row[:50]) for row in rows]
    return round(sum(shares), 6), len(rows)
