"""PC with the kernel test of conditional independence (Zhang et al. 2011), from its authors' package causal-learn."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import NONLINEAR_LEVELS, at_levels, from_causal_learn


@method(target="any", needs="causal-learn", grid=NONLINEAR_LEVELS, usual=1.3, orients=True)
def fit(X: np.ndarray, alphas: np.ndarray, direct: bool = False, *, arrows: bool = False) -> Iterator[np.ndarray]:
    """The PC algorithm, with kernel tests of conditional independence at the level 10^-alpha.

    Each test's time grows as the cube of the rows.
    """
    from causallearn.search.ConstraintBased.PC import pc

    def search(level: float) -> np.ndarray:
        return from_causal_learn(pc(standardize(X), level, "kci", show_progress=False).G.graph, direct, arrows)

    return at_levels(search, alphas, X.shape[1])
