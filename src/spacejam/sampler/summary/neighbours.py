"""The likely neighbours of each variable, which later steps condition on."""

import numpy as np

Neighbours = dict[int, list[int]]
ROWS_PER_NEIGHBOUR = 8  # so that a regression on the lines of two variables' neighbours spends at most a quarter of n


def neighbours_of(pairs: np.ndarray, probability: np.ndarray, most: int) -> Neighbours:
    """Return at most `most` neighbours of each variable, the likeliest first, among those likelier than not."""
    likely = probability > 0.5
    order = np.argsort(-probability[likely], kind="stable")
    neighbours: Neighbours = {}
    for j, k in pairs[likely][order].tolist():
        neighbours.setdefault(j, []).append(k)
        neighbours.setdefault(k, []).append(j)
    return {j: around[:most] for j, around in neighbours.items()}


def other_neighbours(neighbours: Neighbours, j: int, k: int) -> list[int]:
    """Return the neighbours of j or of k, without those two."""
    return sorted({*neighbours.get(j, []), *neighbours.get(k, [])} - {j, k})
