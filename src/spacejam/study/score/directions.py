"""How far a graph of arrows and lines is from the truth, and how far the data's scales give the directions away."""

import numpy as np

from spacejam.core.data.matrices import explained_shares
from spacejam.simulate.patterns import dag_or_cpdag, split

ARROW, LINE = 1, 2  # gadjid's codes
EQUAL_WITHIN = 1e-9  # relative; the variances of standardised columns differ by less


def distances(edges: np.ndarray, truth: np.ndarray, d: int, is_whole: bool) -> dict[str, float]:
    """Compare two graphs in which a line is listed both ways. `is_whole` says that the truth speaks of every pair.

    The adjustment distance exists only between graphs that each stand for one DAG, or for one whole class.
    """
    import gadjid

    found_arrows, _ = split(edges)
    true_arrows, _ = split(truth)
    found: dict[str, float] = {
        "arrows": len(found_arrows),
        "right_arrows": len(found_arrows & true_arrows),
        "true_arrows": len(true_arrows),
    }
    found["shd"] = differing_pairs(edges, truth)
    graphs = [dag_or_cpdag(graph) for graph in (truth, edges)] if is_whole else [None]
    matrices = [_coded(graph, d) for graph in graphs if graph is not None]
    if len(matrices) == 2:
        found["aid"] = gadjid.parent_aid(*matrices, edge_direction="from row to column")[0]
    return found


def differing_pairs(edges: np.ndarray, truth: np.ndarray) -> int:
    """Count the pairs whose edge is missing, extra or marked otherwise: the structural Hamming distance."""
    differing = set(map(tuple, edges.tolist())) ^ set(map(tuple, truth.tolist()))
    return len(set(map(frozenset, differing)))


def _coded(edges: np.ndarray, d: int) -> np.ndarray:
    matrix = np.zeros((d, d), np.int8)
    for code, pairs in zip((ARROW, LINE), split(edges), strict=True):
        for j, k in pairs:
            matrix[j, k] = code
    return matrix


def sortabilities(X: np.ndarray, dag: np.ndarray) -> dict[str, float]:
    """Return the varsortability and, with more rows than columns, the R²-sortability (Reisach et al. 2021, 2023)."""
    if not len(dag):
        return {}
    found = {"varsortability": sortability(X.var(axis=0), dag)}
    if len(X) > X.shape[1]:
        found["r2_sortability"] = sortability(explained_shares(X), dag)
    return found


def sortability(keys: np.ndarray, dag: np.ndarray) -> float:
    """Return the share of directed paths along which the key rises. A tie counts half, and 0.5 is a coin.

    Two ends count once for each length of path between them.
    """
    from scipy.sparse import csr_array

    step = csr_array((np.ones(len(dag), bool), tuple(dag.T)), (len(keys),) * 2)
    reach = step
    rising = []
    while reach.nnz:
        start, end = (keys[ends] for ends in reach.nonzero())
        rising.append(np.where(np.isclose(start, end, EQUAL_WITHIN, 0), 0.5, end > start))
        reach = reach @ step
    return float(np.concatenate(rising).mean())
