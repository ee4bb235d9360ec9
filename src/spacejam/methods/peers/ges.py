"""Greedy equivalence search (Chickering 2002), from causal-learn or from andrey-core."""

import warnings
from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.packages import require_package
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import PENALTIES, at_penalties, from_andrey, from_causal_learn


@method(target="any", needs="causal-learn", grid=PENALTIES, usual=1.0, orients=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    direct: bool = False,
    solver: Literal["causal-learn", "andrey-core"] = "causal-learn",
    *,
    arrows: bool = False,
) -> Iterator[np.ndarray]:
    """GES: a greedy search over equivalence classes, scored by the Gaussian BIC with alpha times its penalty."""
    require_package(solver, "ges")

    def by_causal_learn(alpha: float) -> np.ndarray:
        from causallearn.search.ScoreBased.GES import ges

        return from_causal_learn(ges(standardize(X), lambda_value=alpha / 2)["G"].graph, direct, arrows)

    def by_andrey(alpha: float) -> np.ndarray:
        import andrey

        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of columns with few values
            found = andrey.ges(standardize(X), score_func="local_score_BIC", lambda_value=alpha)
        return from_andrey(found, direct, arrows)

    return at_penalties(by_andrey if solver == "andrey-core" else by_causal_learn, alphas, *X.shape)
