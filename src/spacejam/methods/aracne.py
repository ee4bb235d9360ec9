"""ARACNE (Basso et al. 2005)."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import correlation, ranks
from spacejam.methods._shared.common import thresholded


@method(target="moral", own_grid=True)
def fit(X: np.ndarray, alphas: np.ndarray | None) -> Iterator[Estimate]:
    """Mutual information from rank correlations, less the weakest edge of every triangle."""
    information = -0.5 * np.log1p(-np.minimum(correlation(ranks(X)) ** 2, 0.999999))
    np.fill_diagonal(information, 0.0)
    indirect = np.stack([np.minimum(row, information).max(axis=1) for row in information])
    return thresholded(np.where(information < indirect, 0.0, information), alphas)
