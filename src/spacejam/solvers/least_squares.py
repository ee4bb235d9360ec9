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


def partial_products(vectors: np.ndarray, targets: np.ndarray, given: list[list[int]]) -> np.ndarray:
    """Many small regressions at once, among rows of `vectors` that have length 1 or 0.

    For each row of `targets`, the inner products of what is left of those vectors after the ones that are `given`.
    """
    (count, width), sizes = targets.shape, np.array([len(own) for own in given], int)
    gram = vectors @ vectors.T if len(vectors) <= vectors.shape[1] else None
    result = np.empty((count, width, width))
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for batch in np.array_split(alike, 1 + len(alike) * (size + width) * vectors.shape[1] // CELLS):
            places = np.column_stack(
                [np.array([given[k] for k in batch], int).reshape(len(batch), size), targets[batch]]
            )
            if gram is None:
                stacked = vectors[places]
                products = stacked @ stacked.transpose(0, 2, 1)
            else:
                products = gram[places[:, :, None], places[:, None, :]]
            products += RIDGE * np.eye(size + width)
            cross = products[:, :size, size:]
            fitted = cross.transpose(0, 2, 1) @ np.linalg.solve(products[:, :size, :size], cross)
            result[batch] = products[:, size:, size:] - fitted
    return result
