"""A table with a row for each measurement, turned into one with a row for each sample."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spacejam.columns.codes import holds_code
from spacejam.core.advice import Note, to_pass
from spacejam.core.errors import InputError, counted, listing, unknown
from spacejam.core.limits import require_memory
from spacejam.screening.values import averaged_codes
from spacejam.tables.reshape.frames import typed_text
from spacejam.tables.text.cells import MEMORY_PER_CELL, Cells


def widened(
    text: pd.DataFrame, long: Sequence[str], separator: str, missing: Sequence[str], notes: list[Note]
) -> tuple[Cells, pd.DataFrame]:
    """Return the wide table's cells, and the other columns that are the same in all of a sample's rows, by its name.

    `long` names the columns of the sample, the variable and the value. The first two may join several with a +.
    """
    if isinstance(long, str) or len(long) != 3:
        raise InputError(f"--long takes three columns, as SAMPLE,VARIABLE,VALUE; it has {long!r}")
    parts = [_columns(entry, text) for entry in long]
    if len({name for own in parts for name in own}) < sum(map(len, parts)) or len(parts[2]) > 1:
        raise InputError(f"--long takes three different columns, not {listing(map(repr, long))}")
    text = text.astype({name: object for own in parts for name in own})
    is_named = (text[parts[0] + parts[1]] != "").all(axis=1)
    if not is_named.all():
        notes.append(f"left out {counted((~is_named).sum(), 'row')} with no sample or no variable")
        text = text[is_named]
    sample, samples = pd.factorize(_joined(text, parts[0]))
    variable, variables = pd.factorize(_joined(text, parts[1]))
    size = f"{len(samples):,} samples by {len(variables):,} variables"
    require_memory(float(MEMORY_PER_CELL) * len(samples) * len(variables), f"a wide table of {size}")

    cell = pd.Series(sample * len(variables) + variable, text.index)
    is_code = holds_code(text[[long[2]]], variables.to_numpy(object)[variable, None], missing)[:, 0]
    values = text[long[2]].mask(is_code, "")
    text = text.assign(**{long[2]: values})
    is_repeated = cell.duplicated(keep=False)
    if is_repeated.any():
        notes += averaged_codes(typed_text(values), variable, is_repeated.to_numpy())
        values = values.mask(is_repeated, _means(text[is_repeated], cell[is_repeated], long, parts, notes))
    wide = np.full((len(samples), len(variables)), "", object)
    wide[sample, variable] = values
    notes.append(f"read a long table of {size}")
    rows = [[long[0], *variables], *([name, *row] for name, row in zip(samples, wide.tolist(), strict=True))]
    others = text.drop(columns=parts[1] + parts[2]).groupby(sample)
    described = others.first().loc[:, (others.nunique() == 1).all()].set_axis(samples)
    lines = [1] + [0] * len(samples)  # a sample stands on no one line of the file
    return Cells(rows, lines, separator, notes, ids_first=True), described


def _columns(entry: str, text: pd.DataFrame) -> list[str]:
    names = [entry] if entry in text else str(entry).split("+")
    for name in names:
        if name not in text:
            raise unknown("column for --long:", name, text)
    return names


def _joined(text: pd.DataFrame, names: list[str]) -> pd.Series:
    return text[names[0]].str.cat(text[names[1:]], sep=" ") if len(names) > 1 else text[names[0]]


def _means(
    text: pd.DataFrame, cell: pd.Series, long: Sequence[str], parts: list[list[str]], notes: list[Note]
) -> pd.Series:
    """Return the mean of each cell that is measured more than once, unless another column tells those apart."""
    example = f"{text[parts[0][0]].iloc[0]!r} has several values of {text[parts[1][0]].iloc[0]!r}"
    for name in text.columns.difference([name for own in parts for name in own], sort=False):
        if 2 * text[name].nunique() <= len(text) and not pd.concat([cell, text[name]], axis=1).duplicated().any():
            is_of_variable = cell.nunique() > 1 and text[parts[1][0]].nunique() == 1
            keys = [long[0], f"{long[1]}+{name}"] if is_of_variable else [f"{long[0]}+{name}", long[1]]
            raise InputError(f"{example}, which {name!r} tells apart; {to_pass(long=[*keys, long[2]])}")
    numbers = typed_text(text[long[2]])
    if numbers.dtype.kind != "f":
        raise InputError(f"{example}, and they are not all numbers, so they have no mean")
    notes.append(f"took the mean where a variable is measured more than once in a sample ({cell.nunique()} times)")
    mark = (
        "," if text[long[2]].str.contains(",").any() and not text[long[2]].str.contains(".", regex=False).any() else "."
    )
    return numbers.groupby(cell).transform("mean").map(lambda mean: f"{mean:.15e}".replace(".", mark))
