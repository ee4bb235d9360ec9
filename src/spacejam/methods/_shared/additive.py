"""Penalised additive regressions of each variable on the others: what four of the methods share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spacejam.core.contract.options import check_mask
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.common import bic_from_logs, default_grid
from spacejam.solvers.blocks import summarize
from spacejam.solvers.group_lasso import GroupLasso, Solution
from spacejam.solvers.pair_scan import Allowed

MAX_SWEEPS = 100_000


def memory(n: int, d: int) -> float:
    return 16.0 * n * d + 150.0 * min(n, 8 * d) * d + 1e4 * d


@dataclass(slots=True)
class AdditiveModel:
    """The fitted functions f_jk, in the units of the data."""

    expansion: Expansion
    pairs: np.ndarray
    beta: np.ndarray

    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """(response, predictor) and coefficients of every function that is not zero."""
        sides = range(self.beta.shape[1])
        pairs = np.concatenate([self.pairs[:, [side, 1 - side]] for side in sides])
        beta = np.concatenate([self.beta[:, side] for side in sides])
        scale = self.expansion.scaling.sd[pairs[:, :1]] * np.sqrt(self.expansion.n - 1)
        return pairs, beta * scale

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Each variable's conditional mean given the rest of its row."""
        psi, fitted = self.expansion(X), np.tile(self.expansion.scaling.mean[:, None], len(X))
        for (j, k), beta in zip(*self.terms(), strict=True):
            fitted[j] += beta @ psi[k]
        return fitted.T

    def component(self, j: int, k: int, x: np.ndarray) -> np.ndarray:
        """f_jk(x): what variable k at the values `x` adds to the mean of variable j."""
        pairs, beta = self.terms()
        return beta[(pairs == (j, k)).all(axis=1)].sum(axis=0) @ self.expansion(x[:, None], k)[0]

    def partial_residuals(self, X: np.ndarray, j: int, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Variable k, and what is left of variable j once its other components are removed."""
        return X[:, k], X[:, j] - self.predict(X)[:, j] + self.component(j, k, X[:, k])


def allowed_pairs(
    d: int, mask: Any = None, order: Any = None, groups: np.ndarray | None = None, undirected: bool = False
) -> Allowed | None:
    """Join only pairs that `mask` permits, that run forwards in `order` and that lie in one group."""
    rules: list[Allowed] = []
    if mask is not None:
        permitted = check_mask(mask, d).T
        permitted = permitted | permitted.T if undirected else permitted
        rules.append(lambda j, k: permitted[np.ix_(j, k)])
    if order is not None:
        position = np.argsort(order)
        rules.append(lambda j, k: position[j, None] > position[k])
    if groups is not None:
        rules.append(lambda j, k: groups[j, None] == groups[k])
    return (lambda j, k: np.logical_and.reduce([rule(j, k) for rule in rules])) if rules else None


def additive_path(
    expansion: Expansion, solver: GroupLasso, alphas: np.ndarray | None, tol: float, max_iter: int
) -> Iterator[Estimate]:
    """The solver's path as estimates, weighted by the length of each edge's coefficients."""
    if alphas is None:
        alphas = default_grid(solver.alpha_max, expansion.n)
    for alpha, solution in zip(alphas.tolist(), solver.path(alphas, tol, max_iter), strict=True):
        yield as_estimate(expansion, solution, alpha)


def as_estimate(expansion: Expansion, solution: Solution, alpha: float) -> Estimate:
    pairs, beta, rss, converged = solution
    n = expansion.n
    weights, df, total, log_rss = summarize(pairs, beta, rss, expansion.ranks, alpha / (n - 1))
    edges = pairs if beta.shape[1] == 2 else pairs[:, ::-1]
    model = AdditiveModel(expansion, pairs, beta)
    criterion = bic_from_logs(log_rss, df, n, len(rss))
    return Estimate(edges.astype(np.int64), weights, converged, criterion, total * (n - 1), df, None, alpha, model)


def with_signs(estimate: Estimate) -> Estimate:
    """Give the weight of each straight edge the sign of its slope."""
    model = estimate.model
    rises = np.sign(model.expansion(model.expansion.scaling.mean[None] + model.expansion.scaling.sd)[:, 0, 0])
    return replace(estimate, weights=estimate.weights * np.sign(model.beta[:, 0, 0]) * rises[model.pairs[:, 1]])
