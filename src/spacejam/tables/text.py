"""Select from the cells of delimited text or of a workbook, and read them as numbers or words."""

from dataclasses import replace

import pandas as pd

from spacejam.tables.cells import Cells
from spacejam.tables.columns import measurements, numbers_or_gaps, to_numbers, word_columns
from spacejam.tables.dialects import recognise
from spacejam.tables.layout import find_layout
from spacejam.tables.numbers import decimal_mark
from spacejam.tables.wanted import Wanted


def from_cells(
    cells: Cells, wanted: Wanted, header_line: int | None, decimal: str | None, allow_gaps: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the wanted columns and, if depth must be measured on them, those that `keep` left out as well."""
    ids_first = False
    if dialect := recognise(cells, decimal):
        header_line = dialect.header_line
        ids_first = dialect.variables_in_rows
        unasked = [name for name in dialect.annotations if name not in [*wanted.keep, *wanted.named]]
        wanted = replace(wanted, transpose=wanted.transpose or ids_first, drop=[*wanted.drop, *unasked])
        cells.notes.append(replace(dialect, annotations=unasked).note)
    has_words = wanted.mixed and not wanted.transpose
    layout = find_layout(cells, header_line, has_words)

    def select(keep: list[str], notes: list[str], mixed: bool) -> pd.DataFrame:
        text = measurements(layout, keep, wanted.drop, wanted.transpose, notes, mixed, wanted.named, ids_first)
        return text.mask(text.isin(list(wanted.missing)), "") if wanted.missing else text

    text = select([*wanted.keep, *wanted.named] if wanted.keep else [], cells.notes, wanted.mixed)
    kept_rows = zip(text.index.get_level_values(1), text.to_numpy().tolist(), strict=True)
    decimal = decimal or decimal_mark(kept_rows, cells.separator, zip(layout.lines, layout.rows, strict=True))
    words = word_columns(text, wanted.named, decimal) if has_words else {}
    numbers = to_numbers(text.drop(columns=list(words)), decimal, wanted.transpose, allow_gaps)
    data = numbers.assign(**words)[list(text)] if words else numbers
    if wanted.counts and wanted.keep:
        return data, numbers_or_gaps(select([], [], True), decimal, wanted.transpose)
    return data, data
