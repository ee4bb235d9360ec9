"""From a file to a table, with a note of everything that was set aside."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from spacejam.core.data.depth import Depth, whole_sample_depth
from spacejam.core.errors import InputError, unknown
from spacejam.tables import frames
from spacejam.tables.cells import read_cells
from spacejam.tables.formats import read_format
from spacejam.tables.formats.source import Matrix
from spacejam.tables.matrices import from_matrix
from spacejam.tables.text import from_cells
from spacejam.tables.typed import from_source
from spacejam.tables.wanted import Wanted


@dataclass
class Table:
    """What `read_table` returns. `infer` takes it whole, or its `data`."""

    data: pd.DataFrame
    notes: list[str]
    depth: Depth | None = None  # with `counts`: that of the whole samples, if only some of their columns were kept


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
    layer: str | None = None,
    counts: bool = False,
) -> Table:
    """Read a table in any form that docs/tables.md lists. Most keywords are `spacejam fit`'s options.

    `mixed` keeps gaps and columns of words, for `infer`. The `named` columns are kept whatever they hold, and may
    be among a file's annotations of its rows. `counts` measures each sample's depth before columns are left out.
    """
    wanted = Wanted(keep, drop, named, top, transpose, missing, mixed, counts)
    try:
        if decimal not in (None, ".", ","):
            raise unknown("decimal mark", decimal, ["'.'", "','"])
        source = read_format(Path(path), layer)
        if source is None:
            cells = read_cells(Path(path), encoding, sheet)
            notes = cells.notes
            allow_gaps = drop_missing or mixed or bool(drop_rows)
            data, everything = from_cells(cells, wanted, header_line, decimal, allow_gaps)
        else:
            notes = source.notes
            data, everything = (
                from_matrix(source, wanted) if isinstance(source, Matrix) else from_source(source, wanted)
            )

        data = frames.without_rows(frames.without_codes(data, missing), drop_rows)
        if top is not None:
            data = frames.top_columns(data, top, named, notes)
        if drop_missing or not mixed:
            data = frames.complete_rows(data, drop_missing, notes)
        depth = _depth(everything, data, wanted, notes) if wanted.needs_whole_depth else None
        return Table(data.reset_index(drop=True), notes, depth)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _depth(everything: Any, data: pd.DataFrame, wanted: Wanted, notes: list[str]) -> Depth | None:
    """Measure depth on all of the file's counts, in the rows that `data` still has in its index."""
    if isinstance(everything, pd.DataFrame):  # in a plain table, a dropped column may be no count at all
        others = everything.drop(columns=[*wanted.named, *wanted.drop], errors="ignore").select_dtypes("number")
        everything = frames.without_codes(others, wanted.missing).to_numpy(float, na_value=float("nan"))
    selected = data.drop(columns=list(wanted.named), errors="ignore").select_dtypes("number")
    depth = whole_sample_depth(everything[data.index.to_numpy()], selected.to_numpy(float, na_value=float("nan")))
    if depth:
        notes.append(f"measured each sample's depth on {depth.parts} columns, before selecting")
    return depth
