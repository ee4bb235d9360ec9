"""GENIE3 (Huynh-Thu et al. 2010), as scikit-learn's trees with its published settings. It is not the authors' code."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.common import thresholded


@method(target="moral", grid=tuple(np.geomspace(2, 0.002, 300)))
def fit(X: np.ndarray, alphas: np.ndarray, trees: int = 1000, *, rng: np.random.Generator) -> Iterator[Estimate]:
    """GENIE3: the pairs whose importances in each other's random forest sum to more than alpha."""
    from sklearn import config_context

    Z, d = standardize(X), X.shape[1]
    importance, random = np.zeros((d, d)), np.random.RandomState(rng.integers(2**31))
    with config_context(skip_parameter_validation=True):
        for j in range(d):
            others = np.arange(d) != j
            importance[j, others] = _forest(np.asfortranarray(Z[:, others], np.float32), Z[:, j], trees, random)
    return thresholded(importance + importance.T, alphas)


def _forest(X: np.ndarray, y: np.ndarray, trees: int, random: np.random.RandomState) -> np.ndarray:
    """The mean fall in variance from each column. RandomForestRegressor would spend most of its time on checks."""
    from sklearn.tree import DecisionTreeRegressor

    n, total = len(y), np.zeros(X.shape[1])
    tree = DecisionTreeRegressor(max_features="sqrt", random_state=random)
    for _ in range(trees):
        tree.fit(X, y, np.bincount(random.randint(n, size=n), minlength=n).astype(float), check_input=False)
        total += tree.tree_.compute_feature_importances(normalize=False)
    return total / trees
