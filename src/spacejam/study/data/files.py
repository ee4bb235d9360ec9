"""Data sets that come as files: a table and its true graph, and in a benchmark what is known of the rows and pairs."""

import json
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError, counted, listing, unknown
from spacejam.core.files import uninert
from spacejam.core.types import Options
from spacejam.simulate.patterns import extension
from spacejam.study.config.benchmarks import file_in
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS
from spacejam.study.data.data_set import DataSet, with_directed_truth
from spacejam.study.data.row_metadata import row_metadata

if TYPE_CHECKING:
    from spacejam.tables import Table
    from spacejam.tables.graphs.found import NamedGraph


class Files(NamedTuple):
    """A graph, and the table that it belongs to if there is one."""

    edges: np.ndarray  # (m, 2) indices into `names`, with a line listed both ways
    has_lines: bool  # the file marks some edges as undirected
    names: list[str]
    scored: np.ndarray | None = None  # the only pairs that the truth speaks of
    X: np.ndarray | None = None  # a column of words has its levels numbered
    categorical: np.ndarray | None = None  # (d,): which columns those are, if any
    rows: list[int] = []  # the numbers of X's rows in their file
    note: str | None = None  # what it took to match the two

    def arrows(self, truth: str | None) -> np.ndarray:
        """Return directed edges from which that truth can be made. A graph with lines gives one DAG of its class."""
        if not self.has_lines or truth == "skeleton":
            return self.edges
        dag = None if truth == "dag" else extension(self.edges)
        if dag is None:
            cure = "set truth to cpdag or skeleton" if truth == "dag" else "no DAG fits them, so set truth: skeleton"
            raise InputError(f"the true graph has undirected edges; {cure}")
        return dag


def read_files(
    graph_file: str | None, data_file: str | None, reading: Options, scored_file: str | None = None
) -> Files:
    """Read a graph, and its table with the reader's options. Without a table, the variables are the graph's."""
    files = [Path(file) for file in (graph_file, data_file, scored_file, reading.get("metadata")) if file]
    stamps = tuple((file.absolute(), file.stat().st_ctime_ns) for file in files if file.exists())
    return _read_once(graph_file, data_file, json.dumps(reading), scored_file, stamps)


@lru_cache(2)
def _read_once(graph_file: str | None, data_file: str | None, reading: str, scored_file: str | None, _: Any) -> Files:
    """Read the files for all replicates at once. The last argument tells a file from its later self in a notebook."""
    from spacejam.tables.graphs.read import read_graph

    if graph_file is None:
        return _table_alone(str(data_file), json.loads(reading))
    files = [graph_file, *filter(None, [scored_file])]
    if data_file is None:
        graph = read_graph(graph_file)
        return Files(numbered(graph, graph.names, graph_file), bool(graph.lines), graph.names)
    table, graphs, cure = _table_and_graphs(data_file, json.loads(reading), files)
    for note in table.notes:
        print(f"{data_file}: {note}")
    found = _as_numbers(table, {name for graph in graphs for name in graph.names}, data_file)
    edges, *scored = (numbered(graph, found.names, file) for graph, file in zip(graphs, files, strict=True))
    return found._replace(edges=edges, has_lines=bool(graphs[0].lines), scored=scored[0] if scored else None, note=cure)


def _table_alone(file: str, reading: Options) -> Files:
    """Read a table that has no graph. Methods get it as it stands, so its note says whatever looks wrong with it."""
    from spacejam.screening.values import screen_values
    from spacejam.tables import read_table

    table = read_table(file, mixed=True, **reading)
    found = _as_numbers(table, set(), file)
    assert found.X is not None
    notes = [warning.cause for warning in table.cautions or screen_values(found.X, found.names)]
    if words := [repr(name) for name in table.data if name not in found.names]:
        notes.append(f"set aside {listing(words)} (words)")
    return found._replace(note=f"in {Path(file).name}, {'; '.join(notes)}" if notes else None)


def _table_and_graphs(
    data_file: str, reading: Options, files: list[str]
) -> tuple["Table", list["NamedGraph"], str | None]:
    """Read the table so that it has the graphs' variables. Return also a note of what that took, if anything.

    It is read as numbers or, if it has missing values or the graphs name its words, as it comes.
    """
    from spacejam.study.data import matching
    from spacejam.tables import read_table
    from spacejam.tables.graphs.read import read_graph

    def read(mixed: bool, **keywords: Any) -> tuple["Table", list["NamedGraph"], list[str]]:
        table = read_table(data_file, mixed=mixed, **reading | keywords)
        names = list(map(uninert, table.data))
        graphs = [matching.in_their_case(read_graph(file, names), list(positions(list(table.data)))) for file in files]
        return table, graphs, names

    def lacking(table: "Table", graph: "NamedGraph") -> list[str]:
        known = positions(list(table.data))
        return [name for name in graph.names if name not in known]

    with suppress(InputError):
        table, graphs, _ = read(mixed=False)
        if not any(lacking(table, graph) for graph in graphs):
            return table, graphs, None
    table, graphs, names = read(mixed=True)
    notes = []
    if len(lacking(table, graphs[0])) == len(graphs[0].names):
        with suppress(InputError):
            turned = read(mixed=True, transpose=not reading.get("transpose"))
            if len(lacking(turned[0], turned[1][0])) < len(graphs[0].names):
                table, graphs, names = turned
                notes.append(f"{Path(data_file).name} is turned, since the truth names what were its rows")
    for index, (graph, file) in enumerate(zip(graphs, files, strict=True)):
        if absent := lacking(table, graph):
            if not matching.is_wider(graph, names):
                raise InputError(f"{file}: {unknown(f'column of {data_file}:', absent[0], table.data)}")
            graphs[index], note = matching.measured_part(graph, names)
            if not graphs[index].edges:
                raise InputError(f"{file}: no edge joins two of the variables in {data_file}")
            notes += [note] if index == 0 else []
    return table, graphs, "; ".join(notes) or None


def _as_numbers(table: "Table", mentioned: set[str], file: str) -> Files:
    """Take the numbers, and those columns of words that the truth mentions. Other words are labels of the rows."""
    import pandas as pd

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
    return Files(
        np.empty((0, 2), int), False, names, None, X, categorical if categorical.any() else None, table.row_numbers
    )


def positions(names: list[str]) -> dict[str, int]:
    """Return each variable's column, by its name with or without the apostrophe that guards it in a spreadsheet."""
    return {uninert(name): k for k, name in enumerate(names)} | {name: k for k, name in enumerate(names)}


def numbered(graph: "NamedGraph", names: list[str], file: str) -> np.ndarray:
    """Return a graph's distinct edges as columns, and print what was passed over."""
    if len(graph.names) < 2:
        raise InputError(f"{file}: holds no edges")
    listed = Counter(graph.arrows + graph.lines)
    loops = [repr(a) for a, b in listed if a == b]
    notes = list(graph.notes)
    if loops:
        notes.append(f"passed over the loops at {listing(loops)}")
    if repeats := listed.total() - len(listed):
        notes.append(f"left out {counted(repeats, 'repeat')} of an edge")
    for note in notes:
        print(f"{file}: {note}")
    position = positions(names)
    return np.array(list(dict.fromkeys((position[a], position[b]) for a, b in graph.edges)), int).reshape(-1, 2)


def read_benchmark(folder: str, home: str, truth: str | None, reading: Options) -> DataSet:
    """Read one folder of the benchmark in `home`."""
    graph_file = file_in(folder, "edges")
    assert graph_file
    found = read_files(graph_file, file_in(folder, "data"), reading, file_in(folder, "scored"))
    assert found.X is not None
    name = "/".join(Path(folder).relative_to(home).parts) or Path(folder).absolute().name
    metadata: Any = row_metadata(folder, found.rows, positions(found.names))
    metadata |= {"scored": found.scored, "categorical": found.categorical, "name": name, "names": np.array(found.names)}
    try:
        data = with_directed_truth(found.X, found.arrows(truth), truth, note=found.note, **metadata)
    except InputError as error:
        raise InputError(f"{graph_file}: {error}") from None
    # An edge list's directions mean something only where the scenario says that they are scored.
    return data if truth in DIRECTED_TRUTHS else data._replace(dag=data.dag[:0])
