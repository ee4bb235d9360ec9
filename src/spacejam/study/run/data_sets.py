"""A scenario's data sets. Each depends only on its recipe and its number."""

import zlib
from functools import cache
from typing import NamedTuple

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.data.matrices import check_data
from spacejam.core.errors import InputError, unknown
from spacejam.core.files import uninert
from spacejam.simulate import draw_graph, moralize, sample_dag, sample_field
from spacejam.simulate.fields import FIELDS
from spacejam.simulate.graphs import causal_order, skeleton
from spacejam.simulate.networks import read_network, sample_network
from spacejam.study import jobs, store
from spacejam.study.config.schema import Recipe


class DataSet(NamedTuple):
    X: np.ndarray
    graph: np.ndarray  # what undirected methods are scored against
    dag: np.ndarray  # empty if there is none; otherwise the columns are in causal order

    def truth(self, directed: bool) -> np.ndarray:
        if directed and not len(self.dag):
            raise InputError("the method is directed, but this scenario has no DAG")
        return self.dag if directed else self.graph


def stream(*keys: int | str) -> list[int]:
    """A seed made from names and numbers, the same on every machine."""
    return [zlib.crc32(key.encode()) if isinstance(key, str) else key for key in keys]


def draw(recipe: Recipe, replicate: int) -> DataSet:
    """Replicates count from 0. Pilot data sets have negative numbers."""

    def rng(purpose: str, number: int) -> np.random.Generator:
        return np.random.default_rng(stream(recipe.seed, recipe.name, purpose, str(number)))

    structure = replicate if recipe.redraw else 0
    samples, equations = recipe.samples or 0, recipe.equations
    scored = skeleton if recipe.truth == "skeleton" else moralize
    if recipe.folders:  # their graphs may have cycles, so there is no DAG
        folder = recipe.folders[replicate % len(recipe.folders)]
        edges, _, table = _read_files(f"{folder}/edges.csv", f"{folder}/data.csv", loops=True)
        assert table is not None
        return DataSet(table, scored(edges), edges[:0])
    if recipe.graph.network:
        table, edges = sample_network(recipe.graph.network, samples, rng("noise", replicate))
        return DataSet(table, scored(edges), edges)
    edges, nodes, X = _graph(recipe, rng("graph", structure))
    if X is not None:
        X = X[np.sort(rng("rows", replicate).choice(len(X), samples or len(X), replace=False))]
    elif equations in FIELDS:
        X = sample_field(edges, nodes, samples, rng("noise", replicate), equations != FIELDS[0], recipe.strength)
    else:
        function = load_object(equations) if ":" in equations else equations
        settings = recipe.model_dump(include={"noise", "noise_df", "convention"})
        functions = rng("functions", structure)
        X = sample_dag(edges, nodes, samples, rng("noise", replicate), function, function_rng=functions, **settings)
    return DataSet(X, scored(edges), edges) if _has_dag(recipe) else DataSet(X, edges, edges[:0])


def check_design(recipe: Recipe) -> tuple[int, int]:
    """The rows and columns of a data set. Raises whatever drawing a graph or reading the files would."""
    if recipe.folders:
        rows, columns = np.max([draw(recipe, k).X.shape for k in range(len(recipe.folders))], axis=0)
        return int(rows), int(columns)
    if recipe.graph.network:
        return recipe.samples or 0, len(read_network(recipe.graph.network)[0])
    _, nodes, X = _graph(recipe, np.random.default_rng(0))
    if X is not None and (recipe.samples or 0) > len(X):
        raise InputError(f"samples is {recipe.samples}, but {recipe.data} has only {len(X)} rows")
    return recipe.samples or (0 if X is None else len(X)), nodes


def _has_dag(recipe: Recipe) -> bool:
    return recipe.graph.directed if recipe.data else recipe.equations not in FIELDS


def _graph(recipe: Recipe, rng: np.random.Generator) -> tuple[np.ndarray, int, np.ndarray | None]:
    """The edges, the number of nodes, and the user's data if there are any."""
    graph, X = recipe.graph, None
    if graph.file:
        edges, nodes, X = _from_files(graph.file, recipe.data, _has_dag(recipe))
    else:
        assert graph.family and graph.nodes
        nodes = graph.nodes
        edges = draw_graph(graph.family, nodes, rng, graph.edges, graph.groups, graph.attach)
    if X is not None and graph.copies > 1:
        raise InputError("copies applies to simulated data only")
    return (np.concatenate([edges + copy * nodes for copy in range(graph.copies)]), nodes * graph.copies, X)


def _from_files(edge_file: str, data_file: str | None, directed: bool) -> tuple[np.ndarray, int, np.ndarray | None]:
    edges, nodes, X = _read_files(edge_file, data_file, loops=False)
    order = causal_order(edges, nodes) if directed else list(range(nodes))
    return skeleton(np.argsort(order)[edges]), nodes, None if X is None else X[:, order]


@cache
def _read_files(edge_file: str, data_file: str | None, loops: bool) -> tuple[np.ndarray, int, np.ndarray | None]:
    from spacejam.tables import read_edges, read_table

    pairs = read_edges(edge_file, loops)
    mentioned = list(dict.fromkeys(name for pair in pairs for name in pair))
    X, names = None, mentioned
    if data_file:
        table = read_table(data_file)
        for note in table.notes:
            print(f"{data_file}: {note}")
        try:
            X, names = check_data(table.data)
        except InputError as error:
            raise InputError(f"{data_file}: {error}") from None
    position = {uninert(name): k for k, name in enumerate(names)} | {name: k for k, name in enumerate(names)}
    for name in mentioned:
        if name not in position:
            raise InputError(f"{edge_file}: {unknown(f'column of {data_file}:', name, names)}")
    return np.array(list(dict.fromkeys((position[a], position[b]) for a, b in pairs))), len(names), X


def write_data(job: jobs.Simulate, outputs: list[str]) -> None:
    arrays: dict[str, np.ndarray] = {}
    for replicate in job.replicates:
        arrays |= {f"{field}_{replicate}": value for field, value in draw(job.recipe, replicate)._asdict().items()}
    store.write_arrays(outputs[0], job.model_dump(include={"recipe", "replicates"}), arrays)


def read_data(path: str) -> dict[int, DataSet]:
    header, arrays = store.read_arrays(path)
    return {i: DataSet(*(arrays[f"{field}_{i}"] for field in DataSet._fields)) for i in header["replicates"]}
