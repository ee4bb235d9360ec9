"""PC with the randomised conditional correlation test (Strobl, Zhang and Visweswaran 2019), from andrey-core."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spacejam.core.contract.graphs import to_estimate
from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import NONLINEAR_LEVELS, at_levels, from_andrey

MIN_ROWS = 500
FEW_ROWS = f"RCoT's package warns that with under {MIN_ROWS} rows it may reject true independences too often"


@method(target="any", needs="andrey-core", grid=NONLINEAR_LEVELS, usual=1.3, orients=True)
def fit(X: np.ndarray, alphas: np.ndarray, direct: bool = False, *, arrows: bool = False) -> Iterator[Estimate]:
    """The PC algorithm, with kernel tests that are approximated by random features, at the level 10^-alpha."""
    import andrey

    def search(level: float) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of few values, and of few rows
            return from_andrey(andrey.pc(standardize(X), alpha=level, indep_test="rcot"), direct, arrows)

    n, d = X.shape
    for graph in at_levels(search, alphas, d):
        yield replace(to_estimate(graph, d, arrows), notes=(FEW_ROWS,) if n < MIN_ROWS else ())
