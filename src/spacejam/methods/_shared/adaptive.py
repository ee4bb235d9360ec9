"""SpaCE JAM with `adaptive=True`: pilot fits decide which curves to keep, and how to weight each variable."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.additive import MAX_SWEEPS, as_estimate
from spacejam.methods._shared.common import default_grid
from spacejam.solvers.group_lasso import GroupLasso, Solution
from spacejam.solvers.least_squares import least_squares
from spacejam.solvers.pair_scan import Allowed

# The pilots' alphas, as shares of the largest score that independent variables would give.
CURVE_PILOT, WEIGHT_PILOT = 1.0, 0.8


def adaptive_path(
    expansion: Expansion,
    psi: np.ndarray,
    z: np.ndarray,
    allowed: Allowed | None,
    alphas: np.ndarray | None,
    tol: float,
    max_iter: int,
) -> Iterator[Estimate]:
    """Cut needless bases back to a line, divide each response by its residual deviation, and solve."""
    n, d = expansion.n, len(z)

    def pilot(share: float) -> Solution:
        noise = np.sqrt((4 * np.log(d) + 2 * (expansion.ranks.mean() - 1)) / n)
        return next(GroupLasso(psi, z, True, allowed).path(np.array([share * noise]), 1e-4, MAX_SWEEPS))

    first = pilot(CURVE_PILOT)
    psi = expansion.straighten(psi, z, ~_curved(psi, z, first.pairs, expansion))
    second = pilot(WEIGHT_PILOT)
    deviation = np.sqrt(second.rss)
    solver = GroupLasso(psi, z / deviation[:, None], True, allowed)
    if alphas is None:
        alphas = default_grid(solver.alpha_max, n, reach=deviation.min())
    for alpha, (pairs, beta, rss, converged) in zip(alphas.tolist(), solver.path(alphas, tol, max_iter), strict=True):
        converged = converged and first.converged and second.converged
        unscaled = Solution(pairs, beta * deviation[pairs][:, :, None], rss * deviation**2, converged)
        yield as_estimate(expansion, unscaled, alpha)


def _curved(psi: np.ndarray, z: np.ndarray, pairs: np.ndarray, expansion: Expansion) -> np.ndarray:
    """Which variables keep their whole basis, judged by least-squares refits of the pilot's graph.

    All do if BIC prefers curves to lines overall. If not, only those whose curves pay a stricter price.
    """
    n, d = expansion.n, len(z)
    neighbours: dict[int, list[int]] = {}
    for j, k in [*pairs.tolist(), *pairs[:, ::-1].tolist()]:
        neighbours.setdefault(j, []).append(k)

    def deviance(j: int, curved: list[int]) -> float:
        design = np.concatenate([z[neighbours[j]], *psi[curved]]).T
        residual = z[j] - design @ least_squares(design, z[j], 1e-8)
        return n * np.log(max(residual @ residual, 1e-12))

    overall, gain, df = 0.0, np.zeros(d), np.zeros(d)
    for j, around in neighbours.items():
        lines = deviance(j, [])
        if expansion.ranks[around].sum() < n - 2:  # a fit that interpolates says nothing
            overall += lines - deviance(j, around) - np.log(n) * (expansion.ranks[around] - 1).sum()
        gain[around] += [lines - deviance(j, [k]) for k in around]
        df[around] += expansion.ranks[around] - 1
    return (overall > 0) | (gain > df * np.log(n * d))
