"""PC with the randomised conditional correlation test (Strobl, Zhang and Visweswaran 2019), from andrey-core."""

import warnings
from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import NONLINEAR_LEVELS, at_levels, from_andrey


@method(target="any", needs="andrey-core", grid=NONLINEAR_LEVELS, usual=1.3, orients=True)
def fit(X: np.ndarray, alphas: np.ndarray, direct: bool = False, *, arrows: bool = False) -> Iterator[np.ndarray]:
    """The PC algorithm, with kernel tests that are approximated by random features, at the level 10^-alpha."""
    import andrey

    def search(level: float) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of columns with few values
            return from_andrey(andrey.pc(standardize(X), alpha=level, indep_test="rcot"), direct, arrows)

    return at_levels(search, alphas, X.shape[1])
