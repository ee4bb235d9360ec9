"""Edge probabilities from a posterior over additive DAGs, as a path. `spacejam.infer` gives the same and more."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.methods._shared.common import above
from spacejam.sampler.features import memory
from spacejam.sampler.posterior import posterior


@method(own_grid=True, stepwise=True, probabilities=True, select="fdr", memory=memory)
def fit(
    X: np.ndarray, alphas: np.ndarray | None, direct: bool = False, *, rng: np.random.Generator
) -> Iterator[Estimate]:
    """The pairs whose posterior probability of being joined exceeds alpha."""
    found = posterior(X, direct, rng)
    order = np.lexsort(found.pairs.T[::-1])
    return above(found.pairs[order], found.probability[order], alphas)
