"""Marginal screening: the paper's Algorithm 2."""

import numpy as np

TILE = 128


def components(psi: np.ndarray, threshold: float) -> np.ndarray:
    """Label the components of the graph of pairs whose canonical correlation reaches `threshold`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    d, r, n = psi.shape
    labels = np.arange(d)
    for start in range(0, d, TILE):
        rows = psi[start : start + TILE].reshape(-1, n)
        joined = []
        for first in range(start, d, TILE):
            cross = (rows @ psi[first : first + TILE].reshape(-1, n).T).reshape(len(rows) // r, r, -1, r)
            # The Frobenius norm bounds the largest singular value, so few pairs need a decomposition.
            possible = np.square(cross).sum(axis=1) @ np.ones(r) >= threshold**2
            a, b = np.nonzero(possible & (labels[start : start + TILE, None] != labels[first : first + TILE]))
            reached = np.linalg.svd(cross[a, :, b, :], compute_uv=False)[:, 0] >= threshold
            joined.append(labels[np.stack([start + a[reached], first + b[reached]])])
        j, k = np.concatenate(joined, axis=1)
        labels = connected_components(coo_array((np.ones(len(j)), (j, k)), shape=(d, d)), directed=False)[1][labels]
    return labels
