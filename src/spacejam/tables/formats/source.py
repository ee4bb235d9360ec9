"""What each format's reader returns."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass
class Source:
    data: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    annotations: pd.DataFrame = field(default_factory=pd.DataFrame)  # of the rows; they serve for --adjust
