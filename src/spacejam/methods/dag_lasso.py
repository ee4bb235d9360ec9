"""The lasso for a directed graph with a known causal order (Shojaie and Michailidis 2010)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.contract.path import Estimate
from spacejam.methods import spacejam_dag
from spacejam.methods._shared.additive import MAX_SWEEPS, memory


@method(target="arrows", directed=True, needs_order=True, own_grid=True, select="bic", basis="linear", memory=memory)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    order: Any = None,
    mask: Any = None,
    tol: Tolerance = 1e-5,
    max_iter: Count = MAX_SWEEPS,
) -> Iterator[Estimate]:
    """A lasso of each variable on those before it in a causal order."""
    for estimate in spacejam_dag.fit(X, alphas, "linear", order, mask, tol, max_iter):
        yield replace(estimate, weights=estimate.model.beta[:, 0, 0])
