"""Edge probabilities from a posterior over additive DAGs, as a path. `spacejam.infer` gives the same and more."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.contract.thresholds import above
from spacejam.sampler.features import memory
from spacejam.sampler.tables import Observations, Run, sample_table


@method(own_grid=True, stepwise=True, probabilities=True, gaps=True, select="fdr", memory=memory)
def fit(
    X: np.ndarray, alphas: np.ndarray | None, direct: bool = False, categorical: Any = None, *, rng: np.random.Generator
) -> Iterator[Estimate]:
    """The pairs whose posterior probability of being joined exceeds alpha."""
    n, d = X.shape
    is_category = np.zeros(d, bool) if categorical is None else np.asarray(categorical, bool)
    found, _ = sample_table(Observations(X, is_category, np.empty((n, 0))), Run(direct, rng))
    order = np.lexsort(found.pairs.T[::-1])
    return above(found.pairs[order], found.probability[order], alphas)
