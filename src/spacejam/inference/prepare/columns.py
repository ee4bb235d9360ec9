"""Each column as numbers, or the reason why it is no variable."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.categories import MANY_LEVELS, level_codes, respelt, why_no_variable
from spacejam.columns.numbers import as_numbers
from spacejam.columns.scales import Ranks, plain
from spacejam.core.advice import Note
from spacejam.core.data.frames import EXACT_UP_TO, holds_collections, level_name
from spacejam.core.data.matrices import constant_columns
from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError, listing
from spacejam.screening.answers import many_levels_warning, scale_warnings

# Two columns that are constant in all but two rows can agree exactly by chance. In a short table that is no surprise.
RARE_ROWS = 2
NEARLY_CONSTANT_FROM = 30  # rows


@dataclass
class Variable:
    """One column that can have edges."""

    values: np.ndarray  # with NaN where values are missing; a category's levels are numbered from 0
    kind: str  # numeric, binary, ordinal or categorical
    may_be_count: bool = False  # a column of only two numbers is binary, but may also be a rare gene's counts
    words: dict[int, str] = field(default_factory=dict)  # the level that each number stands for


def read_variables(
    table: pd.DataFrame, declared: list[Any], orders: list[Ranks], notes: list[Note]
) -> dict[Any, Variable]:
    """Return the columns that can be variables, and note the others. The `declared` ones are categories."""
    variables = {}
    aside: dict[str, list[str]] = {}
    for name, column in table.items():
        found = _read_variable(name, column, name in declared, orders, notes)
        if isinstance(found, Variable):
            variables[name] = found
        else:
            aside.setdefault(found, []).append(repr(name))
    notes += [f"set aside {listing(names)} ({reason})" for reason, names in aside.items()]
    for ranks in orders:
        if not any(len(ranks.keys() & set(map(plain, variable.words.values()))) > 1 for variable in variables.values()):
            raise InputError(f"no column has the answers of --order: {listing(map(repr, ranks))}")
    unordered = [name for name, one in variables.items() if one.kind == "categorical" and name not in declared]
    notes += scale_warnings({name: respelt(name, table[name], []) for name in unordered}, orders)
    notes += many_levels_warning({name: table[name] for name in table if repr(name) in aside.get(MANY_LEVELS, [])})
    return variables


def _read_variable(
    name: Any, column: pd.Series, declared: bool, orders: list[Ranks], notes: list[Note]
) -> Variable | str:
    """Return the variable, or the reason why the column is none."""
    if column.dtype.kind in "mM":
        return "dates"
    if holds_collections(column):
        return "lists"
    if np.count_nonzero(pd.notna(column.values)) < MIN_ROWS:
        return "nearly empty" if column.count() else "empty"
    numbers = None if declared else as_numbers(name, column, notes)
    if numbers is not None and np.nanmin(np.abs(numbers)) > EXACT_UP_TO and column.dtype.kind != "f":
        numbers = None  # whole numbers this long are IDs
    if numbers is not None:
        variable = Variable(numbers, "numeric", may_be_count=True)
    elif reason := why_no_variable(column, declared):
        return reason
    else:
        variable = _category(respelt(name, column, notes), declared, orders)

    levels, sizes = np.unique(variable.values[~np.isnan(variable.values)], return_counts=True)
    if constant_columns(levels[:, None])[0]:
        return "constant"
    if sizes.max() >= max(NEARLY_CONSTANT_FROM, sizes.sum() - RARE_ROWS):
        return "constant in all but one or two rows"
    if len(levels) == 2 and variable.kind == "numeric":
        return Variable(variable.values, "binary", may_be_count=column.dtype.kind != "b")
    return variable


def _category(column: pd.Series, declared: bool, orders: list[Ranks]) -> Variable:
    """Number a column of words. One that is `declared` a category has no order, whatever its codes say."""
    values, ordered = level_codes(column, orders)
    if declared and isinstance(column.dtype, pd.CategoricalDtype):
        ordered = False
    codes, first_rows = np.unique(values, return_index=True)
    words = {int(code): level_name(column.iloc[row]) for code, row in zip(codes, first_rows, strict=True) if code >= 0}
    return Variable(values, "ordinal" if ordered else "categorical", words=words)
