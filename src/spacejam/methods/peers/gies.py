"""Greedy interventional equivalence search (Hauser and Bühlmann 2012), from the package gies."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import PENALTIES, at_penalties, from_pattern


@method(target="any", needs="gies", grid=PENALTIES, usual=1.0, orients=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    direct: bool = False,
    intervened: Any = None,
    centre: bool = True,
    *,
    arrows: bool = False,
) -> Iterator[np.ndarray]:
    """GIES: greedy equivalence search that uses interventions, by the Gaussian BIC with alpha times its penalty.

    `intervened` has each row's set column, or -1.
    """
    import gies
    from gies.scores.gauss_int_l0_pen import GaussIntL0Pen

    Z = standardize(X)
    n, d = Z.shape
    targets = np.full(n, -1) if intervened is None else np.asarray(intervened)
    kinds = np.unique(targets).tolist()
    environments = [Z[targets == kind] for kind in kinds]
    # The package centres each environment, which hides how an experiment moves its target's descendants.
    copies = 1 if centre else 2
    if not centre:  # mirrored rows have the mean 0 and the same products
        environments = [np.vstack([rows, -rows]) for rows in environments]
    families = [[] if kind < 0 else [kind] for kind in kinds]

    def search(alpha: float) -> np.ndarray:
        score = GaussIntL0Pen(environments, families, lmbda=copies * alpha * np.log(n) / 2)  # at 1, it is fit_bic's
        marks = gies.fit(score)[0] != 0
        return from_pattern(marks, marks & ~marks.T, direct, arrows)

    return at_penalties(search, alphas, n, d)
