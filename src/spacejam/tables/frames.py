"""The reading options, for a table that is already typed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spacejam.core.data.frames import distinct, most_variable
from spacejam.core.errors import InputError, listing, unknown
from spacejam.tables.formats.source import Source
from spacejam.tables.layout import ID_NAME
from spacejam.tables.numbers import parse


def from_source(
    source: Source, keep: Sequence[str], drop: Sequence[str], mixed: bool, named: Sequence[str]
) -> pd.DataFrame:
    """The `named` columns are kept whatever they hold, and may be among the annotations."""
    data = _picked(source.data, keep, drop, mixed, source.notes)
    for name in named:
        home = source.data if name in source.data else source.annotations
        if name not in home:
            raise unknown("column", name, [*home, *source.data])
        data = data.assign(**{name: home[name].reset_index(drop=True)})
    return data


def _picked(
    data: pd.DataFrame, keep: Sequence[str], drop: Sequence[str], mixed: bool, notes: list[str]
) -> pd.DataFrame:
    """Without IDs and, unless the table may be `mixed`, without words."""
    data = data.set_axis(distinct([str(name) for name in data], notes), axis=1).reset_index(drop=True)
    for name in [*keep, *drop]:
        if name not in data:
            raise unknown("column", name, data)
    data = data[[name for name in data if name not in drop and (name in keep or not keep)]]
    aside = {
        name: "IDs; --keep includes it"
        for name in data
        if ID_NAME.fullmatch(name) and data[name].is_unique and not keep
    }
    if not mixed:
        aside |= {name: "text" for name in data if data[name].dtype.kind not in "biuf"}
        aside |= {name: "empty" for name in data if data[name].isna().all()}
    if aside:
        notes.append(f"set aside {listing((f'{name!r} ({reason})' for name, reason in aside.items()), 30)}")
    data = data.drop(columns=list(aside))
    return data if mixed else data.astype(float)


def without_codes(data: pd.DataFrame, codes: Sequence[str]) -> pd.DataFrame:
    numbers = [number for code in codes if (number := parse(code, ".")) is not None]
    return data.mask(data.isin([*codes, *numbers])) if codes else data


def complete_rows(data: pd.DataFrame, drop_missing: bool, notes: list[str]) -> pd.DataFrame:
    gaps = data.isna().to_numpy()
    if not gaps.any():
        return data
    if not drop_missing:
        i, k = np.argwhere(gaps)[0]
        raise InputError(
            f"column {data.columns[k]!r}, row {i + 1} has a missing value ({gaps.sum()} in all); "
            "--drop-missing drops such rows, and `spacejam infer` uses them"
        )
    notes.append(f"dropped {gaps.any(axis=1).sum()} of {len(data)} rows for missing values")
    return data[~gaps.any(axis=1)].reset_index(drop=True)


def without_rows(data: pd.DataFrame, numbers: Sequence[int]) -> pd.DataFrame:
    if outside := [number for number in numbers if not 1 <= number <= len(data)]:
        raise InputError(f"--drop-rows names row {outside[0]}, but the data rows go from 1 to {len(data)}")
    return data.drop(index=data.index[[number - 1 for number in numbers]]).reset_index(drop=True)


def top_columns(data: pd.DataFrame, top: int, spared: Sequence[str], notes: list[str]) -> pd.DataFrame:
    """Categories, and the `spared` columns, do not compete."""
    numeric = data.select_dtypes("number").drop(columns=list(spared), errors="ignore")
    losers = numeric.columns.delete(most_variable(numeric.var().to_numpy(float), top))
    if len(losers):
        notes.append(f"kept the {top} most variable of {numeric.shape[1]} columns")
    return data.drop(columns=losers)
