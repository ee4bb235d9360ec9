"""Which graph a scenario scores, and whether a method estimates that one."""

from collections.abc import Collection

from spacejam.simulate.graphs import moralize, skeleton
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS
from spacejam.study.config.sources import FromBenchmark, FromTable, Source
from spacejam.study.data.data_set import DataSet


def scored_graph(source: Source, data_sets: Collection[DataSet], directed: bool) -> str:
    """Return moral, skeleton, dag or cpdag; or undirected, for a true graph that never had directions; or none."""
    if not source.has_truth:
        return "none"
    if directed:
        return source.truth or "dag"
    is_listed_directed = isinstance(source, FromBenchmark) or (isinstance(source, FromTable) and source.graph.directed)
    has_directions = is_listed_directed or any(len(data.dag) for data in data_sets)
    if not has_directions and any(len(data.graph) for data in data_sets):
        return "undirected"
    return source.truth or "moral"


def is_off_target(target: str | None, scored: str, data_sets: Collection[DataSet]) -> bool:
    """Say whether a method that found its own target exactly would still be counted wrong.

    A method with no `target` aims at the scenario's graph, and arrows are converted to it.
    """
    if target in (None, "arrows", scored) or not any(len(data.graph) for data in data_sets):
        return False
    if scored in DIRECTED_TRUTHS or target == "marginal":
        return True
    return scored != "undirected" and not all(map(_has_no_marriage, data_sets))


def _has_no_marriage(data: DataSet) -> bool:
    """Say whether the moral graph is known to be the skeleton, as in a chain."""
    return len(moralize(data.dag)) == len(skeleton(data.dag)) == len(data.graph)
