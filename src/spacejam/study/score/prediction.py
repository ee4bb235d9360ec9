"""How well a graph's neighbours predict each variable, in rows that the method did not see."""

import numpy as np
from scipy.linalg import solve

from spacejam.core.data.matrices import normal_scores, with_medians

LEARNER = (
    "One learner serves all methods: a ridge regression of each variable's normal scores on a cubic in each "
    "neighbour's, whose penalty is its number of columns. The error is the mean squared error over the variables, "
    "which is about 1 for the empty graph. It rewards prediction, not truth: a wrong edge can predict well, and a true "
    "one hardly at all. The data sets share rows, so their intervals speak only of this table."
)


def prediction_error(seen: np.ndarray, unseen: np.ndarray, edges: np.ndarray) -> float:
    """Return the learner's error in the `unseen` rows. An edge makes its two ends each other's neighbours."""
    seen = with_medians(seen)
    n, d = seen.shape
    scores = normal_scores(seen)
    order = np.argsort(seen, axis=0)
    new = np.column_stack([np.interp(unseen[:, j], seen[order[:, j], j], scores[order[:, j], j]) for j in range(d)])
    both = np.vstack([scores, np.nan_to_num(new)])
    terms = np.stack([both, both**2, both**3 - 3 * both], axis=2)  # Hermite's, which are all but orthogonal
    terms = (terms - terms[:n].mean(axis=0)) / np.maximum(terms[:n].std(axis=0), 1e-12)
    is_joined = np.zeros((d, d), bool)
    is_joined[*edges.T] = is_joined[*edges.T[::-1]] = True
    errors = []
    for j in np.flatnonzero(~np.isnan(new).all(axis=0)):
        design = terms[:, is_joined[j]].reshape(len(terms), -1)
        predicted = design[n:] @ _ridge_slopes(design[:n], terms[:n, j, 0])
        errors.append(np.mean((terms[n:, j, 0] - predicted)[~np.isnan(new[:, j])] ** 2))
    return float(np.mean(errors))


def _ridge_slopes(design: np.ndarray, response: np.ndarray) -> np.ndarray:
    n, p = design.shape
    if not p:
        return np.empty(0)
    if p <= n:
        return solve(design.T @ design + p * np.eye(p), design.T @ response, assume_a="pos")
    return design.T @ solve(design @ design.T + p * np.eye(n), response, assume_a="pos")
