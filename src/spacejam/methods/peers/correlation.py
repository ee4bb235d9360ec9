"""The relevance network (Butte et al. 2000): the baseline that any method should beat."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation
from spacejam.methods._shared.common import thresholded


@method(target="marginal", grid=tuple(np.linspace(1, 0, 401)))
def fit(X: np.ndarray, alphas: np.ndarray) -> Iterator[Estimate]:
    """The pairs whose absolute Pearson correlation exceeds alpha."""
    return thresholded(np.abs(correlation(X)), alphas)
