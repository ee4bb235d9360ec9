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


def columns_of(labels: Sequence[Any], d: int, may_lack: bool = False) -> np.ndarray | None:
    """Return the column of each of d labels, which count from 0 or 1, as x1 does, or are the data's own; else None.

    Counting comes first. A method gets its columns without names, and perhaps shuffled, so that is how it labels them.
    A graph that is built from its edges `may_lack` some. Its x3 is then the third column, unless it has an x0.
    """
    if len(labels) != d and not (may_lack and len(labels) < d):
        return None
    index = {str(name): k for k, name in enumerate(_NAMES.get())}
    are_own = len(index) == d and len(set(map(str, labels)) & index.keys()) == len(labels)
    counted = _counted(labels, d)
    if are_own and (counted is None or _counted(list(index), d) is None):  # CD4 and CD8 are no counts
        return np.array([index[str(label)] for label in labels])
    return counted


def _counted(labels: Sequence[Any], d: int) -> np.ndarray | None:
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(str(label)))]
    numbers = np.array([int(match[2]) for match in matches if match[1] == matches[0][1] and len(match[2]) < 10], int)
    if not len(labels) or len(set(numbers)) < len(labels):
        return None
    first = int(numbers.min() > 0 and (bool(matches[0][1]) or numbers.max() == d))  # bare numbers count from 0
    return numbers - first if numbers.max() - first < d else None


def by_position(table: Any, d: int) -> np.ndarray:
    """Return a square DataFrame's values in the order of the method's columns."""
    values = table.to_numpy(float, na_value=np.nan)
    if values.shape != (d, d):
        return values
    rows, columns = (columns_of(list(axis), d) for axis in table.axes)
    if _follows(table.index, table.columns):
        rows = columns
    elif _follows(table.columns, table.index):
        columns = rows
    if rows is not None and columns is not None:
        return values[np.ix_(np.argsort(rows), np.argsort(columns))]
    if set(table.index) == set(table.columns) and list(table.index) != list(table.columns):
        shown = listing(map(repr, table.index), 3)
        raise ContractError(
            f"has its rows and columns in different orders, under labels such as {shown}; use x1 to x{d}"
        )
    return values


def _follows(axis: Any, other: Any) -> bool:
    """Say whether an axis has no labels, and so is in the other's order. Beside column numbers, it has some."""
    return getattr(axis, "step", None) == 1 and set(axis) != set(other)
