"""Data sets that come as files: a table and an edge list, and in a benchmark what is known of the rows and pairs."""

import csv
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError, unknown
from spacejam.core.files import uninert
from spacejam.study.config.benchmarks import index_file
from spacejam.study.config.schema import DIRECTED_TRUTHS
from spacejam.study.data.data_set import DataSet, with_directed_truth


class Files(NamedTuple):
    edges: np.ndarray  # (m, 2) places in `names`, as the file has them
    names: list[Any]
    X: np.ndarray | None  # a column of words has its levels numbered
    categorical: np.ndarray | None  # (d,): which columns those are, if any


def read_files(edge_file: str, data_file: str | None, loops: bool, scored_file: str | None = None) -> Files:
    """Read an edge list and its table. Without a table, the variables are those that the edges name."""
    files = [Path(file) for file in (edge_file, data_file, scored_file) if file and Path(file).exists()]
    stamps = tuple((file.absolute(), file.stat().st_ctime_ns) for file in files)
    return _read_once(edge_file, data_file, loops, scored_file, stamps)


@cache
def _read_once(
    edge_file: str, data_file: str | None, loops: bool, scored_file: str | None, _: tuple[Any, ...]
) -> Files:
    """Read the files for all replicates at once. The last argument tells a file from its later self in a notebook."""
    from spacejam.tables import read_edges

    pairs = read_edges(edge_file, loops)
    mentioned = list(dict.fromkeys(name for pair in pairs for name in pair))
    found = Files(np.empty((0, 2), int), mentioned, None, None)
    if data_file:
        scored = read_edges(scored_file, loops) if scored_file else []
        found = _read_data(data_file, {*mentioned, *(name for pair in scored for name in pair)})
    return found._replace(edges=_numbered(pairs, found.names, edge_file, data_file))


def _read_data(file: str, mentioned: set[str]) -> Files:
    """Read the numbers, and those columns of words that the truth mentions. Other words are labels of the rows."""
    import pandas as pd

    from spacejam.tables import read_table

    try:
        table = read_table(file)
    except InputError:  # it may have missing values, or only words
        table = None
    if table is None or not mentioned <= {*table.data, *map(uninert, table.data)}:
        table = read_table(file, mixed=True)
    for note in table.notes:
        print(f"{file}: {note}")
    words = [name for name in table.data if table.data[name].dtype.kind not in "biuf"]
    data = table.data.drop(columns=[name for name in words if name not in mentioned])
    for name in mentioned.intersection(words):
        codes = pd.factorize(data[name], sort=True)[0]
        data[name] = np.where(codes < 0, np.nan, codes)
    X = data.to_numpy(float)
    try:
        _, names = check_data(pd.DataFrame(with_medians(X), columns=data.columns))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    categorical = data.columns.isin(words)
    return Files(np.empty((0, 2), int), names, X, categorical if categorical.any() else None)


def _positions(names: list[Any]) -> dict[Any, int]:
    return {uninert(name): k for k, name in enumerate(names)} | {name: k for k, name in enumerate(names)}


def _numbered(pairs: list[tuple[str, str]], names: list[Any], file: str, data_file: str | None) -> np.ndarray:
    position = _positions(names)
    for name in (name for pair in pairs for name in pair):
        if name not in position:
            raise InputError(f"{file}: {unknown(f'column of {data_file}:', name, names)}")
    return np.array(list(dict.fromkeys((position[a], position[b]) for a, b in pairs)))


def read_benchmark(folder: str, truth: str | None) -> DataSet:
    """Read one folder of a benchmark."""
    from spacejam.tables import read_edges

    data_file = f"{folder}/data.csv"
    scored_file = f"{folder}/scored.csv" if Path(folder, "scored.csv").exists() else None
    found = read_files(f"{folder}/edges.csv", data_file, True, scored_file)
    assert found.X is not None
    facts = _row_facts(folder, len(found.X), found.names)
    if scored_file:
        facts["scored"] = _numbered(read_edges(scored_file, True), found.names, scored_file, data_file)
    data = with_directed_truth(found.X, found.edges, truth, categorical=found.categorical, **facts)
    # An edge list's directions mean something only where the scenario says that they are scored.
    return data if truth in DIRECTED_TRUTHS else data._replace(dag=data.dag[:0])


def _row_facts(folder: str, rows: int, names: list[Any]) -> dict[str, Any]:
    """Read rows.csv, if there is one. Rows are in time order if they form series, or if index.csv says so."""
    file = Path(folder, "rows.csv")
    columns = _read_columns(file) if file.exists() else {}
    for values in columns.values():
        if len(values) != rows:
            raise InputError(f"{file} has {len(values)} rows, but data.csv has {rows}")
    facts = {}
    if "series" in columns or _is_time_ordered(folder):
        facts["time"] = np.arange(rows)
    if "time" in columns:
        try:
            facts["time"] = np.array(columns["time"], float)
        except ValueError as error:
            raise InputError(f"{file}: the column time must hold numbers: {error}") from None
    if owners := columns.get("subject") or columns.get("series"):
        facts["subject"] = np.unique(owners, return_inverse=True)[1]
    if "intervened" in columns:
        position = _positions(names) | {"": -1}
        for name in set(columns["intervened"]) - position.keys():
            raise InputError(f"{file}: {unknown('variable under intervened:', name, names)}")
        facts["intervened"] = np.array([position[name] for name in columns["intervened"]])
    return facts


def _is_time_ordered(folder: str) -> bool:
    if (file := index_file(folder)) is None:
        return False
    columns = _read_columns(file)
    home = Path(folder).absolute()
    for place, flag in enumerate(columns.get("time_ordered", ())):
        own = {"name": home.name, "family": home.parent.name}
        if all(columns[key][place] == value for key, value in own.items() if key in columns):
            return flag.lower() in ("true", "1", "yes")
    return False


def _read_columns(file: Path) -> dict[str, list[str]]:
    """Read a small CSV file by column. A blank line is a row of blanks, as a lone column writes one."""
    with file.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
        header, *rows = list(csv.reader(stream)) or [[]]
    return {name.strip(): [row[k].strip() if k < len(row) else "" for row in rows] for k, name in enumerate(header)}
