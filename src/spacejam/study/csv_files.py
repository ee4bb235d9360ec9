"""Read the tables that a study writes."""

import csv
from collections import defaultdict
from pathlib import Path
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, str]  # of a table that is read as text
NAME_COLUMNS = (
    "scenario",
    "sweep",
    "method",
    "first",
    "second",
    "data_set",
    "tied_with",
    "metric",
    "included_from",
    "twin_of",
    "source",
    "target",
)


def read_rows(file: str) -> list[Row]:
    """Read one of our own tables as text, which needs no pandas.

    A table that is not there has no rows, and a column that is not there is empty.
    """
    if not Path(file).exists():
        return []
    with open(file, newline="", encoding="utf-8") as stream:
        return [defaultdict(str, row) for row in csv.DictReader(stream)]


def read_csv(*files: str | Path | IO[bytes]) -> "pd.DataFrame":
    """Read and stack our own tables, in which a method may well be called NA."""
    import pandas as pd

    tables = [
        pd.read_csv(file, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(NAME_COLUMNS, str))
        for file in files
    ]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True).copy()  # in few blocks
