"""Best order score search (Andrews et al. 2023), from causal-learn."""

import warnings
from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.core.seeds import global_generators
from spacejam.methods._shared.patterns import PENALTIES, at_penalties, from_causal_learn


# The package's default, a lambda_value of 2, is four times BIC's penalty.
@method(target="any", needs="causal-learn", grid=PENALTIES, usual=4.0, orients=True)
def fit(
    X: np.ndarray, alphas: np.ndarray, direct: bool = False, *, arrows: bool = False, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """BOSS: a greedy search over causal orders, scored by the Gaussian BIC with alpha times its penalty."""
    from causallearn.search.PermutationBased.BOSS import boss

    def search(alpha: float) -> np.ndarray:
        # It takes no seed of its own, and warns of more columns than rows.
        with (
            global_generators(int(rng.integers(2**31))),
            warnings.catch_warnings(action="ignore", category=UserWarning),
        ):
            found = boss(standardize(X), parameters={"lambda_value": alpha / 2}, verbose=False)
        return from_causal_learn(found.graph, direct, arrows)

    return at_penalties(search, alphas, *X.shape)
