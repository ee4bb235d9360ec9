"""Which variable each label of a method's result stands for."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from spacejam.core.errors import ContractError, listing

_NAMES: ContextVar[Sequence[Any]] = ContextVar("names", default=())
_NUMBERED = re.compile(r"(\D*)(\d+)")


@contextmanager
def variables_named(names: Sequence[Any]) -> Iterator[None]:
    """Let the results that are read meanwhile be labelled by these names, one for each column that the method got."""
    token = _NAMES.set(names)
    try:
        yield
    finally:
        _NAMES.reset(token)


def columns_of(labels: Sequence[Any], d: int) -> np.ndarray | None:
    """Return the column of each of d labels, which count from 0 or 1, as x1 does, or are the data's own; else None.

    Counting comes first. A method gets its columns without names, and perhaps shuffled, so that is how it labels them.
    """
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(str(label)))]
    numbers = np.array([int(match[2]) for match in matches if match[1] == matches[0][1] and len(match[2]) < 10], int)
    if len(numbers) == len(labels) == d and numbers.min() <= 1 and set(numbers - numbers.min()) == set(range(d)):
        return numbers - numbers.min()
    place = {str(name): k for k, name in enumerate(_NAMES.get())}
    if len(labels) == len(place) == d and set(map(str, labels)) == place.keys():
        return np.array([place[str(label)] for label in labels])
    return None


def by_position(table: Any, d: int) -> np.ndarray:
    """Return a square DataFrame's values in the order of the method's columns."""
    values = table.to_numpy(float, na_value=np.nan)
    if values.shape != (d, d):
        return values
    rows, columns = (columns_of(list(axis), d) for axis in table.axes)
    if hasattr(table.index, "step") and table.index.step == 1:  # rows without labels follow the columns
        rows = columns
    elif hasattr(table.columns, "step") and table.columns.step == 1:
        columns = rows
    if rows is not None and columns is not None:
        return values[np.ix_(np.argsort(rows), np.argsort(columns))]
    if set(table.index) == set(table.columns) and list(table.index) != list(table.columns):
        shown = listing(map(repr, table.index), 3)
        raise ContractError(
            f"has its rows and columns in different orders, under labels such as {shown}; use x1 to x{d}"
        )
    return values
