"""Sort by R², and regress (Reisach and others 2023). Unlike variance, R² survives standardising."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import explained_shares
from spacejam.methods._shared.patterns import from_pattern
from spacejam.methods._shared.sorting import sort_and_regress


@method(target="any", returns="graph", orients=True)
def fit(X: np.ndarray, direct: bool = False, *, arrows: bool = False, rng: np.random.Generator) -> np.ndarray:
    """Control: a lasso of each variable on those that the rest explain less well."""
    dag = sort_and_regress(X, explained_shares(X), rng)
    return from_pattern(dag, dag, direct, arrows)
