"""Which cells of a text table are measurements, and what they hold."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from spacejam.core.data.frames import distinct
from spacejam.core.errors import InputError, listing, unknown
from spacejam.tables.layout import ID_NAME, Layout
from spacejam.tables.numbers import MISSING, is_number, parse

_INDEX_NAME = re.compile(r"|Unnamed: \d+")
_QUANTITY = re.compile(r"[<>~$€£] ?[\d.,]+|-?[\d.,]+( ?%| \D+)")  # a measurement with a mark or a unit
_GENE_ID = re.compile(r"ENS[A-Z]*[GT]\d{6,}.*|[NX][MR]_\d+.*|\d+_(\w_)?at|ILMN_\d+|FBgn\d+|AT\dG\d{5}|(OTU|ASV)_?\d+")
_GENE_COLUMN = re.compile(r"(?i)(gene|probe|transcript|entrez|ensembl|otu|asv|taxon)s?[\W_]?(id|name|symbol)?|symbol")
TRANSPOSE_NOTE = "the rows are named like genes or taxa; if those are the variables, pass --transpose"


def named_like_genes(heading: str, labels: list[str]) -> bool:
    """Say whether a column of row names, or its heading, looks like a list of genes or taxa."""
    is_distinct = len(set(labels)) > 0.9 * len(labels)
    return is_distinct and bool(_GENE_COLUMN.fullmatch(heading) or all(map(_GENE_ID.fullmatch, labels[:20])))


def word_columns(text: pd.DataFrame, named: Sequence[str], decimal: str) -> dict[str, list[str | None]]:
    """The columns that are mostly not numbers. Among words, `None` is an answer and not a gap."""
    found = {}
    for name, column in text.items():
        cells = [cell for cell in column if cell.lower() not in MISSING][: None if name in named else 200]
        words = sum(parse(cell, decimal) is None for cell in cells)
        if (words and name in named) or (2 * words > len(cells) and not all(map(_QUANTITY.fullmatch, cells))):
            found[str(name)] = [None if cell.lower() in MISSING - {"none"} else cell for cell in column]
    return found


def measurements(
    layout: Layout,
    keep: Sequence[str],
    drop: Sequence[str],
    transpose: bool,
    notes: list[str],
    mixed: bool,
    named: Sequence[str],
    ids_first: bool,
) -> pd.DataFrame:
    """The cells that hold measurements, as in the file, labelled (name, line) by row and by name by column."""
    if not layout.rows:
        raise InputError("has no rows of numbers")
    grid = np.array(layout.rows, dtype=object)
    names = layout.header or [f"V{k + 1}" for k in range(grid.shape[1])]
    if layout.header is None and not transpose:
        notes.append("found no header, so the columns are named V1, V2 and so on")
    reasons = [
        None if name in [*keep, *named] and not transpose else _why_no_measurement(name, grid[:, k], k == 0)
        for k, name in enumerate(names)
    ]
    reasons[0] = "row names" if ids_first else reasons[0]
    ids = next((k for k, reason in enumerate(reasons) if reason and reason != "empty"), None)
    labels = [f"V{i + 1}" for i in range(len(grid))] if ids is None else list(grid[:, ids])
    if ids is not None and not transpose and named_like_genes(names[ids], labels):
        notes.append(TRANSPOSE_NOTE)
    if mixed and transpose:
        labels = distinct(labels, notes)
    elif mixed:
        reasons = [None if reason == "text" and name else reason for name, reason in zip(names, reasons, strict=True)]
        renamed = iter(distinct([name for name in names if name], notes))
        names = [name and next(renamed) for name in names]
    variables = labels if transpose else names
    for name in [*keep, *drop]:
        if name not in variables and name not in names:
            raise unknown("column", name, variables)
    aside = [
        f"{repr(name) if name else f'column {k + 1}'} ({reason})"
        for k, (name, reason) in enumerate(zip(names, reasons, strict=True))
        if reason
        and (name or reason != "empty")
        and name not in drop
        and (transpose or not keep)
        and not (transpose and k == ids)
    ]
    if aside:
        notes.append(f"set aside {listing(aside, 30)}")

    def wanted(name: str, variable: bool) -> bool:
        return name not in drop and (name in keep or not keep or not variable)

    columns = [k for k, name in enumerate(names) if not reasons[k] and wanted(name, not transpose)]
    rows = [i for i, label in enumerate(labels) if not transpose or wanted(label, True)]
    index = pd.MultiIndex.from_arrays([np.array(labels, dtype=object)[rows], np.array(layout.lines)[rows]])
    text = pd.DataFrame(grid[np.ix_(rows, columns)], index, [names[k] for k in columns], dtype=object)
    chosen = [labels[i] for i in rows] if transpose else list(text.columns)
    if "" in chosen:
        raise InputError("a variable has values but no name")
    if repeated := [repr(name) for name, count in Counter(chosen).items() if count > 1]:
        raise InputError(f"more than one variable is named {listing(repeated)}")
    return text


def _why_no_measurement(name: str, column: np.ndarray, leftmost: bool) -> str | None:
    """A column with any number in it stays, unless it plainly numbers the rows."""
    if leftmost and _INDEX_NAME.fullmatch(name) and any(column):
        return "row names"
    if not any(map(is_number, column)) and not all(map(_QUANTITY.fullmatch, column)):
        return "empty" if all(cell.lower() in MISSING for cell in column) else "text"
    if all(map(str.isdecimal, column)) and len(set(column)) == len(column) > 2:
        counts = column[0] in ("0", "1") and (np.diff(column.astype(float)) == 1).all()
        if ID_NAME.fullmatch(name) or (leftmost and counts):
            return "row numbers; --keep includes it"
    return None


def to_numbers(text: pd.DataFrame, decimal: str, transpose: bool, gaps: bool) -> pd.DataFrame:
    cells = text.to_numpy()

    def place(i: int, k: int) -> str:
        return f"column {text.columns[k]!r}, row {i + 1} (line {text.index[i][1]})"

    values = np.empty(cells.shape)
    for k, column in enumerate(cells.T):
        parsed = _parsed(column, decimal)
        if isinstance(parsed, list) and None in parsed:
            i = parsed.index(None)
            raise InputError(
                f"{place(i, k)} holds the text {column[i]!r} among numbers; "
                "correct it, or leave the column out with --drop"
            )
        values[:, k] = parsed
    if np.isinf(values).any():
        raise InputError(f"{place(*np.argwhere(np.isinf(values))[0])} holds infinity")
    if np.isnan(values).any() and not gaps:
        raise InputError(
            f"{place(*np.argwhere(np.isnan(values))[0])} has a missing value ({np.isnan(values).sum()} in all); "
            f"--drop-missing drops such {'samples' if transpose else 'rows'}, and `spacejam infer` uses them"
        )
    return _by_variable(values, text, transpose)


def numbers_or_gaps(text: pd.DataFrame, decimal: str, transpose: bool) -> pd.DataFrame:
    """Read the cells as `to_numbers` does, but with a gap for whatever is no number."""
    values = np.array([_parsed(column, decimal) for column in text.to_numpy().T], float).T
    return _by_variable(values, text, transpose)


def _parsed(column: np.ndarray, decimal: str) -> np.ndarray | list[float | None]:
    """Parse a column all at once if its numbers are plain, and else cell by cell, with None for text."""
    if decimal == "." and "_" not in "".join(column):  # float() takes 1_2 for 12
        with suppress(ValueError):
            return column.astype(float)
    return [parse(cell, decimal) for cell in column]


def _by_variable(values: np.ndarray, text: pd.DataFrame, transpose: bool) -> pd.DataFrame:
    if transpose:
        return pd.DataFrame(values.T, columns=list(text.index.get_level_values(0)))
    return pd.DataFrame(values, columns=list(text.columns))
