"""Lines that pass behind no other variable, since such a line would show an edge that is not there."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

ROUTED_UP_TO = 80  # variables. Among more, the lines are straight
POINTS = 17  # along a bow
# How far a line may bow to either side, as shares of its length. The least that is clear is taken.
BOWS = np.array([0, *(sign * size for size in (0.04, 0.08, 0.12, 0.16, 0.21, 0.27) for sign in (1, -1))])
SHARED_BOW = 0.16  # between edges that share their ends
CORNERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


def routes(positions: np.ndarray, boxes: np.ndarray, ends: np.ndarray, margin: float) -> list[np.ndarray]:
    """Return each edge's points, from its source's position to its target's.

    `boxes`, (d, 2, 2), has each variable's lower and upper corner, which lines clear by `margin`. A line is straight
    if it can be, then a bow, and otherwise the shortest way round the boxes' corners.
    """
    padded = boxes + margin * np.array([-1, 1])[:, None]
    detours: _Detours | None = None
    found = []
    taken: dict[tuple[int, int], list[float]] = {}
    for (a, b), first_bow in zip(ends.tolist(), _shared_bows(ends), strict=True):
        others = np.delete(padded, [a, b], axis=0)[: len(positions) * (len(positions) <= ROUTED_UP_TO)]
        side = 1 if a < b else -1
        used = taken.setdefault((min(a, b), max(a, b)), [])
        for bow in first_bow + BOWS:
            points = _bowed(positions[a], positions[b], side * bow)
            is_free = all(abs(bow - other) > SHARED_BOW / 2 for other in used)
            if is_free and not crosses(points[:-1], points[1:], others).any():
                used.append(bow)
                break
        else:
            detours = detours or _Detours(padded, margin)
            points = detours.between(positions, a, b)
        found.append(points)
    return found


def crosses(starts: np.ndarray, ends: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Say whether each segment enters each box, as (segments, boxes), by Liang and Barsky's clipping."""
    along = ends - starts
    along = np.where(along == 0, 1e-12, along)[:, None, None]
    times = (boxes - starts[:, None, None]) / along
    return np.maximum(times.min(axis=2).max(axis=2), 0) < np.minimum(times.max(axis=2).min(axis=2), 1)


def _shared_bows(ends: np.ndarray) -> np.ndarray:
    """Return the bow from which each edge starts: 0 if it is the only one between its ends."""
    if not len(ends):
        return np.empty(0)
    pair = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)[1].ravel()
    position = pd.Series(pair).groupby(pair).cumcount().to_numpy()
    return SHARED_BOW * (position - (np.bincount(pair)[pair] - 1) / 2)


def _bowed(start: np.ndarray, end: np.ndarray, bow: float) -> np.ndarray:
    along = end - start
    steps = np.linspace(0, 1, POINTS if bow else 2)[:, None]
    return start + steps * along + 4 * bow * steps * (1 - steps) * [along[1], -along[0]]


class _Detours:
    """Shortest ways along the corners of the boxes."""

    def __init__(self, boxes: np.ndarray, margin: float) -> None:
        self.boxes = boxes
        self.margin = margin
        half = (boxes[:, 1] - boxes[:, 0]) / 2 + margin / 4
        self.corners = (boxes.mean(axis=1)[:, None] + CORNERS * half[:, None]).reshape(-1, 2)
        self.outwards = np.tile(CORNERS, (len(boxes), 1))
        self.lengths = np.array([self._lengths_from(corner, boxes) for corner in self.corners])
        self.uses = np.zeros(len(self.corners))

    def _lengths_from(self, point: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        """Return the distance to each corner, or infinity if a box is in the way."""
        is_hidden = crosses(np.tile(point, (len(self.corners), 1)), self.corners, boxes).any(axis=1)
        return np.where(is_hidden, np.inf, np.linalg.norm(self.corners - point, axis=1))

    def between(self, positions: np.ndarray, a: int, b: int) -> np.ndarray:
        """Return the way from a to b. It is straight if there is none, as among boxes that overlap."""
        others = np.delete(self.boxes, [a, b], axis=0)
        size = len(self.corners)
        graph = np.full((size + 2, size + 2), np.inf)
        # Lines that shared a corner could not be told apart there, so a used corner costs more.
        graph[:size, :size] = self.lengths + 4 * self.margin * self.uses
        graph[size, :size] = self._lengths_from(positions[a], others) + 4 * self.margin * self.uses
        graph[:size, size + 1] = self._lengths_from(positions[b], others)
        before = shortest_path(graph, method="D", indices=size, return_predecessors=True)[1]
        way = [before[size + 1]]
        if way[0] < 0:
            return positions[[a, b]]
        while before[way[-1]] != size:
            way.append(before[way[-1]])
        way.reverse()
        apart = self.margin * self.uses[way, None] * self.outwards[way]
        self.uses[way] += 1
        points = np.vstack([positions[a], self.corners[way] + apart, positions[b]])
        if crosses(points[:-1], points[1:], others).any():
            points[1:-1] -= apart
        return points


def point_along(points: np.ndarray, boxes: np.ndarray, share: float) -> tuple[np.ndarray, float]:
    """Return the point at that share of the line's part outside its own two `boxes`, and the line's angle there."""
    distances = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    steps = np.linspace(0, distances[-1], 101)
    dense = np.column_stack([np.interp(steps, distances, own) for own in points.T])
    is_inside = np.all((dense[:, None] >= boxes[:, 0]) & (dense[:, None] <= boxes[:, 1]), axis=2).any(axis=1)
    seen = np.flatnonzero(~is_inside)
    position = int(np.clip(seen[int(share * len(seen))] if len(seen) else 100 * share, 1, 99))
    along = dense[position + 1] - dense[position - 1]
    return dense[position], float(np.degrees(np.arctan2(along[1], along[0])))
