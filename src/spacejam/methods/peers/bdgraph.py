"""Birth-death sampling of Gaussian graphical models, from the R package BDgraph (Mohammadi and Wit 2019)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate, above
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.r import run_r

CODE = """
fit <- BDgraph::bdgraph(x, method = "{model}", iter = {iterations}, g.prior = {prior}, cores = 1, verbose = FALSE)
graphs <- list(fit$p_links)
"""


@method(
    target="moral",
    needs="R:BDgraph",
    probabilities=True,
    grid=(1.0, 0.9999, 0.999, *np.linspace(0.99, 0.01, 99).round(2), 0.0),
    usual=0.5,
)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    model: Literal["ggm", "gcgm"] = "ggm",
    iterations: int = 5000,
    prior: float | None = None,
    *,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """BDgraph: the pairs whose probability exceeds alpha, by birth-death MCMC over Gaussian graphical models."""
    prior = prior or min(0.2, 2 / (X.shape[1] - 1))  # its own default, 0.2, expects far too many edges in a wide table
    (found,) = run_r(CODE, standardize(X), alphas[:1], rng, model=model, iterations=iterations, prior=prior)
    return above(found.edges.reshape(-1, 2), found.weights, alphas)
