"""Graphs with arrows and lines. Each is an (m, 2) array of edges, in which a line is listed both ways."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from spacejam.core.errors import InputError
from spacejam.simulate.graphs import causal_order

Edges = set[tuple[int, int]]
Adjacent = dict[int, set[int]]


def split(edges: np.ndarray) -> tuple[Edges, Edges]:
    """Return the arrows, and the lines as j < k."""
    listed = {(j, k) for j, k in edges.tolist()}
    arrows = {(j, k) for j, k in listed if (k, j) not in listed}
    return arrows, {(j, k) for j, k in listed - arrows if j < k}


def is_dag(edges: np.ndarray) -> bool:
    try:
        causal_order(edges, int(edges.max(initial=0)) + 1)
    except InputError:
        return False
    return True


def cpdag(dag: np.ndarray) -> np.ndarray:
    """Return the DAG's class: an edge stays an arrow only if all DAGs with the same independences agree on it.

    The arrows of colliders are kept, and then those that they force.
    """
    parents, _, neighbours = _adjacent(dag)
    sure = defaultdict(set, {k: {j for j in own if own - neighbours[j] - {j}} for k, own in parents.items()})
    return _closed(dag, sure, neighbours)


def _closed(dag: np.ndarray, sure: Adjacent, neighbours: Adjacent) -> np.ndarray:
    """Return the DAG with lines for the arrows that Meek's (1995) rules do not force from the `sure` parents."""

    def is_forced(j: int, k: int) -> bool:
        new_collider = bool(sure[j] - neighbours[k])
        new_cycle = any(j in sure[middle] for middle in sure[k])
        beside = [other for other in sure[k] & neighbours[j] if other not in sure[j] and j not in sure[other]]
        lined = {other for other in neighbours[j] if other not in sure[j] and j not in sure[other]}
        by_chain = any((sure[middle] & lined) - neighbours[k] - {k} for middle in sure[k] & neighbours[j])
        return new_collider or new_cycle or by_chain or any(b not in neighbours[a] for a, b in combinations(beside, 2))

    undecided = {(j, k) for j, k in dag.tolist() if j not in sure[k]}
    while forced := {edge for edge in undecided if is_forced(*edge)}:
        undecided -= forced
        for j, k in forced:
            sure[k].add(j)
    return np.array(sorted([*map(tuple, dag.tolist()), *((k, j) for j, k in undecided)]), np.int64).reshape(-1, 2)


def extension(edges: np.ndarray) -> np.ndarray | None:
    """Give the lines directions that make no cycle and no new collider (Dor and Tarsi 1992); None if there are none."""
    _, onward, neighbours = _adjacent(edges)

    def can_be_last(j: int) -> bool:
        return all(j in onward[k] and neighbours[j] - {k} <= neighbours[k] for k in onward[j])

    left = set(neighbours)
    dag = []
    while left:
        before = len(left)
        for j in sorted(left):
            if can_be_last(j):
                left.remove(j)
                for k in neighbours.pop(j):
                    dag.append((k, j))
                    neighbours[k].discard(j)
                    onward[k].discard(j)
        if len(left) == before:
            return None
    return np.array(sorted(dag), np.int64).reshape(-1, 2)


def nearest_dag(edges: np.ndarray) -> np.ndarray:
    """Return a DAG with the graph's skeleton, which is its `extension` if it has one.

    Otherwise the variables are taken off from the end, each time the one that turns fewest arrows round, and then makes
    fewest new colliders.
    """
    if (dag := extension(edges)) is not None:
        return dag
    backward, onward, neighbours = _adjacent(edges)

    def harm(j: int) -> tuple[int, int]:
        lines = onward[j] & backward[j] & neighbours[j]
        turned = (onward[j] & neighbours[j]) - lines
        return len(turned), sum(len(neighbours[j] - neighbours[k] - {k}) for k in lines)

    arrows = []
    while neighbours:
        last = min(sorted(neighbours), key=harm)
        for k in neighbours.pop(last):
            arrows.append((k, last))
            neighbours[k].discard(last)
    return np.array(sorted(arrows), np.int64).reshape(-1, 2)


def dag_or_cpdag(edges: np.ndarray) -> np.ndarray | None:
    """Return the one DAG that a graph stands for, or else its CPDAG; None if it stands for none or part of a class.

    A line that only one direction fits, as the second edge of a -> b - c, is no real choice.
    """
    dag = extension(edges)
    if dag is None:
        return None
    parents, _, neighbours = _adjacent(dag)
    arrows, _ = split(edges)
    sure = defaultdict(set, {k: {j for j in own if (j, k) in arrows} for k, own in parents.items()})
    closed = _closed(dag, sure, neighbours)
    return closed if len(closed) == len(dag) or np.array_equal(closed, cpdag(dag)) else None


def _adjacent(edges: np.ndarray) -> tuple[Adjacent, Adjacent, Adjacent]:
    """Return, for each node, the nodes with an edge to it, those with an edge from it, and both together."""
    backward: Adjacent = defaultdict(set)
    onward: Adjacent = defaultdict(set)
    neighbours: Adjacent = defaultdict(set)
    for j, k in edges.tolist():
        backward[k].add(j)
        onward[j].add(k)
        neighbours[j].add(k)
        neighbours[k].add(j)
    return backward, onward, neighbours
