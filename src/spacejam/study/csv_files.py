"""Read the tables that a study writes."""

from pathlib import Path
from typing import IO

import pandas as pd

NAME_COLUMNS = ("scenario", "sweep", "method", "first", "second", "data_set", "tied_with", "metric", "included_from")


def read_csv(*files: str | Path | IO[bytes]) -> pd.DataFrame:
    """Read and stack our own tables, in which a method may well be called NA."""
    tables = [
        pd.read_csv(file, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(NAME_COLUMNS, str))
        for file in files
    ]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True).copy()  # in few blocks
