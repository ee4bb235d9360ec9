"""SpaCE JAM (Voorman, Shojaie and Witten)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import BasisOption, Count, Share, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.adaptive import adaptive_path
from spacejam.methods._shared.additive import MAX_SWEEPS, additive_path, allowed_pairs, memory
from spacejam.solvers.group_lasso import GroupLasso, components


@method(target="moral", own_grid=True, select="bic", memory=memory)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    basis: BasisOption = "cubic",
    screen: Share = 0.0,
    mask: Any = None,
    adaptive: bool = False,
    tol: Tolerance = 1e-5,
    max_iter: Count = MAX_SWEEPS,
) -> Iterator[Estimate]:
    """Joint additive models with a group lasso on each edge.

    On standardised data, with Psi_k' Psi_k = (n - 1) I, it minimises

        1 / (2 (n - 1)) sum_j ||z_j - sum_k Psi_k b_jk||^2 + alpha sum_{j<k} sqrt(||b_jk||^2 + ||b_kj||^2)
    """
    expansion = Expansion(X, basis)
    psi, z = expansion.design(X)
    groups = components(psi, screen) if screen > 0 else None
    allowed = allowed_pairs(len(z), mask, groups=groups, undirected=True)
    if adaptive:
        return adaptive_path(expansion, psi, z, allowed, alphas, tol, max_iter)
    return additive_path(expansion, GroupLasso(psi, z, True, allowed), alphas, tol, max_iter)
