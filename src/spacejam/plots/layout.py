"""Where to draw each node. Lengths are in edges."""

from collections import Counter
from os.path import commonprefix
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial import KDTree

PIVOTS, STEPS = 50, 120
MAX_REFINED = 1500  # nodes in a component; a larger one keeps its first, rougher positions


def layout(edges: np.ndarray, effects: np.ndarray, d: int, aspect: float) -> np.ndarray:
    """(d, 2). Each component is laid out by its path lengths, and they are packed with the largest first."""
    edges, first = np.unique(np.sort(edges, axis=1), axis=0, return_index=True)  # a pair may have several lags
    strength = np.abs(effects[first]).clip(0.01)
    # Strong edges are shorter, so that clusters show, but in a sparse graph not so much that a triangle lies flat.
    limits = (0.6, 2) if len(edges) > 2 * d else (0.8, 1.35)
    lengths = (np.median(strength) / strength).clip(*limits) if len(edges) else strength
    graph = coo_array((lengths, edges.T.astype(np.int32)), (d, d)).tocsr()
    count, owner = connected_components(graph, directed=False)
    members = sorted((np.flatnonzero(owner == k) for k in range(count)), key=len, reverse=True)
    shapes = [_component(graph[own][:, own]) for own in members]
    sizes = np.array([np.ptp(shape, axis=0) + 1 for shape in shapes])
    positions = np.empty((d, 2))
    for own, shape, corner in zip(members, shapes, _pack(sizes, aspect), strict=True):
        positions[own] = shape - shape.min(axis=0) + corner
    return positions * (1, -1)


def _component(graph: coo_array) -> np.ndarray:
    """Classical scaling from a few pivots, then stress majorisation."""
    size = graph.shape[0]
    if size <= 2:
        return np.eye(2)[:size] * (1, 0)
    rng = np.random.default_rng(0)
    squares = shortest_path(graph, directed=False, indices=rng.permutation(size)[:PIVOTS]) ** 2
    squares -= squares.mean(axis=0) + squares.mean(axis=1, keepdims=True) - squares.mean()
    _, lengths, directions = np.linalg.svd(squares, full_matrices=False)
    positions = directions[:2].T * lengths[:2] / lengths[0] * size / 4 + rng.normal(0, 0.1, (size, 2))
    if size > MAX_REFINED:
        return positions / np.sqrt(size)
    steps = shortest_path(graph, directed=False).astype(np.float32)
    np.fill_diagonal(steps, np.inf)
    weights = steps**-2
    solve = np.linalg.inv(np.diag(weights.sum(axis=1, dtype=float)) - weights + 1 / size)
    for _ in range(STEPS):
        x, y = positions.T.astype(np.float32)
        pull = 1 / (steps * np.sqrt(np.square(x - x[:, None]) + np.square(y - y[:, None]) + 1e-9))
        positions = solve @ (pull.sum(axis=1)[:, None] * positions - pull @ positions.astype(np.float32))
    positions -= positions.mean(axis=0)
    positions = positions @ np.linalg.svd(positions, full_matrices=False)[2].T  # its long side lies flat
    return positions * max(
        1, np.sqrt(0.5 * size / np.prod(np.ptp(positions, axis=0) + 1))
    )  # a dense one needs more room


def _pack(sizes: np.ndarray, aspect: float) -> np.ndarray:
    """The corners of boxes that are set in rows, of the width that best fills a frame of that shape."""
    widths = np.sqrt(aspect * sizes.prod(axis=1).sum()) * np.linspace(0.9, 1.6, 8)
    packings = [_rows(sizes, max(width, sizes[:, 0].max())) for width in widths]
    return min(packings, key=lambda corners: ((corners + sizes).max(axis=0) / (aspect, 1)).max())


def _rows(sizes: np.ndarray, width: float) -> np.ndarray:
    corners, x, y, height = np.empty_like(sizes), 0.0, 0.0, 0.0
    for k in [0, *1 + np.argsort(-sizes[1:, 1], kind="stable")]:
        if x + sizes[k, 0] > width:
            x, y, height = 0.0, y + height, 0.0
        corners[k], x, height = (x, y), x + sizes[k, 0], max(height, sizes[k, 1])
    return corners


def separate(positions: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Push apart boxes of those widths and heights until none overlap. If they are jammed, all spread out."""
    positions = positions + np.random.default_rng(0).normal(0, 1e-4, positions.shape)
    for step in range(400):
        j, k = KDTree(positions / sizes.max(axis=0)).query_pairs(1, p=np.inf, output_type="ndarray").T
        apart = positions[j] - positions[k]
        overlap = (sizes[j] + sizes[k]) / 2 - np.abs(apart)
        if not (hit := (overlap > 0).all(axis=1)).any():
            break
        push = np.sign(apart) * (0.6 * overlap + 0.02 * sizes.min()) * (overlap == overlap.min(axis=1, keepdims=True))
        np.add.at(positions, j[hit], push[hit])
        np.add.at(positions, k[hit], -push[hit])
        positions *= 1.01 if step > 30 else 1
    return positions


def short_name(name: object, most: int = 24) -> str:
    """Both ends are kept, since long names often differ only at one."""
    text = " ".join(str(name).split())
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def short_names(names: list[Any]) -> list[str]:
    """Return a short label for each name. Names that would get the same one keep the part in which they differ."""
    labels = [short_name(name) for name in names]
    for label in [label for label, count in Counter(labels).items() if count > 1]:
        alike = [k for k, own in enumerate(labels) if own == label]
        texts = [" ".join(str(names[k]).split()) for k in alike]
        start = max(len(commonprefix(texts)) - 6, 0)
        for k, text in zip(alike, texts, strict=True):
            labels[k] = f"{text[:6]}…{text[start : start + 16]}…" if start > 6 else short_name(text)
    seen: Counter[str] = Counter()
    for k, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[k] += f" ({seen[label]})"
    return labels
