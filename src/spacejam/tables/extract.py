"""What is taken from a file, whatever its format, before the options that apply to every table."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass
class Extract:
    """All its tables have a row for each sample, in one order."""

    data: pd.DataFrame  # the wanted variables
    everything: Any  # with those that were left out, if depth must be measured on them
    names: pd.DataFrame = field(default_factory=pd.DataFrame)  # the columns of text that may name the samples
    annotations: pd.DataFrame = field(default_factory=pd.DataFrame)  # no variables, but flags may name them
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)  # as in `Table`
