"""Draw a scenario's data sets. Each depends only on its recipe and its number."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.core.seeds import global_generators
from spacejam.simulate import draw_graph, nuisance, sample_dag, sample_field
from spacejam.simulate.fields import FIELDS, sample_ising
from spacejam.simulate.graphs import causal_order, skeleton
from spacejam.simulate.networks import read_network, sample_network
from spacejam.simulate.patterns import extension, is_dag
from spacejam.study.config.schema import Recipe
from spacejam.study.data import gaussian
from spacejam.study.data.data_set import WHOLE, DataSet, stream, with_directed_truth
from spacejam.study.data.files import Files, read_benchmark, read_files
from spacejam.study.data.generators import generate
from spacejam.study.data.subsamples import subsample
from spacejam.study.data.twins import given_dag, real_table, twin_data_set

Streams = Callable[[str], np.random.Generator]  # a generator for each purpose, so that a new one changes no other


def draw(recipe: Recipe, replicate: int, authors_graph: str | None = None) -> DataSet:
    """Draw one data set. Replicates count from 0, and pilot data sets have negative numbers.

    `authors_graph` is the file of the graph that a method wrote for a twin.
    """

    def rng(purpose: str) -> np.random.Generator:
        number = 0 if purpose in ("graph", "functions") and not recipe.redraw else replicate
        return np.random.default_rng(stream(recipe.seed, recipe.name, purpose, str(number)))

    is_users = recipe.generator or ":" in recipe.equations
    with global_generators(int(rng("globals").integers(2**31))) if is_users else nullcontext():
        data = twin_data_set(recipe, rng, authors_graph) if recipe.like else _complete(recipe, replicate, rng)
    if recipe.signs == "random":
        data = _with_signs(data, nuisance.with_random_signs(data.X, rng("signs")))
    if recipe.scales == "unit" and data.arrows is None:  # where arrows are scored, all columns are standardised
        data = data._replace(rescaled=nuisance.continuous_columns(data.X))
    return data._replace(X=nuisance.with_missing(data.X, recipe.missing, rng("gaps"))) if recipe.missing else data


def _with_signs(data: DataSet, X: np.ndarray) -> DataSet:
    """Return the data set with X, in which some columns are negated."""
    if (rows := data.partial_correlations) is None:
        return data._replace(X=X)
    signs = np.where((X == data.X).all(axis=0), 1, -1)[rows[:, :2].astype(int)].prod(axis=1)
    return data._replace(X=X, partial_correlations=np.column_stack([rows[:, :2], signs * rows[:, 2]]))


def _complete(recipe: Recipe, replicate: int, rng: Streams) -> DataSet:
    samples = recipe.samples or 0
    if recipe.benchmark is not None:
        folder = recipe.folders[replicate % len(recipe.folders)]
        return read_benchmark(folder, recipe.benchmark, recipe.truth, recipe.reading)
    if not recipe.has_truth:
        return subsample(recipe, replicate, rng("rows"))
    if recipe.generator:
        return generate(recipe, rng("generator"))
    if recipe.graph.network:
        return with_directed_truth(*sample_network(recipe.graph.network, samples, rng("noise")), recipe.truth)
    found = _graph(recipe, rng("graph"))
    edges, nodes = found.edges, len(found.names)
    facts: dict[str, Any] = {"names": np.array(found.names) if recipe.graph.file else None}
    if found.X is not None:
        X = found.X[np.sort(rng("rows").choice(len(found.X), samples or len(found.X), replace=False))]
        facts |= {"categorical": found.categorical, "name": Path(recipe.data or "").name, "note": found.note}
    elif recipe.equations == "ising_field":
        X = sample_ising(edges, nodes, samples, rng("noise"), recipe.strength)
    elif recipe.equations == "nonparanormal_field":
        X = sample_field(edges, nodes, samples, rng("noise"), nonparanormal=True, strength=recipe.strength)
    elif recipe.equations == "gaussian_field":
        X = sample_field(edges, nodes, samples, rng("noise"), strength=recipe.strength)
        facts["partial_correlations"] = gaussian.of_field(edges, nodes, recipe.strength)
    else:
        return _from_equations(recipe, edges, nodes, rng)._replace(**facts)
    if _has_dag(recipe):
        return with_directed_truth(X, edges, recipe.truth, **facts)
    return DataSet(X, edges, edges[:0], **facts)


def _from_equations(recipe: Recipe, dag: np.ndarray, nodes: int, rng: Streams) -> DataSet:
    samples = recipe.samples or 0
    subject = nuisance.subject_labels(samples, recipe.subjects or 1)
    intervened = nuisance.draw_targets(samples, nodes, recipe.interventions, rng("targets"))

    drawn = []

    def disturb(noise: np.ndarray) -> np.ndarray:
        drawn.append(noise.T.copy())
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
    if recipe.noise == "gaussian" and not (recipe.autocorrelation or recipe.subjects or recipe.hidden):
        facts["partial_correlations"] = gaussian.of_equations(X, drawn[0], dag)
    return with_directed_truth(X, dag, recipe.truth, **facts)


def check_design(recipe: Recipe) -> tuple[int, int]:
    """Return the rows and columns of a data set, or raise whatever drawing a graph or reading the files would.

    No user's code runs, so a generator's columns are not known.
    """
    if recipe.folders:
        rows, columns = np.max([draw(recipe, k).X.shape for k in range(len(recipe.folders))], axis=0)
        return int(rows), int(columns)
    if not recipe.has_truth:
        subsample(recipe, 0, np.random.default_rng(0))
        rows, columns = subsample(recipe, WHOLE, np.random.default_rng(0)).X.shape
        return rows, columns
    if recipe.like:
        table = real_table(recipe.like, recipe.reading)
        if recipe.graph.file:
            given_dag(recipe.graph.file, table)
        return recipe.samples or 0, len(table.names)
    if recipe.generator:
        return recipe.samples or 0, 2
    if recipe.graph.network:
        return recipe.samples or 0, len(read_network(recipe.graph.network)[0])
    found = _graph(recipe, np.random.default_rng(0))
    nodes, X = len(found.names), found.X
    if X is None:
        nuisance.subject_labels(recipe.samples or 0, recipe.subjects)
    elif (recipe.samples or 0) > len(X):
        raise InputError(f"samples is {recipe.samples}, but {recipe.data} has only {len(X)} rows")
    return recipe.samples or (0 if X is None else len(X)), nodes


def _has_dag(recipe: Recipe) -> bool:
    return recipe.graph.directed if recipe.data else recipe.equations not in FIELDS


def _graph(recipe: Recipe, rng: np.random.Generator) -> Files:
    """Return the graph, with the user's data if there are any."""
    graph = recipe.graph
    if graph.file:
        found = _in_causal_order(read_files(graph.file, recipe.data, recipe.reading), recipe)
    else:
        assert graph.family and graph.nodes
        edges = draw_graph(graph.family, graph.nodes, rng, graph.edges, graph.groups, graph.attach)
        found = Files(edges, False, [""] * graph.nodes)
    if graph.copies == 1:
        return found
    if found.X is not None:
        raise InputError("copies applies to simulated data only")
    edges = np.concatenate([found.edges + copy * len(found.names) for copy in range(graph.copies)])
    return Files(edges, False, [f"{name}.{copy + 1}" for copy in range(graph.copies) for name in found.names])


def _in_causal_order(found: Files, recipe: Recipe) -> Files:
    """Renumber the variables so that every edge runs from the lower number to the higher, if the edges are a DAG's."""
    if not _has_dag(recipe) or (found.has_lines and recipe.truth == "skeleton" and recipe.data):
        return found._replace(edges=skeleton(found.edges))
    if found.has_lines and not recipe.data and extension(found.edges) is None:
        raise InputError(
            f"{recipe.graph.file} has undirected edges that no DAG fits, so it can only be a field's graph"
        )
    arrows = found.arrows(recipe.truth if recipe.data else None)
    if recipe.data and recipe.truth in ("dag", "skeleton") and not is_dag(arrows):  # real networks have feedback
        return found
    order = causal_order(arrows, len(found.names))
    return found._replace(
        edges=skeleton(np.argsort(order)[arrows]),
        names=[found.names[k] for k in order],
        X=None if found.X is None else found.X[:, order],
        categorical=None if found.categorical is None else found.categorical[order],
    )
