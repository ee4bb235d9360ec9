"""From a file to a table, with a note of everything that was set aside."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from spacejam.core.errors import InputError, unknown
from spacejam.tables import frames
from spacejam.tables.cells import read_cells
from spacejam.tables.columns import measurements, to_numbers, word_columns
from spacejam.tables.dialects import recognise
from spacejam.tables.formats import read_format
from spacejam.tables.layout import find_layout
from spacejam.tables.numbers import decimal_mark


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
    missing: Sequence[str] = (),
    drop_rows: Sequence[int] = (),
    top: int | None = None,
    mixed: bool = False,
    named: Sequence[str] = (),
) -> Table:
    """Read a table in any form that docs/tables.md lists. Most keywords are `spacejam fit`'s options.

    `mixed` keeps gaps and columns of words, for `infer`. The `named` columns are kept whatever they hold, and may
    be among a file's annotations of its rows.
    """
    try:
        if decimal not in (None, ".", ","):
            raise unknown("decimal mark", decimal, ["'.'", "','"])
        if source := read_format(Path(path), None if keep or transpose else top):
            if transpose:
                raise InputError("says itself which are its variables, so --transpose does not apply")
            data, notes = frames.from_source(source, keep, drop, mixed, named), source.notes
        else:
            cells = read_cells(Path(path), encoding, sheet)
            notes = cells.notes
            if dialect := recognise(cells):
                header_line, transpose = dialect.header_line, transpose or dialect.variables_in_rows
                drop = [*drop, *(name for name in dialect.annotations if name not in keep)]
                notes.append(dialect.note)
            layout = find_layout(cells, header_line, mixed and not transpose)
            decimal = decimal or decimal_mark(zip(layout.lines, layout.rows, strict=True), cells.separator)
            ids_first = dialect is not None and dialect.variables_in_rows
            text = measurements(
                layout, [*keep, *named] if keep else (), drop, transpose, notes, mixed, named, ids_first
            )
            if missing:
                text = text.mask(text.isin(list(missing)), "")
            words = word_columns(text, named, decimal) if mixed and not transpose else {}
            numbers = to_numbers(
                text.drop(columns=list(words)), decimal, transpose, drop_missing or mixed or bool(drop_rows)
            )
            data = numbers.assign(**words)[list(text)] if words else numbers
        data = frames.without_rows(frames.without_codes(data, missing), drop_rows)
        if top is not None:
            data = frames.top_columns(data, top, named, notes)
        return Table(data if mixed and not drop_missing else frames.complete_rows(data, drop_missing, notes), notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
