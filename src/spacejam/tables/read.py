"""From a file to a table, with a note of everything that was set aside."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from spacejam.columns.codes import unmatched_note, without_codes
from spacejam.columns.depth import Depth, whole_sample_depth
from spacejam.core.advice import Note, WarningMessage, naming_keywords
from spacejam.core.data.frames import fitting
from spacejam.core.errors import InputError, listing, unknown
from spacejam.screening.rows import controls_by_name
from spacejam.screening.values import depth_warning
from spacejam.tables.extract import Extract
from spacejam.tables.formats import read_format
from spacejam.tables.formats.archives import unpacked
from spacejam.tables.formats.matrices import from_matrix
from spacejam.tables.formats.source import Matrix
from spacejam.tables.formats.typed import from_source
from spacejam.tables.options import Wanted
from spacejam.tables.reshape import frames
from spacejam.tables.reshape.long import widened
from spacejam.tables.reshape.metadata import joined, read_metadata
from spacejam.tables.reshape.plain import read_plain
from spacejam.tables.text.cells import Cells, read_cells
from spacejam.tables.text.layout import ID_NAME
from spacejam.tables.text.select import from_cells


@dataclass
class Table:
    """What `read_table` returns. `infer` takes it whole, or its `data`.

    Attributes
    ----------
    data : DataFrame
        A row for each sample, and a column for each variable.
    notes : list of str
        What was set aside, recoded or suspect.
    depth : Depth or None
        With `counts`, each sample's depth, measured before any variables were left out.
    annotations : DataFrame
        What else is known of each sample, such as its metadata.
    row_numbers : list of int
        Each sample's number among the file's data rows, as `drop_rows` counts them.
    labels : DataFrame
        The text of any column in which different cells became one number, such as 1.1 and 1.10. `infer` takes that
        where the column names subjects, groups or categories.
    cautions : list
        A record of each note that is a warning, which `infer` repeats.
    """

    data: pd.DataFrame
    notes: list[str]
    depth: Depth | None = None
    annotations: pd.DataFrame = field(default_factory=pd.DataFrame)
    row_numbers: list[int] = field(default_factory=list)
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    cautions: list[WarningMessage] = field(default_factory=list)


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
    metadata: str | Path | None = None,
    long: Sequence[str] | None = None,
    samples: str | Sequence[str] = (),
) -> Table:
    """Read a table from a file, as `spacejam fit` and `spacejam infer` do.

    Parameters
    ----------
    path : str or Path
        Delimited text, a workbook, or any other form that the manual's page "Reading your table" lists.
    keep, drop : list of str
        The only variables to use, and those to leave out. In a name that no column has, * and ? are wild cards.
    transpose : bool
        The variables are in rows.
    drop_missing : bool
        Leave out the rows that have a missing value.
    header_line : int, optional
        The line of column names, counting from 1, or 0 if there is none. By default it is found.
    decimal : {".", ","}, optional
        The decimal mark. By default it is found.
    encoding : str, optional
        That of a text file. By default it is found.
    sheet : str, optional
        The sheet of a workbook, the object in an R file, or the member of a zip archive.
    missing : list of str
        Codes that stand for a missing value. `"dep_*=7"` is a code only in the columns that match.
    drop_rows : list of int
        Data rows to leave out, counting from 1.
    top : int, optional
        Keep only this many variables, the most variable.
    mixed : bool
        Keep missing values and columns of words, which `infer` can use.
    named : list of str
        Columns to keep whatever they hold. They may be among the samples' annotations or metadata.
    layer : str, optional
        The layer of an h5ad file, or "raw".
    counts : bool
        Measure each sample's depth before any variables are left out.
    metadata : str or Path, optional
        A table of the samples, which is joined by their names. Its columns are variables only if `keep` names them.
    long : (str, str, str), optional
        For a table with a row for each measurement: the columns of the sample, the variable and the value.
    samples : str or list of str
        Use only the samples whose names match, with * and ? as wild cards.

    Returns
    -------
    Table
        The `data`, and `notes` of all that was set aside or looks wrong.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> load_sachs().to_csv("cells.csv", sep=";", decimal=",")
    >>> list(read_table("cells.csv", keep=["PK*"]).data)
    ['PKA', 'PKC']
    """
    lists = [[entry] if isinstance(entry, str) else list(entry) for entry in (keep, drop, missing, samples)]
    wanted = Wanted(lists[0], lists[1], named, top, transpose, lists[2], mixed, counts, lists[3], drop_rows)
    notes: list[Note] = []
    with naming_keywords():
        try:
            if decimal not in (None, ".", ","):
                raise unknown("decimal mark", decimal, ["'.'", "','"])
            described = None if metadata is None else read_metadata(metadata, encoding, notes)
            wanted = replace(wanted, described=() if described is None else list(described))
            how = _How(header_line, decimal, encoding, sheet, layer, long, drop_missing or mixed or bool(drop_rows))
            found = _select(Path(path), wanted, how, notes)
            if not counts and (keep or drop or top) and _look_like_counts(found.data):  # for the cure
                wanted = replace(wanted, counts=True)
                found = _select(Path(path), wanted, how, [])
            annotations = found.annotations
            if described is not None:
                own, key = joined(found.names, described, wanted.samples, notes)
                annotations = pd.concat([annotations.drop(columns=list(own), errors="ignore"), own], axis=1)
                wanted = replace(wanted, named=[*named, *_borrowed(wanted, key)])
            return _finished(found, annotations, wanted, drop_missing, notes)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


class _How(NamedTuple):
    """The keywords of `read_table` that say how the file is laid out."""

    header_line: int | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    layer: str | None
    long: Sequence[str] | None
    allow_missing: bool


def _look_like_counts(data: pd.DataFrame) -> bool:
    numbers = data.select_dtypes("number").to_numpy(float, na_value=0.0)
    return min(numbers.shape) >= 3 and bool(depth_warning(numbers))


def _borrowed(wanted: Wanted, key: str) -> list[str]:
    """Return the metadata's columns that `keep` makes variables. Its key is one only if it is named in full."""
    kept, dropped = (
        [name for entry in entries for name in fitting(entry, wanted.described)]
        for entries in (wanted.keep, wanted.drop)
    )
    return [name for name in kept if name not in dropped and (name in wanted.keep or name not in (key, ""))]


def _select(path: Path, wanted: Wanted, how: _How, notes: list[Note]) -> Extract:
    """Read the file by its format, and take the wanted samples and variables from it."""
    if how.long is not None:
        if wanted.transpose:
            raise InputError("--long says which are the variables, so --transpose does not apply")
        text, separator = read_plain(path, notes, how.encoding, how.sheet, how.header_line)
        cells, described = widened(text, how.long, separator, wanted.missing, notes)
        found = from_cells(cells, replace(wanted, drop=[*wanted.drop, how.long[0]]), 1, how.decimal, how.allow_missing)
        return replace(found, annotations=described.loc[found.names.iloc[:, 0]].reset_index(drop=True))
    with unpacked(path, how.sheet, notes) as (path, sheet):
        source = read_format(path, how.layer, sheet) or read_cells(path, how.encoding, sheet)
    if isinstance(source, Cells):
        found = from_cells(source, wanted, how.header_line, how.decimal, how.allow_missing)
    else:
        found = from_matrix(source, wanted) if isinstance(source, Matrix) else from_source(source, wanted)
    notes += source.notes
    return found


def _finished(
    found: Extract, annotations: pd.DataFrame, wanted: Wanted, drop_missing: bool, notes: list[Note]
) -> Table:
    """Add the named annotations to the variables, and apply the options that are the same for every format."""
    data = found.data
    for name in wanted.named:
        if name not in data and name not in annotations:
            raise unknown("column", name, [*annotations, *data])
    added = {name: frames.typed_text(annotations[name], wanted.mixed) for name in wanted.named if name not in data}
    if not wanted.mixed and (words := [name for name, column in added.items() if column.dtype.kind not in "biuf"]):
        raise InputError(
            f"{listing(map(repr, words))} of the metadata holds words, which only `spacejam infer` can use"
        )
    data = pd.concat([data, pd.DataFrame(added)], axis=1) if added else data
    notes += unmatched_note(wanted.missing, [*data, *annotations])
    data = frames.without_rows(without_codes(data, wanted.missing), wanted.drop_rows)
    if wanted.top is not None:
        data = frames.top_columns(data, wanted.top, wanted.named, notes)
    if drop_missing or not wanted.mixed:
        data = frames.complete_rows(data, drop_missing, notes)
    if found.names.size:
        notes += controls_by_name(found.names.loc[data.index])
    depth = _depth(found.everything, data, wanted, notes) if wanted.needs_whole_depth else None
    annotations = pd.concat([annotations, _other_names(found.names, [*data, *annotations])], axis=1)
    others = without_codes(annotations.drop(columns=list(data), errors="ignore"), wanted.missing)
    others = others.loc[data.index].reset_index(drop=True) if others.size else pd.DataFrame()
    notes.sort(key=lambda note: not isinstance(note, WarningMessage))
    labels = found.labels.reindex(data.index)[[name for name in found.labels if name in data]]
    data = data.assign(**{name: labels[name] for name in labels if name in wanted.named or ID_NAME.fullmatch(name)})
    numbers = (data.index + 1).tolist()
    warning_messages = [note for note in notes if isinstance(note, WarningMessage)]
    texts = list(map(str, notes))
    return Table(
        data.reset_index(drop=True), texts, depth, others, numbers, labels.reset_index(drop=True), warning_messages
    )


def _other_names(names: pd.DataFrame, taken: list[str]) -> pd.DataFrame:
    """Return the columns of text that are no variables, since they may hold times or subjects."""
    others = {}
    for name, column in names.items():
        if name and name != "sample" and name not in taken:
            numbers = pd.to_numeric(column, errors="coerce")
            others[name] = column.mask(column == "") if numbers.hasnans else numbers
    return pd.DataFrame(others)


def _depth(everything: Any, data: pd.DataFrame, wanted: Wanted, notes: list[Note]) -> Depth | None:
    """Measure depth on all of the file's counts, in the rows that `data` still has in its index."""
    if isinstance(everything, pd.DataFrame):  # in a plain table, a dropped column may be no count at all
        others = everything.drop(columns=[*wanted.named, *wanted.drop], errors="ignore").select_dtypes("number")
        everything = without_codes(others, wanted.missing).to_numpy(float, na_value=float("nan"))
    selected = data.drop(columns=list(wanted.named), errors="ignore").select_dtypes("number")
    depth = whole_sample_depth(everything[data.index.to_numpy()], selected.to_numpy(float, na_value=float("nan")))
    if depth:
        notes.append(f"measured each sample's depth on {depth.parts} columns, before selecting")
    return depth


def marked_notes(table: Table) -> list[Note]:
    """Return the table's notes, with the record of each warning in place of its text."""
    records = {str(warning): warning for warning in table.cautions}
    return [records.get(note, note) for note in table.notes]
