"""Any file's table as plain text under its header, for those that are reshaped or joined before they are read."""

from pathlib import Path

import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.data.frames import distinct, level_name
from spacejam.core.errors import InputError
from spacejam.tables.formats import read_format
from spacejam.tables.formats.archives import unpacked
from spacejam.tables.formats.source import InputFile
from spacejam.tables.reshape.frames import typed_text
from spacejam.tables.text.cells import read_cells
from spacejam.tables.text.descriptor_rows import without_descriptor_rows
from spacejam.tables.text.layout import find_layout
from spacejam.tables.text.qiime import tidy_metadata


def read_plain(
    path: Path, notes: list[Note], encoding: str | None = None, sheet: str | None = None, header_line: int | None = None
) -> tuple[pd.DataFrame, str]:
    """Return the cells as text, with "" for a missing value, and the separator that stood between them.

    A column of numbers that the file declares to be a category has pandas' type for that.
    """
    with unpacked(path, sheet, notes) as (path, sheet):
        source = read_format(path, None, sheet)
        if isinstance(source, InputFile):
            return _as_text(source), ","
        if source is not None:
            raise InputError("is a matrix of samples by variables already")
        cells = read_cells(path, encoding, sheet)
    tidy_metadata(cells)
    layout = find_layout(cells, header_line, mixed=True, has_header=True)
    layout = without_descriptor_rows(layout, cells.notes)
    notes += cells.notes
    if not layout.rows:
        raise InputError("has no rows under its header")
    text = pd.DataFrame(layout.grid, columns=distinct(layout.names, notes), dtype=object)
    return _with_categories(text, cells.categorical), cells.separator


def _as_text(source: InputFile) -> pd.DataFrame:
    data = source.data
    if data.index.name or data.index.dtype.kind not in "iu":
        data = data.reset_index(names=data.index.name or "")
    data = data.assign(**{name: data[name].astype(object).replace(own.words) for name, own in source.labels.items()})
    data = data.reset_index(drop=True)
    text = data.astype(object).map(level_name).where(data.notna(), "").rename(columns=str)
    declared = [name for name, dtype in data.dtypes.items() if isinstance(dtype, pd.CategoricalDtype)]
    declared += [name for name, own in source.labels.items() if not own.ordered]
    return _with_categories(text, list(map(str, declared)))


def _with_categories(text: pd.DataFrame, declared: list[str]) -> pd.DataFrame:
    """Mark the declared categories whose levels are all numbers, which would otherwise be read as amounts."""
    coded = [name for name in declared if name in text and typed_text(text[name]).dtype.kind == "f"]
    return text.astype(dict.fromkeys(coded, "category"))
