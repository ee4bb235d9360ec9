"""Draw a scenario's data sets. Each depends only on its source and its number."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.core.seeds import global_generators
from spacejam.simulate import draw_graph, nuisance, sample_dag, sample_field
from spacejam.simulate.fields import sample_ising
from spacejam.simulate.graphs import causal_order, skeleton
from spacejam.simulate.networks import read_network, sample_network
from spacejam.simulate.patterns import extension, is_dag
from spacejam.study.config.sources import FromBenchmark, FromGenerator, FromGraph, FromTable, FromTwin, Source
from spacejam.study.data import gaussian
from spacejam.study.data.data_set import WHOLE, DataSet, stream, with_directed_truth
from spacejam.study.data.files import Files, read_benchmark, read_files
from spacejam.study.data.generators import generate
from spacejam.study.data.subsamples import subsample
from spacejam.study.data.twins import given_dag, real_table, twin_data_set

Streams = Callable[[str], np.random.Generator]  # a generator for each purpose, so that a new one changes no other


def draw(source: Source, replicate: int, authors_graph: str | None = None) -> DataSet:
    """Draw one data set. Replicates count from 0, and pilot data sets have negative numbers.

    `authors_graph` is the file of the graph that a method wrote for a twin.
    """

    is_drawn_once = isinstance(source, FromGraph) and not source.redraw

    def rng(purpose: str) -> np.random.Generator:
        number = 0 if is_drawn_once and purpose in ("graph", "functions") else replicate
        return np.random.default_rng(stream(source.seed, source.name, purpose, str(number)))

    with global_generators(int(rng("globals").integers(2**31))) if source.users_code else nullcontext():
        data = _complete(source, replicate, rng, authors_graph)
    if source.signs == "random":
        data = _with_signs(data, nuisance.with_random_signs(data.X, rng("signs")))
    if source.scales == "unit" and data.arrows is None:  # where arrows are scored, all columns are standardised
        data = data._replace(rescaled=nuisance.continuous_columns(data.X))
    return data._replace(X=nuisance.with_missing(data.X, source.missing, rng("gaps"))) if source.missing else data


def _with_signs(data: DataSet, X: np.ndarray) -> DataSet:
    """Return the data set with X, in which some columns are negated."""
    if (rows := data.partial_correlations) is None:
        return data._replace(X=X)
    signs = np.where((X == data.X).all(axis=0), 1, -1)[rows[:, :2].astype(int)].prod(axis=1)
    return data._replace(X=X, partial_correlations=np.column_stack([rows[:, :2], signs * rows[:, 2]]))


def _complete(source: Source, replicate: int, rng: Streams, authors_graph: str | None) -> DataSet:
    match source:
        case FromGraph():
            return _from_graph(source, rng)
        case FromGenerator():
            return generate(source, rng("generator"))
        case FromTable():
            return _from_table(source, rng) if source.has_truth else subsample(source, replicate, rng("rows"))
        case FromBenchmark():
            folder = source.folders[replicate % len(source.folders)]
            return read_benchmark(folder, source.benchmark, source.truth, source.reading)
        case FromTwin():
            return twin_data_set(source, rng, authors_graph)


def _from_table(source: FromTable, rng: Streams) -> DataSet:
    found = _table_and_graph(source)
    assert found.X is not None
    X = found.X[np.sort(rng("rows").choice(len(found.X), source.samples or len(found.X), replace=False))]
    edges = found.edges
    data = with_directed_truth(X, edges, source.truth) if source.graph.directed else DataSet(X, edges, edges[:0])
    name = Path(source.data).name
    return data._replace(names=np.array(found.names), categorical=found.categorical, name=name, note=found.note)


def _from_graph(source: FromGraph, rng: Streams) -> DataSet:
    if source.graph.network:
        X, dag = sample_network(source.graph.network, source.samples or 0, rng("noise"))
        return with_directed_truth(X, dag, source.truth)
    found = _graph(source, rng("graph"))
    data = (_from_equations if source.has_dag else _from_field)(source, found.edges, len(found.names), rng)
    return data._replace(names=np.array(found.names)) if source.graph.file else data


def _from_field(source: FromGraph, edges: np.ndarray, nodes: int, rng: Streams) -> DataSet:
    samples, strength = source.samples or 0, source.strength
    if source.equations == "ising_field":
        return DataSet(sample_ising(edges, nodes, samples, rng("noise"), strength), edges, edges[:0])
    is_gaussian = source.equations == "gaussian_field"
    X = sample_field(edges, nodes, samples, rng("noise"), nonparanormal=not is_gaussian, strength=strength)
    partial_correlations = gaussian.of_field(edges, nodes, strength) if is_gaussian else None
    return DataSet(X, edges, edges[:0], partial_correlations=partial_correlations)


def _from_equations(source: FromGraph, dag: np.ndarray, nodes: int, rng: Streams) -> DataSet:
    samples = source.samples or 0
    subject = nuisance.subject_labels(samples, source.subjects or 1)
    intervened = nuisance.draw_targets(samples, nodes, source.interventions, rng("targets"))

    drawn = []

    def disturb(noise: np.ndarray) -> np.ndarray:
        drawn.append(noise.T.copy())
        if source.autocorrelation:
            noise = nuisance.autocorrelated(noise, source.autocorrelation, subject)
        if source.subjects:
            noise = nuisance.with_subjects(noise, subject, rng("subjects"))
        if source.hidden:
            noise = nuisance.with_hidden_causes(noise, source.hidden, rng("hidden"))
        return noise

    metadata = {
        "time": None if source.autocorrelation is None else np.arange(samples),
        "subject": subject if source.subjects else None,
        "intervened": intervened if source.interventions else None,
    }
    X = sample_dag(
        dag,
        nodes,
        samples,
        rng("noise"),
        load_object(source.equations) if ":" in source.equations else source.equations,
        function_rng=rng("functions"),
        disturb=disturb,
        intervened=metadata["intervened"],
        **source.model_dump(include={"noise", "noise_df", "convention", "signal"}),
    )
    if source.noise == "gaussian" and not (source.autocorrelation or source.subjects or source.hidden):
        metadata["partial_correlations"] = gaussian.of_equations(X, drawn[0], dag)
    return with_directed_truth(X, dag, source.truth, **metadata)


def checked_shape(source: Source) -> tuple[int, int]:
    """Return the rows and columns of a data set, or raise whatever drawing a graph or reading the files would.

    No user's code runs, so a generator's columns are not known.
    """
    samples = source.samples or 0
    match source:
        case FromGraph(graph=graph):
            if graph.network:
                return samples, len(read_network(graph.network)[0])
            nodes = len(_graph(source, np.random.default_rng(0)).names)
            nuisance.subject_labels(samples, source.subjects)
            return samples, nodes
        case FromGenerator():
            return samples, 2
        case FromTable():
            return _checked_table(source)
        case FromBenchmark():
            rows, columns = np.max([draw(source, k).X.shape for k in range(len(source.folders))], axis=0)
            return int(rows), int(columns)
        case FromTwin():
            table = real_table(source.like, source.reading)
            if source.graph.file:
                given_dag(source.graph.file, table)
            return samples, len(table.names)


def _checked_table(source: FromTable) -> tuple[int, int]:
    if not source.has_truth:
        rows, columns = subsample(source, WHOLE, np.random.default_rng(0)).X.shape
        return rows, columns
    X = _table_and_graph(source).X
    assert X is not None
    if (source.samples or 0) > len(X):
        raise InputError(f"samples is {source.samples}, but {source.data} has only {len(X)} rows")
    return source.samples or len(X), X.shape[1]


def _table_and_graph(source: FromTable) -> Files:
    found = read_files(source.graph.file, source.data, source.reading)
    if not source.graph.directed or (found.has_lines and source.truth == "skeleton"):
        return found._replace(edges=skeleton(found.edges))
    arrows = found.arrows(source.truth)
    has_feedback = source.truth in ("dag", "skeleton") and not is_dag(arrows)  # as real networks may
    return found if has_feedback else _in_causal_order(found, arrows)


def _graph(source: FromGraph, rng: np.random.Generator) -> Files:
    graph = source.graph
    if graph.file:
        found = _graph_in_file(graph.file, source.has_dag)
    else:
        assert graph.family and graph.nodes
        edges = draw_graph(graph.family, graph.nodes, rng, graph.edges, graph.groups, graph.attach)
        found = Files(edges, False, [""] * graph.nodes)
    if graph.copies == 1:
        return found
    edges = np.concatenate([found.edges + copy * len(found.names) for copy in range(graph.copies)])
    return Files(edges, False, [f"{name}.{copy + 1}" for copy in range(graph.copies) for name in found.names])


def _graph_in_file(file: str, has_dag: bool) -> Files:
    found = read_files(file, None, {})
    if not has_dag:
        return found._replace(edges=skeleton(found.edges))
    if found.has_lines and extension(found.edges) is None:
        raise InputError(f"{file} has undirected edges that no DAG fits, so it can only be a field's graph")
    return _in_causal_order(found, found.arrows(None))


def _in_causal_order(found: Files, dag: np.ndarray) -> Files:
    """Renumber the variables so that every edge runs from the lower number to the higher."""
    order = causal_order(dag, len(found.names))
    return found._replace(
        edges=skeleton(np.argsort(order)[dag]),
        names=[found.names[k] for k in order],
        X=None if found.X is None else found.X[:, order],
        categorical=None if found.categorical is None else found.categorical[order],
    )
