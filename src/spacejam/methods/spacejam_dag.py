"""SpaCE JAM for a directed graph with a known causal order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import BasisOption, Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.methods._shared.additive import MAX_SWEEPS, additive_path, allowed_pairs, memory
from spacejam.solvers.group_lasso import GroupLasso


@method(target="arrows", directed=True, needs_order=True, own_grid=True, select="bic", memory=memory)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    basis: BasisOption = "cubic",
    order: Any = None,
    mask: Any = None,
    tol: Tolerance = 1e-6,  # nearly collinear parents make this problem flatter than the undirected one
    max_iter: Count = MAX_SWEEPS,
) -> Iterator[Estimate]:
    """An additive group lasso of each variable on those before it in a causal order."""
    d, expansion = X.shape[1], Expansion(X, basis)
    allowed = allowed_pairs(d, mask, order=np.arange(d) if order is None else order)
    return additive_path(expansion, GroupLasso(*expansion.design(X), False, allowed), alphas, tol, max_iter)
