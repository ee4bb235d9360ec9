"""What each format's reader returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.advice import Note


class Labels(NamedTuple):
    """The words that a column's codes stand for."""

    words: dict[Any, str]  # by code
    ordered: bool


@dataclass
class InputFile:
    """A table of typed columns, with samples in rows unless the user says otherwise."""

    data: pd.DataFrame
    notes: list[Note] = field(default_factory=list)
    labels: dict[str, Labels] = field(default_factory=dict)  # by column
    aside: dict[str, str] = field(default_factory=dict)  # why a column is no variable, unless a flag names it


@dataclass
class Matrix:
    """Samples by genes or taxa. It may be far too large to make dense before its columns are selected."""

    values: Any  # dense or sparse
    names: list[str]
    notes: list[Note] = field(default_factory=list)
    annotations: pd.DataFrame = field(default_factory=pd.DataFrame)  # of the samples; they serve for --adjust
    feature_types: np.ndarray | None = None  # by column, as Cell Ranger gives them
    samples: list[str] = field(default_factory=list)  # their names, if the file has them
