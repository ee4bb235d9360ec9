"""The column that `by` names, as a group for each row."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import InputError, listing

FEWEST_IN_GROUP = 20


@dataclass
class Groups:
    column: Any
    names: list[str]
    codes: np.ndarray  # by row

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.names, np.bincount(self.codes).tolist(), strict=True))


def find_groups(by: Any, column: pd.Series) -> Groups:
    """`column` has no gaps."""
    codes, names = pd.factorize(column.astype(object).map(level_name), sort=True)
    groups = Groups(by, names.tolist(), codes)
    if len(names) < 2:
        raise InputError(f"column {by!r} holds fewer than two groups, so there is nothing to compare")
    if small := [f"{name!r} has {size}" for name, size in groups.sizes.items() if size < FEWEST_IN_GROUP]:
        raise InputError(
            f"each group of {by!r} needs at least {FEWEST_IN_GROUP} rows, but {listing(small, 5)}. "
            "Merge such groups, or leave their rows out"
        )
    return groups


def level_name(level: Any) -> str:
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)
