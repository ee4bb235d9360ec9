"""The default rule: an extended BIC of each graph on a path, once it is refitted with no penalty.

A penalty shrinks the true edges, so a criterion of the penalised fits pays for false ones that come with less of it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.special import gammaln

from spacejam.core.contract.path import GraphPath
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores, standardize, with_medians
from spacejam.sampler.model.design import negentropy

RIDGE = 1e-8
SPARE_ROWS = 4  # that a regression must leave
PATIENCE = 25  # edges' penalties, by which the criterion must have risen before the rest of the path is given up


def refitted_criterion(path: GraphPath, X: np.ndarray, basis: Any, gamma: float) -> np.ndarray:
    """Return the criterion at each alpha. It is NaN beyond where it has risen far above its least."""
    n, d = X.shape
    family_criterion = _family_criteria(with_medians(X), basis)
    pairs = d * (d - 1) / 2
    regressions = 1 if path.directed else 2  # in which an edge stands
    found = np.full(len(path), np.nan)
    for index, estimate in enumerate(path.estimates):
        arrows = estimate.edges if path.directed else np.vstack([estimate.edges, estimate.edges[:, ::-1]])
        parents: list[list[int]] = [[] for _ in range(d)]
        for k, j in arrows.tolist():
            parents[j].append(k)
        # Past half of the pairs there are fewer graphs of each size, which is no reason to prefer them.
        size = min(len(estimate.edges), pairs / 2)
        log_graphs = gammaln(pairs + 1) - gammaln(size + 1) - gammaln(pairs - size + 1)
        found[index] = sum(family_criterion(j, tuple(sorted(own))) for j, own in enumerate(parents))
        found[index] += 2 * regressions * gamma * log_graphs
        rise = found[index] - np.nanmin(found)
        if rise > regressions * np.log(n) * max(PATIENCE, path.n_edges[np.nanargmin(found)] / 2):
            break
    return found


def _family_criteria(X: np.ndarray, basis: Any) -> Callable[[int, tuple[int, ...]], float]:
    """Return the function that gives the BIC of one variable's regression on some others.

    It takes the better of lines and of the basis, and of the response's values and its normal scores. The errors are
    those of leaving each row out, so that one far point cannot make an edge.
    """
    n = len(X)
    curves = Expansion(X, basis)(X)
    values = standardize(X)
    lines = np.ascontiguousarray(values.T / np.sqrt(n - 1))
    responses = np.stack([values.T, standardize(normal_scores(X)).T], axis=1)  # (d, 2, n)
    by_jacobian = np.outer(-2 * n * negentropy(values), [0, 1])
    low, high = responses.min(axis=2, keepdims=True), responses.max(axis=2, keepdims=True)

    def criterion(j: int, design: np.ndarray) -> float:
        if len(design) > n - SPARE_ROWS:
            return np.inf
        root = np.linalg.cholesky(design @ design.T + RIDGE * np.eye(len(design)))
        orthonormal = np.linalg.inv(root) @ design
        leverage = np.einsum("pi,pi->i", orthonormal, orthonormal) + 1 / n
        errors = responses[j] - responses[j] @ orthonormal.T @ orthonormal
        predicted = (responses[j] - errors / np.maximum(1 - leverage, RIDGE)).clip(low[j], high[j])
        deviances = n * np.log(np.maximum(np.square(responses[j] - predicted).mean(axis=1), RIDGE)) + by_jacobian[j]
        # Leaving rows out has already cost about 2 for each coefficient.
        return float(deviances.min() + max(np.log(n) - 2, 0) * np.count_nonzero(design.any(axis=1)))

    @cache
    def family_criterion(j: int, parents: tuple[int, ...]) -> float:
        by_lines = criterion(j, lines[list(parents)])
        if not parents or curves.shape[1] == 1:
            return by_lines
        return min(by_lines, criterion(j, curves[list(parents)].reshape(-1, n)))

    return family_criterion
