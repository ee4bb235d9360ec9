"""The R package huge (Zhao et al. 2012)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.r import run_r

CODE = """
if ({nonparanormal}) x[] <- huge::huge.npn(x, verbose = FALSE)
graphs <- huge::huge(x, lambda = alphas, method = "{estimator}", verbose = FALSE)$path
"""


@method(target="moral", needs="R:huge", grid=tuple(np.geomspace(1, 0.01, 100)))
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    estimator: Literal["mb", "glasso"] = "mb",
    nonparanormal: bool = False,
    *,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """huge's neighbourhood selection or graphical lasso, with the penalty alpha."""
    return run_r(CODE, standardize(X), alphas, rng, estimator=estimator, nonparanormal=int(nonparanormal))
