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

    The arrows of colliders are kept, and then those that Meek's (1995) three rules force.
    """
    parents, _, neighbours = _adjacent(dag)
    sure = defaultdict(set, {k: {j for j in own if own - neighbours[j] - {j}} for k, own in parents.items()})

    def is_forced(j: int, k: int) -> bool:
        new_collider = bool(sure[j] - neighbours[k])
        new_cycle = any(j in sure[middle] for middle in sure[k])
        beside = [other for other in sure[k] & neighbours[j] if other not in sure[j] and j not in sure[other]]
        return new_collider or new_cycle or any(b not in neighbours[a] for a, b in combinations(beside, 2))

    undecided = {(j, k) for j, k in dag.tolist() if j not in sure[k]}
    while forced := {edge for edge in undecided if is_forced(*edge)}:
        undecided -= forced
        for j, k in forced:
            sure[k].add(j)
    return np.array(sorted([*map(tuple, dag.tolist()), *((k, j) for j, k in undecided)]), np.int64).reshape(-1, 2)


def has_extension(edges: np.ndarray) -> bool:
    """Say whether the lines can be given directions that make no cycle and no new collider (Dor and Tarsi 1992)."""
    _, onward, neighbours = _adjacent(edges)

    def can_be_last(j: int) -> bool:
        return all(j in onward[k] and neighbours[j] - {k} <= neighbours[k] for k in onward[j])

    left = set(neighbours)
    while left:
        before = len(left)
        for j in sorted(left):
            if can_be_last(j):
                left.remove(j)
                for k in neighbours.pop(j):
                    neighbours[k].discard(j)
                    onward[k].discard(j)
        if len(left) == before:
            return False
    return True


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
