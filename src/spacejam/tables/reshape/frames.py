"""The reading options that apply once a table is typed. Rows keep their first numbers in the index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spacejam.columns.numbers import MISSING, as_labels, parse
from spacejam.core.advice import Note
from spacejam.core.data.frames import most_variable
from spacejam.core.errors import InputError


def typed_text(column: pd.Series, may_be_label: bool = False) -> pd.Series:
    """Return a column of text as numbers if it all is, and with a missing value wherever it says NA or the like.

    One that `may_be_label` stays text if different cells would become one number.
    """
    if column.dtype.kind in "biufmM":
        return column
    text = column.astype(object).map(str, na_action="ignore")
    is_missing = text.isna() | text.map(lambda cell: str(cell).strip().lower() in MISSING - {"none"})
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.mask(is_missing).cat.remove_unused_categories()
    for decimal in ".,":
        parsed = [parse(cell, decimal) for cell in text[~is_missing]]
        if None not in parsed:
            numbers = pd.Series(parsed, text.index[~is_missing], float).reindex(column.index)
            labels = as_labels(text.to_numpy(), numbers.to_numpy()) if may_be_label else None
            return numbers if labels is None else pd.Series(labels, column.index, object)
    return column.mask(is_missing)


def complete_rows(data: pd.DataFrame, drop_missing: bool, notes: list[Note]) -> pd.DataFrame:
    is_missing = data.isna().to_numpy()
    if not is_missing.any():
        return data
    if not drop_missing:
        i, k = np.argwhere(is_missing)[0]
        raise InputError(
            f"column {data.columns[k]!r}, row {i + 1} has a missing value ({is_missing.sum()} in all); "
            "--drop-missing drops such rows, and `spacejam infer` uses them"
        )
    notes.append(f"dropped {is_missing.any(axis=1).sum()} of {len(data)} rows for missing values")
    return data[~is_missing.any(axis=1)]


def without_rows(data: pd.DataFrame, numbers: Sequence[int]) -> pd.DataFrame:
    if outside := [number for number in numbers if not 1 <= number <= len(data)]:
        raise InputError(f"--drop-rows names row {outside[0]}, but the data rows go from 1 to {len(data)}")
    return data.drop(index=data.index[[number - 1 for number in numbers]])


def top_columns(data: pd.DataFrame, top: int, spared: Sequence[str], notes: list[Note]) -> pd.DataFrame:
    """Categories, and the `spared` columns, do not compete."""
    numeric = data.select_dtypes("number").drop(columns=list(spared), errors="ignore")
    losers = numeric.columns.delete(most_variable(numeric.var().to_numpy(float), top))
    if len(losers):
        notes.append(f"kept the {top} most variable of {numeric.shape[1]} columns")
    return data.drop(columns=losers)
