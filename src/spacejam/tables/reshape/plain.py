"""Any file's table as plain text under its header, for those that are reshaped or joined before they are read."""

from pathlib import Path

import pandas as pd

from spacejam.core.data.frames import distinct, level_name
from spacejam.core.errors import InputError
from spacejam.tables.formats import read_format
from spacejam.tables.formats.archives import unpacked
from spacejam.tables.formats.source import Source
from spacejam.tables.text.cells import read_cells
from spacejam.tables.text.descriptor_rows import without_descriptor_rows
from spacejam.tables.text.layout import find_layout


def read_plain(
    path: Path, notes: list[str], encoding: str | None = None, sheet: str | None = None, header_line: int | None = None
) -> tuple[pd.DataFrame, str]:
    """Return the cells as text, with "" for a missing value, and the separator that stood between them."""
    with unpacked(path, sheet, notes) as (path, sheet):
        source = read_format(path, None, sheet)
        if isinstance(source, Source):
            return _as_text(source), ","
        if source is not None:
            raise InputError("is a matrix of samples by variables already")
        cells = read_cells(path, encoding, sheet)
    layout = find_layout(cells, header_line, mixed=True, has_header=True)
    layout = without_descriptor_rows(layout, cells.notes)
    notes += cells.notes
    if not layout.rows:
        raise InputError("has no rows under its header")
    return pd.DataFrame(layout.grid, columns=distinct(layout.names, notes), dtype=object), cells.separator


def _as_text(source: Source) -> pd.DataFrame:
    data = source.data
    if data.index.name or data.index.dtype.kind not in "iu":
        data = data.reset_index(names=data.index.name or "")
    data = data.assign(**{name: data[name].astype(object).replace(own.words) for name, own in source.labels.items()})
    data = data.reset_index(drop=True)
    return data.astype(object).map(level_name).where(data.notna(), "").rename(columns=str)
