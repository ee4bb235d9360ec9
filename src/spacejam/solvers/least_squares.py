"""Least squares that gives an answer however collinear the columns are."""

import numpy as np


def least_squares(design: np.ndarray, y: np.ndarray, cutoff: float) -> np.ndarray:
    """Directions weaker than `cutoff` times the strongest are left out."""
    try:
        return np.linalg.lstsq(design, y, rcond=cutoff)[0]
    except np.linalg.LinAlgError:  # its SVD is iterative and may not converge; a pivoted QR always ends
        from scipy.linalg import lstsq

        return lstsq(design, y, cond=cutoff, lapack_driver="gelsy")[0]
