"""Sort by variance, and regress (Reisach, Seiler and Weichwald 2021). It does well where scale gives the order away."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.methods._shared.patterns import from_pattern
from spacejam.methods._shared.sorting import sort_and_regress


@method(target="any", returns="graph", orients=True)
def fit(X: np.ndarray, direct: bool = False, *, arrows: bool = False, rng: np.random.Generator) -> np.ndarray:
    """Control: a lasso of each variable on those of smaller variance."""
    dag = sort_and_regress(X, np.log(X.var(axis=0)), rng)
    return from_pattern(dag, dag, direct, arrows)
