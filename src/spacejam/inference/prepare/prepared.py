"""What the first step hands to the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.core.advice import Note
from spacejam.core.types import Columns
from spacejam.inference.prepare.groups import Groups
from spacejam.sampler.inputs import Hidden
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.nuisance.rows import Rows
from spacejam.screening.clues import Clues


@dataclass
class Prepared:
    """A table of numbers that the sampler can take."""

    # The d variables, then any exogenous columns; with NaN where values are missing, and levels numbered from 0.
    values: np.ndarray
    names: list[Any]  # (d,)
    kinds: list[str]  # numeric, binary, ordinal or categorical
    covariates: np.ndarray  # (n, c) orthonormal columns, which span what is to be removed from every variable
    adjusted: list[Any]  # the columns that `adjust` named
    notes: list[Note]
    levels: dict[Any, dict[int, str]]  # for each column of words, the word of each number
    groups: Groups | None
    rows: Rows | None  # how the rows depend on one another, if the user said that they do
    time: Any  # the column that `time` named, or True, or None
    subject: Any  # the column that `subject` named, or None
    hidden: Hidden
    clues: Clues
    constraints: Constraints  # what the exogenous columns are, and which edges can be
    numbers: np.ndarray  # each row's number in the table that was given, from 1
    unadjusted: np.ndarray | None = None  # the variables and their past before `adjust`, if that changed them
    rows_given: int = 0
    set_aside: Sequence[Any] = ()  # the columns that have no role, and are no variables

    @property
    def is_category(self) -> np.ndarray:
        """Whether each column, exogenous ones too, is a category."""
        return self.constraints.categories(np.array(self.kinds) == "categorical")


def named_ends(table: Prepared, pairs: np.ndarray, is_forward: np.ndarray) -> Columns:
    """Return the source and the target of each of `pairs`, (m, 2), which are turned round unless `is_forward`."""
    ends = table.constraints.variable[np.where(is_forward[:, None], pairs, pairs[:, ::-1])]
    return {
        name: [table.names[j] for j in own] for name, own in zip(("source", "target"), ends.T.tolist(), strict=True)
    }


def lag_column(table: Prepared, pairs: np.ndarray) -> Columns:
    """Return the lag of each of `pairs`, or no column if the table has no lags."""
    return {"lag": table.constraints.lags[pairs[:, 1]]} if table.constraints.lag.any() else {}
