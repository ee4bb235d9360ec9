"""Draw a scenario's data sets. Each depends only on its recipe and its number."""

from collections.abc import Callable

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.simulate import draw_graph, nuisance, sample_dag, sample_field
from spacejam.simulate.fields import FIELDS
from spacejam.simulate.graphs import causal_order, skeleton
from spacejam.simulate.networks import read_network, sample_network
from spacejam.study import jobs
from spacejam.study.config.schema import Recipe
from spacejam.study.data.data_set import DataSet, stream, with_directed_truth, write_data_sets
from spacejam.study.data.files import Files, read_benchmark, read_files
from spacejam.study.data.generators import generate

Streams = Callable[[str], np.random.Generator]  # a generator for each purpose, so that a new one changes no other


def draw(recipe: Recipe, replicate: int) -> DataSet:
    """Draw one data set. Replicates count from 0, and pilot data sets have negative numbers."""

    def rng(purpose: str) -> np.random.Generator:
        number = 0 if purpose in ("graph", "functions") and not recipe.redraw else replicate
        return np.random.default_rng(stream(recipe.seed, recipe.name, purpose, str(number)))

    data = _complete(recipe, replicate, rng)
    return data._replace(X=nuisance.with_missing(data.X, recipe.missing, rng("gaps"))) if recipe.missing else data


def _complete(recipe: Recipe, replicate: int, rng: Streams) -> DataSet:
    samples = recipe.samples or 0
    if recipe.folders:
        return read_benchmark(recipe.folders[replicate % len(recipe.folders)], recipe.truth)
    if recipe.generator:
        return generate(recipe, rng("generator"))
    if recipe.graph.network:
        return with_directed_truth(*sample_network(recipe.graph.network, samples, rng("noise")), recipe.truth)
    edges, nodes, X, categorical = _graph(recipe, rng("graph"))
    if X is not None:
        X = X[np.sort(rng("rows").choice(len(X), samples or len(X), replace=False))]
    elif recipe.equations in FIELDS:
        X = sample_field(edges, nodes, samples, rng("noise"), recipe.equations != FIELDS[0], recipe.strength)
    else:
        return _from_equations(recipe, edges, nodes, rng)
    if _has_dag(recipe):
        return with_directed_truth(X, edges, recipe.truth, categorical=categorical)
    return DataSet(X, edges, edges[:0], categorical=categorical)


def _from_equations(recipe: Recipe, dag: np.ndarray, nodes: int, rng: Streams) -> DataSet:
    samples = recipe.samples or 0
    subject = nuisance.subject_labels(samples, recipe.subjects or 1)
    intervened = nuisance.draw_targets(samples, nodes, recipe.interventions, rng("targets"))

    def disturb(noise: np.ndarray) -> np.ndarray:
        if recipe.autocorrelation:
            noise = nuisance.autocorrelated(noise, recipe.autocorrelation, subject)
        if recipe.subjects:
            noise = nuisance.with_subjects(noise, subject, rng("subjects"))
        if recipe.hidden:
            noise = nuisance.with_hidden_causes(noise, recipe.hidden, rng("hidden"))
        return noise

    facts = {
        "time": None if recipe.autocorrelation is None else np.arange(samples),
        "subject": subject if recipe.subjects else None,
        "intervened": intervened if recipe.interventions else None,
    }
    X = sample_dag(
        dag,
        nodes,
        samples,
        rng("noise"),
        load_object(recipe.equations) if ":" in recipe.equations else recipe.equations,
        function_rng=rng("functions"),
        disturb=disturb,
        intervened=facts["intervened"],
        **recipe.model_dump(include={"noise", "noise_df", "convention", "signal"}),
    )
    return with_directed_truth(X, dag, recipe.truth, **facts)


def check_design(recipe: Recipe) -> tuple[int, int]:
    """Return the rows and columns of a data set, or raise whatever drawing a graph or reading the files would.

    No user's code runs, so a generator's columns are not known.
    """
    if recipe.folders:
        rows, columns = np.max([draw(recipe, k).X.shape for k in range(len(recipe.folders))], axis=0)
        return int(rows), int(columns)
    if recipe.generator:
        return recipe.samples or 0, 2
    if recipe.graph.network:
        return recipe.samples or 0, len(read_network(recipe.graph.network)[0])
    _, nodes, X, _ = _graph(recipe, np.random.default_rng(0))
    if X is None:
        nuisance.subject_labels(recipe.samples or 0, recipe.subjects)
    elif (recipe.samples or 0) > len(X):
        raise InputError(f"samples is {recipe.samples}, but {recipe.data} has only {len(X)} rows")
    return recipe.samples or (0 if X is None else len(X)), nodes


def _has_dag(recipe: Recipe) -> bool:
    return recipe.graph.directed if recipe.data else recipe.equations not in FIELDS


def _graph(recipe: Recipe, rng: np.random.Generator) -> tuple[np.ndarray, int, np.ndarray | None, np.ndarray | None]:
    """Return the edges and the number of nodes, then the user's data and which are categories, if there are any."""
    graph = recipe.graph
    X = categorical = None
    if graph.file:
        found = _in_causal_order(read_files(graph.file, recipe.data, loops=False), _has_dag(recipe))
        edges, nodes, X, categorical = found.edges, len(found.names), found.X, found.categorical
    else:
        assert graph.family and graph.nodes
        nodes = graph.nodes
        edges = draw_graph(graph.family, nodes, rng, graph.edges, graph.groups, graph.attach)
    if X is not None and graph.copies > 1:
        raise InputError("copies applies to simulated data only")
    return np.concatenate([edges + copy * nodes for copy in range(graph.copies)]), nodes * graph.copies, X, categorical


def _in_causal_order(found: Files, directed: bool) -> Files:
    """Renumber the variables so that every edge runs from the lower number to the higher."""
    order = causal_order(found.edges, len(found.names)) if directed else list(range(len(found.names)))
    return Files(
        edges=skeleton(np.argsort(order)[found.edges]),
        names=[found.names[k] for k in order],
        X=None if found.X is None else found.X[:, order],
        categorical=None if found.categorical is None else found.categorical[order],
    )


def write_data(job: jobs.Simulate, outputs: list[str]) -> None:
    data_sets = {replicate: draw(job.recipe, replicate) for replicate in job.replicates}
    write_data_sets(outputs[0], job.model_dump(include={"recipe"}), data_sets)
