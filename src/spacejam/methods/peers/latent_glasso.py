"""The graphical lasso with hidden variables (Chandrasekaran, Parrilo and Willsky 2012), from gglasso."""

import io
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import Annotated

import numpy as np
from pydantic import Field

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation
from spacejam.methods._shared.common import upper_edges


@method(target="moral", needs="gglasso", grid=tuple(np.geomspace(1, 0.005, 120)), select="ebic", basis="linear")
def fit(X: np.ndarray, alphas: np.ndarray, ratio: Annotated[float, Field(gt=0)] | None = None) -> Iterator[Estimate]:
    """A sparse precision matrix less one of low rank, whose trace costs `ratio` times alpha."""
    from gglasso.solver.single_admm_solver import ADMM_SGL

    n, d = X.shape
    S = correlation(X)
    # Below a ratio of 2 one edge is cheaper as a factor, and above d a factor is cheaper as edges. Take the middle.
    ratio = ratio or np.sqrt(2 * d)
    start = {"Omega_0": np.eye(d)}
    for alpha in alphas.tolist():
        with redirect_stdout(io.StringIO()):
            found, outcome = ADMM_SGL(S, alpha, **start, latent=True, mu1=ratio * alpha, max_iter=3000)
        start = {"Omega_0": found["Omega"], "Theta_0": found["Theta"]}
        edges, weights = upper_edges(-found["Theta"])
        rank = np.linalg.matrix_rank(found["L"], tol=1e-6, hermitian=True)
        parameters = len(edges) + rank * d - rank * (rank - 1) / 2
        deviance = n * (np.sum(S * found["Omega"]) - np.linalg.slogdet(found["Omega"])[1])
        yield Estimate(edges, weights, outcome["status"] == "optimal", bic=float(deviance + np.log(n) * parameters))
