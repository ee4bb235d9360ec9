"""The stable PC algorithm (Spirtes, Glymour and Scheines 2000; Colombo and Maathuis 2014), from causal-learn."""

import warnings
from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import at_levels, from_causal_learn

MAX_LEVELS = 10


@method(
    target="any", needs="causal-learn", grid=(10.0, 5.0, 3.0, 2.0, 1.3, 1.0, 0.7, 0.45, 0.25), usual=1.3, orients=True
)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    direct: bool = False,
    test: Literal["auto", "fisherz", "chisq"] = "auto",
    *,
    arrows: bool = False,
) -> Iterator[np.ndarray]:
    """PC: a pair is parted if any set of neighbours makes it independent, by a test at the level 10^-alpha.

    The test is chi-squared if every column has few values, and else Fisher's z.
    """
    from causallearn.search.ConstraintBased.PC import pc

    if test == "auto":
        test = "chisq" if all(len(np.unique(column)) <= MAX_LEVELS for column in X.T) else "fisherz"

    def search(level: float) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of more columns than rows
            found = pc(standardize(X), level, test, show_progress=False)
        return from_causal_learn(found.G.graph, direct, arrows)

    return at_levels(search, alphas, X.shape[1])
