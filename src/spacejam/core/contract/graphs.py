"""Read what a method returns, be it a matrix, a sparse matrix, a NetworkX graph or an Estimate."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from spacejam.core.contract.cures import as_if_precision, from_endpoint_codes, from_precision, without_dust
from spacejam.core.contract.labels import by_position, columns_of
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import ContractError

ROUNDING = 1e-6  # by which a probability may stray outside 0 to 1


def read_result(result: Any, X: np.ndarray, returns: str, directed: bool, lines: bool, cures: bool) -> Estimate:
    """Read what a method that `returns` that kind gave for X. With `cures`, other conventions are put right."""
    d = X.shape[1]
    if returns in ("path", "graph"):
        return to_estimate(result, d, directed, lines, cures)
    if returns == "pvalues":
        return to_p_values(result, d, directed)
    return to_ranking(result, d, directed, returns == "probabilities", X if cures and returns == "scores" else None)


def to_estimate(graph: Any, d: int, directed: bool, lines: bool = False, cures: bool = False) -> Estimate:
    """Read one graph. Any non-zero entry is an edge, and loops are ignored.

    An undirected edge needs either direction, and takes the weight of larger magnitude. `lines` lets a directed
    method return an undirected NetworkX graph, whose edges then run both ways.
    """
    ends, weights = _checked_entries(graph, d, directed and not lines, keep_zeros=False)
    if not np.isfinite(weights[ends[:, 0] != ends[:, 1]]).all():
        raise ContractError("holds NaN or infinity")
    notes = []
    if cures:
        for cure in (without_dust, from_endpoint_codes) if directed else (without_dust,):
            if cured := cure(ends, np.nan_to_num(weights, posinf=0, neginf=0), d):
                ends, weights, note = cured
                notes.append(note)
    estimate = _distinct(graph, ends, weights, np.abs(weights), d, directed, notes)
    partial = None if directed else as_if_precision(ends, weights, d)
    return estimate if partial is None else replace(estimate, partial_correlations=partial)


def to_ranking(graph: Any, d: int, directed: bool, are_probabilities: bool, X: np.ndarray | None = None) -> Estimate:
    """Read a score for each pair, where larger means likelier. An undirected pair takes its larger score.

    The diagonal may hold anything. Pairs that are not listed rank last, and so do zeros that only fill a matrix.
    Given the data `X`, a precision matrix is known for one.
    """
    ends, scores = _checked_entries(graph, d, False, keep_zeros=True)
    notes = []
    partial = None
    if X is not None and (cured := from_precision(ends, scores, X)):
        partial = as_if_precision(ends, scores, d)
        ends, scores, note = cured
        notes.append(note)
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
    estimate = _distinct(graph, ends[is_listed], scores[is_listed], scores[is_listed], d, directed, notes)
    return estimate if partial is None else replace(estimate, partial_correlations=partial)


def to_p_values(graph: Any, d: int, directed: bool) -> Estimate:
    """Read a p-value for each pair. An undirected pair takes the larger of its two, which is still a valid one.

    Pairs that are not listed have p = 1. A triangle that only fills the matrix, with 0, NaN or 1, is passed over.
    """
    ends, p_values = _checked_entries(graph, d, False, keep_zeros=True)
    lower, upper = ends[:, 0] > ends[:, 1], ends[:, 0] < ends[:, 1]
    is_listed = lower | upper
    for filler, (half, other) in product((0, 1), ((lower, upper), (upper, lower))):
        is_filler = np.nan_to_num(p_values) == filler
        if half.sum() == d * (d - 1) // 2 and is_filler[half].all() and not is_filler[other].all():
            is_listed = other
            break
    ends, p_values = ends[is_listed], p_values[is_listed]
    if np.isnan(p_values).any():
        raise ContractError("holds NaN; give a pair that was not tested the p-value 1")
    if p_values.size and (p_values.min() < -ROUNDING or p_values.max() > 1 + ROUNDING):
        raise ContractError(f"runs from {p_values.min():.3g} to {p_values.max():.3g}, so it holds no p-values")
    return _distinct(graph, ends, p_values.clip(0, 1), p_values, d, directed, [])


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
    """Say whether a directed graph has both entries of every edge, as marks such as 2 for a head and 3 for a tail."""
    if not len(estimate.edges) or not np.isin(estimate.weights, (-1, 1, 2, 3)).all():
        return False
    marks = dict(zip(map(tuple, estimate.edges.tolist()), estimate.weights.tolist(), strict=True))
    mirrored = [marks.get((k, j)) for j, k in marks]
    return None not in mirrored and mirrored != list(marks.values())


def _distinct(
    graph: Any, ends: np.ndarray, weights: np.ndarray, strength: np.ndarray, d: int, directed: bool, notes: list[str]
) -> Estimate:
    """Keep the strongest entry for each edge, in the order of the edges."""
    ends = ends if directed else np.sort(ends, axis=1)
    strongest = np.argsort(-strength, kind="stable")
    _, first = np.unique((ends[:, 0] * d + ends[:, 1])[strongest], return_index=True)
    kept = strongest[first]
    kept = kept[ends[kept, 0] != ends[kept, 1]]
    if isinstance(graph, Estimate):
        return replace(graph, edges=ends[kept], weights=weights[kept], notes=(*graph.notes, *notes))
    return Estimate(ends[kept], weights[kept], notes=tuple(notes))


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
        if (
            any(isinstance(node, str) for node in graph)
            and (columns := columns_of(list(graph), d, may_lack=True)) is not None
        ):
            index = dict(zip(graph, columns.tolist(), strict=True))
            edges = [(index[j], index[k], weight) for j, k, weight in edges]
        edges += [] if graph.is_directed() else [(k, j, weight) for j, k, weight in edges]
        return np.array([edge[:2] for edge in edges]).reshape(-1, 2), np.array([e[2] for e in edges], dtype=float)
    if hasattr(graph, "columns") and hasattr(graph, "iloc"):
        graph = by_position(graph, d)
    is_sparse = hasattr(graph, "tocoo")
    matrix: Any = graph.tocoo() if is_sparse else np.asarray(graph, dtype=float)
    if matrix.shape != (d, d):
        raise ContractError(f"has the wrong shape: {matrix.shape}, where {d} variables need ({d}, {d})")
    if is_sparse:
        stored = (matrix.data != 0) | keep_zeros
        return np.column_stack([matrix.row, matrix.col])[stored], matrix.data[stored].astype(float)
    listed = np.ones((d, d), bool) if keep_zeros else matrix != 0
    if np.ma.isMaskedArray(graph):  # as from masked_less(scores, alpha): what is masked is no edge
        listed &= ~np.ma.getmaskarray(graph)
    return np.argwhere(listed), matrix[listed]
