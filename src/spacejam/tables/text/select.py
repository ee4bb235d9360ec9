"""Select from the cells of delimited text or of a workbook, and read them as numbers or words."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spacejam.columns.codes import holds_code
from spacejam.columns.numbers import as_labels, decimal_mark, parse
from spacejam.core.advice import Note, WarningMessage
from spacejam.core.errors import InputError
from spacejam.core.types import Columns
from spacejam.screening.shapes import Margins, shape_warnings
from spacejam.tables.extract import Extract
from spacejam.tables.options import Wanted, chosen_samples
from spacejam.tables.reshape.frames import typed_text
from spacejam.tables.text.cells import Cells
from spacejam.tables.text.columns import (
    measurements,
    naming_column,
    numbers_or_missing,
    reasons_against,
    to_numbers,
    word_columns,
)
from spacejam.tables.text.descriptor_rows import without_descriptor_rows
from spacejam.tables.text.dialects import recognise
from spacejam.tables.text.layout import ID_NAME, Layout, find_layout, is_about_columns
from spacejam.tables.text.qiime import tidy_metadata

SAMPLED_ROWS = 200


def from_cells(
    cells: Cells, wanted: Wanted, header_line: int | None, decimal: str | None, allow_missing: bool
) -> Extract:
    """Return the wanted columns. An error also says how the table should perhaps have been read."""
    notes = cells.notes
    ids_first = cells.ids_first
    if header_line is None:
        tidy_metadata(cells)
    if dialect := recognise(cells, decimal):
        header_line = dialect.header_line
        ids_first = dialect.variables_in_rows
        unasked = [name for name in dialect.annotations if name not in [*wanted.keep, *wanted.named]]
        wanted = replace(wanted, transpose=wanted.transpose or ids_first, drop=[*wanted.drop, *unasked])
        notes.append(replace(dialect, annotations=unasked).note)
    layout = find_layout(cells, header_line, wanted.mixed and not wanted.transpose)
    if not wanted.transpose:
        layout = without_descriptor_rows(layout, notes)
    if wanted.samples and layout.rows:
        layout = _of_samples(layout, wanted, ids_first, notes)
    warnings = _shape_warnings(layout, wanted, ids_first)
    try:
        found = _select(layout, wanted, ids_first, cells, decimal, allow_missing)
    except InputError as error:
        raise InputError(f"{warnings[0]}. As it is read now, {error}" if warnings else str(error)) from None
    notes[:] = dict.fromkeys([*warnings, *notes])
    return found


def _shape_warnings(layout: Layout, wanted: Wanted, ids_first: bool) -> list[WarningMessage]:
    """Warn if the table's margins suggest that its variables are in rows."""
    if layout.header is None or not layout.rows:
        return []
    sample = Layout(layout.header, layout.rows[:: 1 + len(layout.rows) // SAMPLED_ROWS], [])
    reasons = reasons_against(sample, ids_first)
    ids = naming_column(reasons)
    if ids is None:
        return []
    indices = [k for k, reason in enumerate(reasons) if not reason and layout.header[k] not in wanted.drop]
    margins = Margins(
        heading=layout.header[ids],
        labels=layout.grid[:, ids].tolist(),
        names=[layout.header[k] for k in indices],
        above=[row for row in layout.above if not is_about_columns(row[0])],
        sample=lambda: np.array([[parse(cell, ".") for cell in row] for row in sample.grid[:, indices]], float),
    )
    return shape_warnings(margins, wanted.transpose, bool(wanted.samples), bool(wanted.keep), wanted.counts)


def _of_samples(layout: Layout, wanted: Wanted, ids_first: bool, notes: list[Note]) -> Layout:
    """Return the layout with only the samples that `wanted` names, whether they are rows or columns."""
    ids = naming_column(reasons_against(layout, ids_first))
    if wanted.transpose:
        others = [k for k in range(len(layout.names)) if k != ids]
        chosen = [others[k] for k in chosen_samples(wanted.samples, [layout.names[k] for k in others], notes)]
        spared = [k for k in others if layout.names[k] in wanted.drop]
        indices = sorted({*chosen, *spared, *([] if ids is None else [ids])})
        header, *above = ([row[k] for k in indices] for row in [layout.names, *layout.above])
        return Layout(header, layout.grid[:, indices].tolist(), layout.lines, above)
    if ids is None:
        raise InputError("has no column that names its rows, so --samples cannot choose among them")
    rows = chosen_samples(wanted.samples, layout.grid[:, ids].tolist(), notes)
    return Layout(layout.header, [layout.rows[i] for i in rows], [layout.lines[i] for i in rows], layout.above)


def _select(
    layout: Layout, wanted: Wanted, ids_first: bool, cells: Cells, decimal: str | None, allow_missing: bool
) -> Extract:
    def select(wanted: Wanted, notes: list[Note]) -> pd.DataFrame:
        text = measurements(layout, wanted, notes, ids_first)
        if not wanted.transpose and (rows := [row - 1 for row in wanted.drop_rows if 0 < row <= len(text)]):
            text.iloc[rows] = ""  # whatever they hold must not be refused
        variables = text.index.get_level_values(0).to_numpy(object)[:, None] if wanted.transpose else text.columns
        return text.mask(holds_code(text, variables, wanted.missing), "") if wanted.missing and text.size else text

    text = select(wanted, cells.notes)
    kept_rows = zip(text.index.get_level_values(1), text.to_numpy().tolist(), strict=True)
    decimal = decimal or decimal_mark(kept_rows, cells.separator, zip(layout.lines, layout.rows, strict=True))
    words: Columns = word_columns(text, wanted.named, decimal) if wanted.mixed and not wanted.transpose else {}
    if wanted.mixed and not wanted.transpose:
        coded = [name for name in cells.categorical if name in text and name not in words]
        words |= {name: typed_text(text[name].reset_index(drop=True).astype("category")) for name in coded}
    numbers = to_numbers(text.drop(columns=list(words)), decimal, wanted.transpose, allow_missing, cells.notes)
    data = pd.concat([numbers, pd.DataFrame(words)], axis=1)[list(text)] if words else numbers
    everything = data
    if wanted.counts and wanted.keep:
        everything = numbers_or_missing(select(replace(wanted, keep=(), mixed=True), []), decimal, wanted.transpose)

    if wanted.transpose:  # a row of words above the data, such as the samples' classes, describes the samples
        index = {name: k for k, name in enumerate(layout.names)}
        described = {row[0]: [row[index[name]] for name in text] for row in layout.above if row[0]}
        annotations = pd.DataFrame(described, dtype=object).apply(typed_text, may_be_label=True)
        return Extract(data, everything, pd.DataFrame({"sample": list(text)}), annotations)
    reasons = reasons_against(layout, ids_first)
    indices = [k for k, name in enumerate(layout.names) if reasons[k] or k == 0 or ID_NAME.fullmatch(name)]
    names = pd.DataFrame(layout.grid[:, indices], columns=[layout.names[k] for k in indices])
    return Extract(data, everything, names, labels=_labels(text, numbers) if wanted.mixed else pd.DataFrame())


def _labels(text: pd.DataFrame, numbers: pd.DataFrame) -> pd.DataFrame:
    """Return the cells of those columns in which different cells became one number."""
    found = {name: as_labels(text[name].to_numpy(), column.to_numpy()) for name, column in numbers.items()}
    return pd.DataFrame({name: cells for name, cells in found.items() if cells is not None}, dtype=object)
