"""The default rule: an extended BIC of each graph on a path, once it is refitted with no penalty.

A penalty shrinks the true edges, so a criterion of the penalised fits pays for false ones that come with less of it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage, warn
from spacejam.core.contract.path import GraphPath
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores, standardize, with_medians
from spacejam.core.discoveries import DENSE_FROM
from spacejam.sampler.model.design import negentropy
from spacejam.solvers.leave_one_out import leave_one_out_errors

DENSE_DEGREE = 10  # a mean degree that is dense however many variables there are
LEAST_ERROR = 1e-8
SPARE_ROWS = 4  # that a regression must leave
PATIENCE = 25  # edges' penalties, by which the criterion must have risen before the rest of the path is given up


def refitted_criterion(path: GraphPath, X: np.ndarray, basis: Any, gamma: float) -> np.ndarray:
    """Return the criterion at each alpha. It is NaN beyond where it has risen far above its least."""
    X = with_medians(X)
    found = _criterion(path, X, basis, gamma, inflation=1.0)
    d = X.shape[1]
    edges = path.n_edges[np.nanargmin(found)]
    if d < DENSE_FROM or 2 * edges / d <= min(DENSE_DEGREE, (d - 1) / 2):
        return found
    # A misfit, as after smoothing, leaves every pair a little dependent, and enough rows would join them all.
    from spacejam.sampler.adaptation.misfit import field_inflation

    inflation = field_inflation(normal_scores(X), len(X)) or 1.0
    if inflation == 1:
        return found
    cause = f"no sparse graph fits: pairs with no edge agree {inflation:.1f} times as much as chance allows"
    warn(WarningMessage("fit", cause, f"the {len(X)} rows count as {len(X) / inflation:.0f}, so weak edges are missed"))
    return _criterion(path, X, basis, gamma, inflation)


def _criterion(path: GraphPath, X: np.ndarray, basis: Any, gamma: float, inflation: float) -> np.ndarray:
    n, d = X.shape
    family_criterion = _family_criteria(X, basis, inflation)
    pairs = d * (d - 1) / 2
    regressions = 1 if path.directed else 2  # in which an edge stands
    parents: list[set[int]] = [set() for _ in range(d)]
    by_family = np.array([family_criterion(j, []) for j in range(d)])
    last_edges: set[tuple[int, int]] = set()
    found = np.full(len(path), np.nan)
    best = 0
    for index, estimate in enumerate(path.estimates):
        edges = set(map(tuple, estimate.edges.tolist()))
        changed = edges ^ last_edges
        last_edges = edges
        if not path.directed:
            changed |= {(j, k) for k, j in changed}
        for k, j in changed:
            parents[j] ^= {k}
        for j in {j for _, j in changed}:
            by_family[j] = family_criterion(j, sorted(parents[j]))

        # Past half of the pairs there are fewer graphs of each size, which is no reason to prefer them.
        size = min(len(edges), pairs / 2)
        log_graphs = math.lgamma(pairs + 1) - math.lgamma(size + 1) - math.lgamma(pairs - size + 1)
        found[index] = by_family.sum() + 2 * regressions * gamma * log_graphs
        if found[index] < found[best]:
            best = index
        if found[index] > found[best] + regressions * math.log(n) * max(PATIENCE, len(path.edges(best)) / 2):
            break
    return found


def _family_criteria(X: np.ndarray, basis: Any, inflation: float) -> Callable[[int, list[int]], float]:
    """Return the function that gives the BIC of one variable's regression on some others.

    It takes the better of lines and of the basis, and of the response's values and its normal scores. The errors are
    those of leaving each row out, so that one far point cannot make an edge. The likelihood is tempered with
    n* = n / `inflation`.
    """
    n, d = X.shape
    X = np.asfortranarray(X)
    expansion = Expansion(X, basis)
    curves = expansion(X)
    values = expansion.scaling.apply(X)
    lines = np.ascontiguousarray(values.T / np.sqrt(n - 1))
    responses = np.empty((d, 2, n))
    responses[:, 0] = values.T
    responses[:, 1] = standardize(normal_scores(X)).T
    bounds = np.stack([responses.min(axis=2), responses.max(axis=2)], axis=2)
    rows = n / inflation
    for_scores = -2 * rows * negentropy(values)  # the Jacobian's part
    ranks = expansion.ranks.tolist()
    penalty = max(math.log(rows) - 2 / inflation, 0)  # leaving rows out has already cost about 2 for each coefficient

    def criterion(j: int, design: np.ndarray, coefficients: int) -> float:
        if len(design) > n - SPARE_ROWS:
            return math.inf
        errors = leave_one_out_errors(design, responses[j], bounds[j]).tolist()
        by_values, by_scores = (rows * math.log(max(error, LEAST_ERROR)) for error in errors)
        return min(by_values, by_scores + for_scores[j]) + penalty * coefficients

    def family_criterion(j: int, parents: list[int]) -> float:
        by_lines = criterion(j, lines.take(parents, axis=0), len(parents))
        if not parents or curves.shape[1] == 1:
            return by_lines
        return min(by_lines, criterion(j, curves.take(parents, axis=0).reshape(-1, n), sum(ranks[k] for k in parents)))

    return family_criterion
