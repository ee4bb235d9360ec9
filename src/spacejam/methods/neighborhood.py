"""Neighbourhood selection (Meinshausen and Bühlmann 2006)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.graphs import to_estimate
from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.additive import MAX_SWEEPS, additive_path, allowed_pairs, memory, with_signs
from spacejam.solvers.group_lasso import GroupLasso


@method(target="moral", own_grid=True, select="bic", basis="linear", memory=memory)
def fit(
    X: np.ndarray, alphas: np.ndarray | None, mask: Any = None, tol: Tolerance = 1e-5, max_iter: Count = MAX_SWEEPS
) -> Iterator[Estimate]:
    """A lasso of each variable on the others; either direction makes an edge."""
    d, expansion = X.shape[1], Expansion(X, "linear")
    solver = GroupLasso(*expansion.design(X), False, allowed_pairs(d, mask, undirected=True))
    for estimate in additive_path(expansion, solver, alphas, tol, max_iter):
        yield to_estimate(with_signs(estimate), d, directed=False)
