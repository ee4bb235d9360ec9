"""DAGMA's neural form (Bello, Aragam and Ravikumar 2022), from its authors' package."""

import io
from collections.abc import Iterator
from contextlib import redirect_stderr
from typing import Annotated

import numpy as np
from pydantic import Field

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import from_pattern

HIDDEN_UNITS = 10  # as in the package's example


@method(target="any", needs="dagma", grid=tuple(np.round(np.arange(60, 0, -1) * 0.05, 2)), usual=0.3, orients=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    direct: bool = False,
    lambda1: Annotated[float, Field(ge=0)] = 0.02,
    lambda2: Annotated[float, Field(ge=0)] = 0.005,
    warm_iter: Annotated[int, Field(ge=1)] = 50_000,
    max_iter: Annotated[int, Field(ge=1)] = 80_000,
    standardise: bool = True,
    *,
    arrows: bool = False,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """DAGMA: a neural network for each variable under a smooth constraint against cycles, cut at the weight alpha."""
    import torch
    from dagma.nonlinear import DagmaMLP, DagmaNonlinear

    usual_type = torch.get_default_dtype()  # which the package changes
    try:
        with torch.random.fork_rng([]), redirect_stderr(io.StringIO()):  # of its progress bar
            torch.set_default_dtype(torch.double)
            torch.manual_seed(int(rng.integers(2**31)))
            search = DagmaNonlinear(DagmaMLP([X.shape[1], HIDDEN_UNITS, 1]))
            data = standardize(X) if standardise else X
            weights = search.fit(data, lambda1, lambda2, warm_iter=warm_iter, max_iter=max_iter, w_threshold=0)
    finally:
        torch.set_default_dtype(usual_type)
    np.fill_diagonal(weights, -1)
    return (from_pattern(weights >= alpha, weights >= alpha, direct, arrows) for alpha in alphas)
