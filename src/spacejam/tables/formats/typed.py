"""Select from a table whose columns have types of their own, as in Parquet, SPSS and Stata."""

from collections import Counter

import pandas as pd

from spacejam.columns.codes import without_codes
from spacejam.core.advice import Note
from spacejam.core.data.frames import distinct, holds_collections, level_name
from spacejam.core.errors import InputError, listing
from spacejam.screening.shapes import TRANSPOSE_NOTE, named_like_genes
from spacejam.tables.extract import Extract
from spacejam.tables.formats.source import InputFile, Labels
from spacejam.tables.options import Wanted, chosen_samples
from spacejam.tables.text.layout import ID_NAME


def from_source(source: InputFile, wanted: Wanted) -> Extract:
    """Return the wanted columns. The `named` columns are kept whatever they hold."""
    notes = source.notes
    everything = source.data
    row_names = _row_names(everything)
    if wanted.transpose:
        everything = _transposed(everything, row_names, wanted, notes)
    elif row_names is not None and named_like_genes(str(row_names.name), row_names.astype(str).tolist()):
        notes.append(TRANSPOSE_NOTE)
    names = pd.DataFrame({"sample": everything.index}) if wanted.transpose else _naming_columns(everything, row_names)
    everything = everything.set_axis(distinct([str(name) for name in everything], notes), axis=1)
    everything = everything.reset_index(drop=True)
    if wanted.samples:
        if names.empty:
            raise InputError("has no column that names its rows, so --samples cannot choose among them")
        rows = chosen_samples(wanted.samples, names.iloc[:, 0].tolist(), notes)
        everything = everything.iloc[rows].reset_index(drop=True)
        names = names.iloc[rows].reset_index(drop=True)
    asked_for = {*wanted.keep, *wanted.named}
    wanted = wanted.among(list(everything), list(map(str, source.data)) if wanted.transpose else ())

    data = everything[[name for name in everything if wanted.takes(name) or name in wanted.named]]
    aside = {name: "lists" for name in data if holds_collections(data[name])}
    aside |= {name: why for name, why in source.aside.items() if name in data and name not in asked_for}
    data = without_codes(data.drop(columns=list(aside)), wanted.missing)
    data = _labelled(data, source.labels, wanted, notes)
    aside |= {name: reason for name in data if (reason := _why_no_variable(name, data[name], wanted))}
    if aside:
        notes.append(f"set aside {listing((f'{name!r} ({reason})' for name, reason in aside.items()), 30)}")
    data = data.drop(columns=list(aside), errors="ignore")
    return Extract(data if wanted.mixed else data.astype(float), everything, names)


def _row_names(data: pd.DataFrame) -> pd.Series | None:
    """Return the stored index, or else the first column that names the rows; None if there is neither."""
    if data.index.nlevels == 1 and (data.index.name or data.index.dtype.kind not in "iu"):
        return data.index.to_series()
    for name, column in data.items():
        is_label = column.dtype.kind == "O" or ID_NAME.fullmatch(str(name))
        if is_label and not holds_collections(column) and column.nunique() > 0.9 * len(column):
            return column
    return None


def _naming_columns(data: pd.DataFrame, row_names: pd.Series | None) -> pd.DataFrame:
    """Return, as text, the rows' names and then the other columns that may name the samples."""
    columns = [] if row_names is None else [row_names]
    columns += [column for name, column in data.items() if column.dtype.kind == "O" or ID_NAME.fullmatch(str(name))]
    texts = [column.astype(object).map(level_name).reset_index(drop=True) for column in columns]
    return pd.concat(texts, axis=1) if texts else pd.DataFrame()


def _transposed(data: pd.DataFrame, row_names: pd.Series | None, wanted: Wanted, notes: list[Note]) -> pd.DataFrame:
    """Make each row a variable. The columns of numbers that are not dropped become the samples."""
    names = [f"V{k + 1}" for k in range(len(data))] if row_names is None else row_names.tolist()
    data = data.drop(columns=[*wanted.drop, getattr(row_names, "name", None)], errors="ignore")
    samples = data.select_dtypes(["number", "bool"])
    if samples.empty:
        raise InputError("has no columns of numbers to transpose")
    if others := [f"{name!r} (text)" for name in data if name not in samples]:
        notes.append(f"set aside {listing(others, 30)}")
    return pd.DataFrame(samples.to_numpy(float, na_value=float("nan")).T, list(map(str, samples)), names)


def _labelled(data: pd.DataFrame, labels: dict[str, Labels], wanted: Wanted, notes: list[Note]) -> pd.DataFrame:
    """Turn labelled codes into categories. Where only numbers are wanted, codes that have an order stay numbers."""
    changed = {}
    taken_in_order = []
    for name in [name for name in data if name in labels]:
        words, ordered = labels[name]
        column = data[name].mask(data[name].map(words).isin(wanted.missing))
        codes = sorted(column.dropna().unique())
        changed[name] = column
        if not set(codes) <= words.keys():  # a scale whose ends alone have labels stays numeric
            continue
        if ordered and len(codes) > 2:
            taken_in_order.append(repr(name))
        if wanted.mixed or not (ordered or len(codes) <= 2 or name in wanted.keep):
            changed[name] = pd.Categorical(column, codes, ordered).rename_categories(_level_names(codes, words))
    if taken_in_order:
        remedy = "--categorical names" if wanted.mixed else "--drop"
        notes.append(f"took the codes of {listing(taken_in_order)} to be in order; {remedy} any that have none")
    return data.assign(**changed)


def _level_names(codes: list[float | str], words: dict[float | str, str]) -> list[str]:
    """Name each code by its label. Codes that share one stay apart, as in "Agree (4)" and "Agree (5)"."""
    uses = Counter(words[code] for code in codes)
    return [words[code] if uses[words[code]] == 1 else f"{words[code]} ({code})".replace(".0)", ")") for code in codes]


def _why_no_variable(name: str, column: pd.Series, wanted: Wanted) -> str | None:
    if name in wanted.named:
        return None
    if not wanted.mixed and column.isna().all():
        return "empty"
    if not wanted.mixed and isinstance(column.dtype, pd.CategoricalDtype):
        return "categories"
    if not wanted.mixed and column.dtype.kind not in "biuf":
        return "text"
    if ID_NAME.fullmatch(name) and column.is_unique and not wanted.keep:
        return "IDs; --keep includes it"
    return None
