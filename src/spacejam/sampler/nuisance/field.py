"""A Gaussian Markov field, as a rival explanation of what looks like a hidden factor or a misfit.

A DAG can imitate a field's cycles only with extra edges. A factor saves some of those, and would win against the DAG
alone, though nothing is hidden. And a DAG that lacks some of them leaves inflated residuals, though nothing is amiss.
"""

import numpy as np

WIDEST = 300  # variables
MAX_STEPS_PER_VARIABLE = 8
MAX_SWEEPS = 30
TOLERANCE = 1e-4  # of a correlation
RIDGE = 1e-6


def searched_field(correlation: np.ndarray, n: float) -> np.ndarray:
    """Return a field's adjacency matrix, by adding or removing one edge at a time under the pseudo-likelihood."""
    d = len(correlation)
    is_edge = np.zeros((d, d), bool)
    deviances = np.array([_deviances(correlation, is_edge[j], j, n) for j in range(d)])
    for _ in range(MAX_STEPS_PER_VARIABLE * d):
        odds = max(d * (d - 1) / (is_edge.sum() + 2) - 1, 1)
        cost = np.log(n) + 2 * np.log(odds)  # BIC's, and that of the edge's place
        gains = (deviances + deviances.T) / 2 - cost
        gains[is_edge] *= -1
        is_full = is_edge.sum(axis=0) >= n / 4
        gains[~is_edge & (is_full[:, None] | is_full)] = 0
        j, k = np.unravel_index(gains.argmax(), gains.shape)
        if gains[j, k] <= 0:
            break
        is_edge[j, k] = is_edge[k, j] = not is_edge[j, k]
        for end in j, k:
            deviances[end] = _deviances(correlation, is_edge[end], int(end), n)
    return is_edge


def leftover_deviances(correlation: np.ndarray, is_edge: np.ndarray, n: float) -> np.ndarray:
    """Return a statistic for each pair that is no edge, which is chi-squared if the field is true."""
    deviances = np.array([_deviances(correlation, own, j, n) for j, own in enumerate(is_edge)])
    return deviances[~is_edge & ~np.eye(len(is_edge), dtype=bool)]


def _deviances(correlation: np.ndarray, is_neighbour: np.ndarray, j: int, n: float) -> np.ndarray:
    """Return the deviance that each variable saves in j's regression, given j's other neighbours."""
    around = np.flatnonzero(is_neighbour)
    inverse = np.linalg.inv(correlation[np.ix_(around, around)] + RIDGE * np.eye(len(around)))
    slopes = inverse @ correlation[around]
    left = np.maximum(1 - np.sum(slopes * correlation[around], axis=0), RIDGE)
    shares = (correlation[j] - slopes[:, j] @ correlation[around]) ** 2 / (left * left[j])
    deviances = -n * np.log1p(-shares.clip(max=1 - RIDGE))
    deviances[around] = n * np.log1p(slopes[:, j] ** 2 / (inverse.diagonal() * left[j]))
    deviances[j] = 0
    return deviances


def fitted_log_determinant(correlation: np.ndarray, is_edge: np.ndarray) -> float:
    """Return that of the field's likeliest covariance, which has the data's on the edges (Dempster 1972)."""
    d = len(correlation)
    covariance = correlation + RIDGE * np.eye(d)
    for _ in range(MAX_SWEEPS):
        before = covariance.copy()
        for j in range(d):
            around = np.flatnonzero(is_edge[j])
            column = np.linalg.solve(covariance[np.ix_(around, around)], correlation[around, j]) @ covariance[around]
            column[j] = 1 + RIDGE
            covariance[j] = covariance[:, j] = column
        if np.abs(covariance - before).max() < TOLERANCE:
            break
    return float(np.linalg.slogdet(covariance)[1])
