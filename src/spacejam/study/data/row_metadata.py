"""What a benchmark's rows.csv and index.csv say of its rows: their times, subjects and experiments."""

import csv
from pathlib import Path

import numpy as np

from spacejam.core.errors import InputError, unknown
from spacejam.study.config.benchmarks import index_file


def row_metadata(folder: str, kept: list[int], position: dict[str, int]) -> dict[str, np.ndarray]:
    """Read rows.csv, if there is one. Rows are in time order if they form series, or if index.csv says so.

    `kept` has the number of each row that was read, from 1, and `position` each variable's column.
    """
    file = Path(folder, "rows.csv")
    columns = _read_columns(file) if file.exists() else {}
    rows = len(kept)
    for values in columns.values():
        if len(values) < kept[-1] or (kept[-1] == rows != len(values)):
            raise InputError(f"{file} has {len(values)} rows, but data.csv has {kept[-1]}")
    columns = {name: [values[row - 1] for row in kept] for name, values in columns.items()}
    metadata = {}
    if "series" in columns or _is_time_ordered(folder):
        metadata["time"] = np.array(kept) - 1
    if "time" in columns:
        try:
            metadata["time"] = np.array(columns["time"], float)
        except ValueError as error:
            raise InputError(f"{file}: the column time must hold numbers: {error}") from None
    if owners := columns.get("subject") or columns.get("series"):
        metadata["subject"] = np.unique(owners, return_inverse=True)[1]
    if "intervened" in columns:
        names = list(position)
        position = position | {"": -1}
        for name in set(columns["intervened"]) - position.keys():
            raise InputError(f"{file}: {unknown('variable under intervened:', name, names)}")
        metadata["intervened"] = np.array([position[name] for name in columns["intervened"]])
    return metadata


def _is_time_ordered(folder: str) -> bool:
    if (file := index_file(folder)) is None:
        return False
    columns = _read_columns(file)
    home = Path(folder).absolute()
    for index, flag in enumerate(columns.get("time_ordered", ())):
        own = {"name": home.name, "family": home.parent.name}
        if all(columns[key][index] == value for key, value in own.items() if key in columns):
            return flag.lower() in ("true", "1", "yes")
    return False


def _read_columns(file: Path) -> dict[str, list[str]]:
    """Read a small CSV file by column. A blank line is a row of blanks, as a lone column writes one."""
    with file.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
        header, *rows = list(csv.reader(stream)) or [[]]
    return {name.strip(): [row[k].strip() if k < len(row) else "" for row in rows] for k, name in enumerate(header)}
