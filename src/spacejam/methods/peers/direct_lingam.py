"""DirectLiNGAM (Shimizu et al. 2011), from causal-learn."""

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import from_pattern


@method(target="any", needs="causal-learn", returns="graph", orients=True)
def fit(X: np.ndarray, direct: bool = False, *, arrows: bool = False) -> np.ndarray:
    """DirectLiNGAM: a causal order from the non-Gaussian noise of straight lines, pruned by an adaptive lasso."""
    from causallearn.search.FCMBased.lingam import DirectLiNGAM

    model = DirectLiNGAM()
    model.fit(standardize(X))
    dag = model.adjacency_matrix_.T != 0  # its own matrix has the causes in columns
    return from_pattern(dag, dag, direct, arrows)
