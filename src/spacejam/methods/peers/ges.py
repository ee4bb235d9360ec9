"""Greedy equivalence search (Chickering 2002), from causal-learn."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import PENALTIES, at_penalties, from_causal_learn


@method(needs="causal-learn", grid=PENALTIES, usual=1.0, orients=True)
def fit(X: np.ndarray, alphas: np.ndarray, direct: bool = False, *, arrows: bool = False) -> Iterator[np.ndarray]:
    """GES, with alpha times the Gaussian BIC's penalty."""
    from causallearn.search.ScoreBased.GES import ges

    def search(alpha: float) -> np.ndarray:
        return from_causal_learn(ges(standardize(X), lambda_value=alpha / 2)["G"].graph, direct, arrows)

    return at_penalties(search, alphas, *X.shape)
