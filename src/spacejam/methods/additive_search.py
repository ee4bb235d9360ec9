"""A search for an additive DAG, in the spirit of causal additive models (Bühlmann, Peters and Ernest 2014)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.common import bic
from spacejam.solvers import dag_search
from spacejam.solvers.dag_search import ABSENT, CUBIC, MAX_PARENTS

DEEPEST = 500.0  # beyond this evidence p underflows, and -log p grows by half the degrees of freedom
MIN_DF = 3  # left for the residual


class FittedDAG(NamedTuple):
    edges: np.ndarray  # (m, 2): parent, child
    evidence: np.ndarray  # -log p of each edge, given the child's other parents
    cubic: np.ndarray  # whether each edge took the cubic basis


@method(target="any", own_grid=True, select="ebic", orients=True, memory=lambda n, d: 150.0 * d * d + 16.0 * n * d)
def fit(
    X: np.ndarray, alphas: np.ndarray | None, tabu: bool = True, direct: bool = False, *, arrows: bool = False
) -> Iterator[Estimate]:
    """The moral graph of a DAG found by local search; needs no causal order.

    `alpha` is the evidence, -log p of an F-test, that an edge must have. Each estimate's `model` is the DAG.
    """
    n, d = X.shape
    psi = Expansion(X, "cubic").design(X)[0].reshape(3 * d, -1)
    search = dag_search.start(psi @ psi.T)
    if alphas is None:
        drops = (search.fit[:, :1] - search.fit[:, 1:]).swapaxes(1, 2)[~np.eye(d, dtype=bool)].max(axis=0)
        top = max(1.01 * _evidence(drops, np.array([1, 3]), n - 1 - np.array([1, 3])).max(), 2.0)
        # Chance alone gives about d * d / exp(alpha) edges.
        alphas = np.geomspace(top, min(top / 2, max(1.0, np.log(d) + 0.5)), 100)
    for alpha in alphas.tolist():
        # Once the graph is this dense for its rows, a better optimum is only a better fit to noise, and slow.
        sparse = (search.counts[:, 1:] @ (1, 3)).mean() < n / 10
        converged = dag_search.improve(search, _costs(alpha, n), tabu and bool(sparse))
        estimate = _estimate(search, n, alpha, converged, direct)
        yield replace(estimate, edges=estimate.model.edges, weights=estimate.model.evidence) if arrows else estimate


def _evidence(drop: np.ndarray, df: np.ndarray, residual_df: np.ndarray) -> np.ndarray:
    """-log p of the F-test in which `df` more coefficients lower log RSS by `drop`."""
    excess = np.maximum(drop - _critical_drop(DEEPEST, df, residual_df), 0.0)
    return excess * residual_df / 2 - np.log(betainc(residual_df / 2, df / 2, np.exp(-np.maximum(drop - excess, 0))))


def _critical_drop(alpha: float, df: np.ndarray | int, residual_df: np.ndarray) -> np.ndarray:
    """The fall in log RSS that has evidence `alpha`. The ratio of the two RSS follows a beta law."""
    ratio = betaincinv(residual_df / 2, df / 2, np.exp(-min(alpha, DEEPEST)))
    return 2 * max(alpha - DEEPEST, 0) / residual_df - np.log(np.maximum(ratio, 1e-300))


def _costs(alpha: float, n: int) -> np.ndarray:
    """[linear, cubic]: the critical drops summed over that many parents, with the linear ones entering first."""
    linear, cubic = np.indices((MAX_PARENTS + 2, MAX_PARENTS + 2))
    used = linear + 3 * cubic
    left = np.maximum(n - 1 - np.arange(used.max() + 1), 1)
    steps = np.where(cubic > 0, _critical_drop(alpha, 3, left)[used], 0.0)
    steps[1:, 0] = _critical_drop(alpha, 1, left[1 : len(steps)]).cumsum()
    return np.where((linear + cubic <= MAX_PARENTS) & (n - 1 - used >= MIN_DF), steps.cumsum(axis=1), np.inf)


def _estimate(search: dag_search.Search, n: int, alpha: float, converged: bool, direct: bool) -> Estimate:
    """Unless `direct`, two parents of a child are joined with the lesser of their evidences."""
    child, parent = np.nonzero(search.kind)
    kind = search.kind[child, parent]
    used = search.counts[:, 1:] @ (1, 3)
    drop = search.fit[child, ABSENT, parent] - search.fit[child, kind, parent]
    evidence = _evidence(drop, np.where(kind == CUBIC, 3, 1), n - 1 - used[child])
    weights: dict[tuple[int, int], float] = {}
    families: dict[int, list[tuple[int, float]]] = {}
    for j, k, strength in zip(child.tolist(), parent.tolist(), evidence.tolist(), strict=True):
        families.setdefault(j, [(j, np.inf)]).append((k, strength))
    for own, family in families.items():
        for (j, first), (k, second) in combinations(sorted(family), 2):
            if own in (j, k) or not direct:
                weights[j, k] = max(weights.get((j, k), 0.0), min(first, second))
    edges = sorted(weights)
    rss, df = np.exp(search.fit[:, ABSENT].diagonal()), float(used.sum())
    return Estimate(
        np.array(edges, np.int64).reshape(-1, 2),
        np.array([weights[edge] for edge in edges]),
        converged,
        bic=bic(rss, df, n),
        rss=(n - 1) * float(rss.sum()),
        df=df,
        alpha=alpha,
        model=FittedDAG(np.column_stack([parent, child]), evidence, kind == CUBIC),
    )
