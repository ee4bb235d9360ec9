"""The column that `by` names, as a group for each row."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.categories import respelt
from spacejam.core.advice import Note
from spacejam.core.data.frames import level_name
from spacejam.core.errors import InputError, listing

MIN_IN_GROUP = 20  # rows; a partial correlation from fewer says next to nothing


@dataclass
class Groups:
    """The groups that are to be compared."""

    column: Any  # its name
    names: list[str]
    codes: np.ndarray  # (n,): each row's index in `names`
    labels: pd.Series  # the column itself, with its spelling mended

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.names, np.bincount(self.codes).tolist(), strict=True))

    @property
    def members(self) -> list[np.ndarray]:
        """A mask of the rows of each group."""
        return [self.codes == code for code in range(len(self.names))]

    def of_rows(self, rows: np.ndarray) -> "Groups":
        """Return the groups of some of the rows."""
        return find_groups(self.column, self.labels.iloc[rows], [])


def find_groups(by: Any, column: pd.Series, notes: list[Note]) -> Groups:
    """Number the groups of a column that has no missing values."""
    column = respelt(by, column, notes)
    codes, names = pd.factorize(column.astype(object).map(level_name), sort=True)
    groups = Groups(by, names.tolist(), codes, column)
    if len(names) < 2:
        raise InputError(f"column {by!r} holds fewer than two groups, so there is nothing to compare")
    if small := [f"{name!r} has {size}" for name, size in groups.sizes.items() if size < MIN_IN_GROUP]:
        raise InputError(
            f"each group of {by!r} needs at least {MIN_IN_GROUP} rows, but {listing(small, 5)}. "
            "Merge such groups, or leave their rows out"
        )
    return groups
