"""Read what a method returns, be it a matrix, a sparse matrix, a NetworkX graph or an Estimate."""

from dataclasses import replace
from typing import Any

import numpy as np

from spacejam.core.contract.labels import by_position, columns_of
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import ContractError

ROUNDING = 1e-6  # by which a probability may stray outside 0 to 1


def to_estimate(graph: Any, d: int, directed: bool, lines: bool = False) -> Estimate:
    """Read one graph. Any non-zero entry is an edge, and loops are ignored.

    An undirected edge needs either direction, and takes the weight of larger magnitude. `lines` lets a directed
    method return an undirected NetworkX graph, whose edges then run both ways.
    """
    ends, weights = _checked_entries(graph, d, directed and not lines, keep_zeros=False)
    if not np.isfinite(weights[ends[:, 0] != ends[:, 1]]).all():
        raise ContractError("holds NaN or infinity")
    return _distinct(graph, ends, weights, np.abs(weights), d, directed)


def to_ranking(graph: Any, d: int, directed: bool, are_probabilities: bool) -> Estimate:
    """Read a score for each pair, where larger means likelier. An undirected pair takes its larger score.

    The diagonal may hold anything. Pairs that are not listed rank last, and so do zeros that only fill a matrix.
    """
    ends, scores = _checked_entries(graph, d, False, keep_zeros=True)
    is_pair = ends[:, 0] != ends[:, 1]
    ends = ends[is_pair]
    scores = scores[is_pair]
    if np.isnan(scores).any():
        raise ContractError("holds NaN")
    if are_probabilities and scores.size and (scores.min() < -ROUNDING or scores.max() > 1 + ROUNDING):
        raise ContractError(
            f"runs from {scores.min():.3g} to {scores.max():.3g}, so it holds no probabilities; set returns: scores"
        )
    scores = scores.clip(0, 1) if are_probabilities else np.nan_to_num(scores)
    is_listed = _are_scores(ends, scores, d, directed)
    return _distinct(graph, ends[is_listed], scores[is_listed], scores[is_listed], d, directed)


def _are_scores(ends: np.ndarray, scores: np.ndarray, d: int, directed: bool) -> np.ndarray:
    """Say which entries are scores. Beside negative ones a zero is a score too, unless zeros fill half of the matrix.

    So a matrix ranks alike whether it is dense, sparse or a triangle.
    """
    is_filled = scores != 0
    if (scores >= 0).all():
        return is_filled
    codes = (ends if directed else np.sort(ends, axis=1)) @ (d, 1)
    filled = np.unique(codes[is_filled])
    if 2 * len(filled) <= len(np.unique(codes)):
        return is_filled
    return is_filled | ~np.isin(codes, filled)


def in_endpoint_codes(estimate: Estimate) -> bool:
    """Say whether a directed graph has both entries of every edge, as marks such as -1 for a tail and 1 for a head."""
    if not len(estimate.edges) or not np.isin(estimate.weights, (-1, 1, 2, 3)).all():
        return False
    marks = dict(zip(map(tuple, estimate.edges.tolist()), estimate.weights.tolist(), strict=True))
    mirrored = [marks.get((k, j)) for j, k in marks]
    return None not in mirrored and mirrored != list(marks.values())


def _distinct(
    graph: Any, ends: np.ndarray, weights: np.ndarray, strength: np.ndarray, d: int, directed: bool
) -> Estimate:
    """Keep the strongest entry for each edge, in the order of the edges."""
    ends = ends if directed else np.sort(ends, axis=1)
    strongest = np.argsort(-strength, kind="stable")
    _, first = np.unique((ends[:, 0] * d + ends[:, 1])[strongest], return_index=True)
    kept = strongest[first]
    kept = kept[ends[kept, 0] != ends[kept, 1]]
    if isinstance(graph, Estimate):
        return replace(graph, edges=ends[kept], weights=weights[kept])
    return Estimate(ends[kept], weights[kept])


def _checked_entries(graph: Any, d: int, needs_arrows: bool, keep_zeros: bool) -> tuple[np.ndarray, np.ndarray]:
    if needs_arrows and hasattr(graph, "is_directed") and not graph.is_directed():
        raise ContractError("is an undirected NetworkX graph, but the method is declared directed")
    try:
        ends, weights = _entries(graph, d, keep_zeros)
    except ContractError:
        raise
    except (TypeError, ValueError) as error:
        raise ContractError(f"is a {type(graph).__name__} that is no matrix or NetworkX graph: {error}") from None
    if ends.size and (ends.dtype.kind not in "iu" or ends.min() < 0 or ends.max() >= d):
        raise ContractError(f"has nodes other than the column numbers 0 to {d - 1}")
    return ends.astype(np.int64), weights


def _entries(graph: Any, d: int, keep_zeros: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the ends, (m, 2), and the weights of whatever the graph lists."""
    if isinstance(graph, Estimate):
        ends = np.asarray(graph.edges).reshape(-1, 2)
        return ends, np.asarray(graph.weights, dtype=float).reshape(len(ends))
    if hasattr(graph, "is_directed"):
        edges = list(graph.edges(data="weight", default=1.0))
        if any(isinstance(node, str) for node in graph) and (columns := columns_of(list(graph), d)) is not None:
            place = dict(zip(graph, columns.tolist(), strict=True))
            edges = [(place[j], place[k], weight) for j, k, weight in edges]
        edges += [] if graph.is_directed() else [(k, j, weight) for j, k, weight in edges]
        return np.array([edge[:2] for edge in edges]).reshape(-1, 2), np.array([e[2] for e in edges], dtype=float)
    if hasattr(graph, "columns") and hasattr(graph, "iloc"):
        graph = by_position(graph, d)
    is_sparse = hasattr(graph, "tocoo")
    matrix: Any = graph.tocoo() if is_sparse else np.asarray(graph, dtype=float)
    if matrix.shape != (d, d):
        raise ContractError(f"has the wrong shape: {matrix.shape}, where {d} variables need ({d}, {d})")
    if is_sparse:
        stored = matrix.data != 0
        return np.column_stack([matrix.row, matrix.col])[stored], matrix.data[stored].astype(float)
    listed = np.ones((d, d), bool) if keep_zeros else matrix != 0
    if np.ma.isMaskedArray(graph):  # as from masked_less(scores, alpha): what is masked is no edge
        listed &= ~np.ma.getmaskarray(graph)
    return np.argwhere(listed), matrix[listed]
