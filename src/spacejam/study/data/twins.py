"""The data sets of a scenario with the key `like`: rows from the twin of a user's table."""

import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.advice import Note
from spacejam.core.errors import InputError, unknown
from spacejam.core.files import uninert
from spacejam.core.types import Options
from spacejam.simulate.patterns import extension, is_dag
from spacejam.simulate.twins import MIN_ROWS, Twin
from spacejam.study import store
from spacejam.study.config.sources import FromTwin
from spacejam.study.data.data_set import DataSet, with_directed_truth
from spacejam.study.data.files import numbered


class RealTable(NamedTuple):
    """A table's variables as numbers, read as `infer` reads them."""

    X: np.ndarray  # with NaN where values are missing
    names: list[str]
    categorical: np.ndarray | None  # (d,): whether the numbers only name levels, if any do
    notes: list[Note]


def real_table(file: str, reading: Options) -> RealTable:
    """Read the table that a twin is to be like."""
    return _read_once(file, json.dumps(reading), _stamps(file, reading.get("metadata")))


def _stamps(*files: str | None) -> tuple[Any, ...]:
    """Return what tells each file from its later self, in a process that runs several studies."""
    return tuple(
        (Path(file).absolute(), Path(file).stat().st_ctime_ns) for file in files if file and Path(file).exists()
    )


@lru_cache(1)
def _read_once(file: str, reading: str, _: Any) -> RealTable:
    from spacejam.inference.prepare.columns import read_variables
    from spacejam.tables.read import marked_notes, read_table

    table = read_table(file, mixed=True, **json.loads(reading))
    notes = marked_notes(table)
    try:
        variables = read_variables(table.data, [], [], notes)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if len(variables) < 2:
        reasons = "; ".join(map(str, notes))
        raise InputError(f"{file} has {len(variables)} variables, and a twin needs two. {reasons}".strip())
    for name, variable in variables.items():
        if (count := np.count_nonzero(~np.isnan(variable.values))) < MIN_ROWS:
            raise InputError(f"{file}: column {name!r} has {count} values, and a twin needs {MIN_ROWS}")
    categorical = np.array([variable.kind == "categorical" for variable in variables.values()])
    X = np.column_stack([variable.values for variable in variables.values()])
    return RealTable(X, list(map(str, variables)), categorical if categorical.any() else None, notes)


def given_dag(file: str, table: RealTable) -> np.ndarray:
    """Read the user's graph for a twin. One with undirected edges gives a DAG of its class."""
    from spacejam.tables.graphs.read import read_graph

    names = list(map(uninert, table.names))
    graph = read_graph(file, names)
    for name in graph.names:
        if name not in names + table.names:
            raise InputError(f"{file}: {unknown('variable of the table:', name, table.names)}")
    edges = numbered(graph, table.names, file)
    dag = extension(edges) if graph.lines else edges
    if dag is None or not is_dag(dag):
        raise InputError(f"a twin needs a DAG, but the edges in {file} make a cycle or fit none")
    return dag


def twin_data_set(source: FromTwin, rng: Callable[[str], np.random.Generator], authors_graph: str | None) -> DataSet:
    """Draw one data set."""
    graph_file = authors_graph or source.graph.file
    stamps = _stamps(source.like, graph_file, source.reading.get("metadata"))
    twin, dag = _twin(source.like, json.dumps(source.reading), graph_file, bool(authors_graph), stamps)
    table = real_table(source.like, source.reading)
    X = twin.draw(source.samples or 0, rng("noise"))
    return with_directed_truth(X, dag, source.truth, names=np.array(table.names), categorical=table.categorical)


@lru_cache(1)
def _twin(file: str, reading: str, graph_file: str, is_authors: bool, _: Any) -> tuple[Twin, np.ndarray]:
    import networkx as nx

    table = real_table(file, json.loads(reading))
    if is_authors:
        dag = np.array(store.read_json(graph_file)["edges"], np.int64).reshape(-1, 2)
    else:
        dag = given_dag(graph_file, table)
    categories = [] if table.categorical is None else np.flatnonzero(table.categorical).tolist()
    return Twin(table.X, nx.DiGraph(dag.tolist()), categories), dag
