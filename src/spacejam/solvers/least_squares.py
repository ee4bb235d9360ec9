"""Least squares that gives an answer however collinear the columns are."""

import numpy as np

CELLS = 1 << 22  # worked on at a time
RIDGE = 1e-10


def least_squares(design: np.ndarray, y: np.ndarray, cutoff: float) -> np.ndarray:
    """Directions weaker than `cutoff` times the strongest are left out."""
    try:
        return np.linalg.lstsq(design, y, rcond=cutoff)[0]
    except np.linalg.LinAlgError:  # its SVD is iterative and may not converge; a pivoted QR always ends
        from scipy.linalg import lstsq

        return lstsq(design, y, cond=cutoff, lapack_driver="gelsy")[0]


class Regressions:
    """Many small regressions among the rows of `vectors`, which have length 1 or 0."""

    def __init__(self, vectors: np.ndarray) -> None:
        self.vectors = vectors
        self.gram = vectors @ vectors.T if len(vectors) <= vectors.shape[1] else None

    def partial_products(self, targets: np.ndarray, given: list[list[int]]) -> np.ndarray:
        """For each row of `targets`, return the inner products of what the vectors that are `given` leave of those."""
        (count, width), sizes = targets.shape, np.array([len(own) for own in given], int)
        result = np.empty((count, width, width))
        for size in np.unique(sizes):
            alike = np.flatnonzero(sizes == size)
            for batch in np.array_split(alike, 1 + len(alike) * (size + width) * self.vectors.shape[1] // CELLS):
                others = np.array([given[k] for k in batch], int).reshape(len(batch), size)
                products = self._products(np.column_stack([others, targets[batch]])) + RIDGE * np.eye(size + width)
                cross = products[:, :size, size:]
                fitted = cross.transpose(0, 2, 1) @ np.linalg.solve(products[:, :size, :size], cross)
                result[batch] = products[:, size:, size:] - fitted
        return result

    def _products(self, indices: np.ndarray) -> np.ndarray:
        if self.gram is not None:
            return self.gram[indices[:, :, None], indices[:, None, :]]
        stacked = self.vectors[indices]
        return stacked @ stacked.transpose(0, 2, 1)
