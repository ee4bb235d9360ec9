"""Graph families. A graph is an (m, 2) array of edges; a family's run from the lower number to the higher."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

import numpy as np

from spacejam.core.errors import InputError, unknown

# The settings that each family takes besides `nodes`.
FAMILIES = {
    "random_dag": ("edges",),
    "scale_free": ("attach",),
    "hub": ("groups",),
    "chain": (),
    "lattice": (),
    "cluster": ("groups", "edges"),
}


def draw_graph(
    family: str,
    nodes: int,
    rng: np.random.Generator,
    edges: int | None = None,
    groups: int | None = None,
    attach: int | None = None,
) -> np.ndarray:
    """Draw a DAG whose edges point from the lower node to the higher.

    Parameters
    ----------
    family : {"random_dag", "scale_free", "hub", "chain", "lattice", "cluster"}
        The kind of graph.
    nodes : int
        The number of variables.
    rng : numpy.random.Generator
        The source of random numbers.
    edges : int, optional
        For "random_dag" and "cluster". The default is 0.8 for each node.
    groups : int, optional
        For "hub" and "cluster". The default is one for every ten nodes.
    attach : int, optional
        For "scale_free", the parents of each new node. The default is 1.

    Returns
    -------
    array of shape (m, 2)
        The (parent, child) of each edge.
    """
    groups = groups or max(1, nodes // 10)
    if groups > nodes // 2:
        raise InputError(f"groups is {groups}, but {nodes} nodes make from 1 to {nodes // 2} groups")
    blocks = np.array_split(np.arange(nodes), groups if family in ("hub", "cluster") else 1)
    if family in ("random_dag", "cluster"):
        pairs = _uniform_within(blocks, round(0.8 * nodes) if edges is None else edges, rng)
    elif family == "scale_free":
        pairs = _preferential(nodes, attach or 1, rng)
    elif family == "hub":
        pairs = [(block[0], k) for block in blocks for k in block[1:]]
    elif family == "chain":
        pairs = [(j, j + 1) for j in range(nodes - 1)]
    elif family == "lattice":
        width = int(np.ceil(np.sqrt(nodes)))
        pairs = [(j, j + 1) for j in range(nodes - 1) if (j + 1) % width]
        pairs += [(j, j + width) for j in range(nodes - width)]
    else:
        raise unknown("graph family", family, FAMILIES)
    return _edge_array(pairs)


def _uniform_within(blocks: list[np.ndarray], edges: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Number the pairs that lie within a block and draw numbers, so that no list of all pairs is made."""
    later = np.concatenate([np.arange(len(block))[::-1] for block in blocks])
    ends = np.cumsum(later)
    if not 0 <= edges <= ends[-1]:
        raise InputError(f"edges is {edges}, but {len(later)} nodes have room for from 0 to {ends[-1]}")
    drawn = rng.choice(ends[-1], edges, replace=False)
    j = np.searchsorted(ends, drawn, side="right")
    return list(zip(j, j + ends[j] - drawn, strict=True))


def _preferential(nodes: int, attach: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Barabási and Albert: each new node picks its parents in proportion to their degrees."""
    if attach >= nodes:
        raise InputError(f"attach is {attach}, but with {nodes} nodes it can be from 1 to {nodes - 1}")
    degree, pairs = np.zeros(nodes), []
    for child in range(attach, nodes):
        chance = np.maximum(degree[:child], 1)
        parents = rng.choice(child, attach, replace=False, p=chance / chance.sum())
        degree[parents] += 1
        degree[child] = attach
        pairs += [(parent, child) for parent in parents]
    return pairs


def _edge_array(pairs: list[tuple[int, int]]) -> np.ndarray:
    return np.array(sorted(set(pairs)), dtype=np.int64).reshape(-1, 2)


def parents_of(dag: np.ndarray) -> dict[int, list[int]]:
    parents = defaultdict(list)
    for parent, child in dag.tolist():
        parents[child].append(parent)
    return parents


def causal_order(dag: np.ndarray, nodes: int) -> list[int]:
    """An order in which every edge runs forwards: the column order, if that is one."""
    if (dag[:, 0] < dag[:, 1]).all():
        return list(range(nodes))
    parents = parents_of(dag)
    try:
        return list(TopologicalSorter({j: parents[j] for j in range(nodes)}).static_order())
    except CycleError:
        raise InputError("the edges form a cycle, so they are no DAG") from None


def skeleton(edges: np.ndarray) -> np.ndarray:
    """The edges without their directions, as j < k."""
    return _edge_array([(min(edge), max(edge)) for edge in edges.tolist()])


def moralize(dag: np.ndarray) -> np.ndarray:
    """Return a DAG's conditional independence graph: its skeleton, with every two parents of a child joined.

    Parameters
    ----------
    dag : array of shape (m, 2)
        The (parent, child) of each edge.

    Returns
    -------
    array with two columns
        The undirected edges, each as j < k.

    Examples
    --------
    >>> moralize(np.array([[0, 2], [1, 2]])).tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    marriages = [pair for parents in parents_of(dag).values() for pair in combinations(parents, 2)]
    return skeleton(np.concatenate([dag, _edge_array(marriages)]))
