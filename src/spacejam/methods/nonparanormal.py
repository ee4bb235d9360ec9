"""The nonparanormal skeptic (Liu et al. 2012; Xue and Zou 2012)."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation, ranks
from spacejam.methods.glasso import Solver, precision_path


@method(target="moral", own_grid=True, select="bic")
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    solver: Solver = "compiled",
    tol: Tolerance = 1e-5,
    max_iter: Count = 10_000,
) -> Iterator[Estimate]:
    """The graphical lasso of a correlation matrix estimated from ranks."""
    spearman = correlation(ranks(X))
    S = 2 * np.sin(np.pi * spearman / 6)
    np.fill_diagonal(S, 1.0)
    # S can be indefinite, but Spearman's matrix cannot, and no entry of the two differs by over 0.0181.
    return precision_path(S, spearman, len(X), alphas, solver, tol, max_iter)
