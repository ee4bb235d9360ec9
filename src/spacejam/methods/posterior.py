"""Edge probabilities from a posterior over additive DAGs, as a path. `spacejam.infer` gives the same and more."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from spacejam.core.contract.method import method
from spacejam.core.contract.options import check_hidden
from spacejam.core.contract.path import Estimate
from spacejam.core.contract.thresholds import above
from spacejam.core.errors import InputError
from spacejam.sampler.features import memory
from spacejam.sampler.rows import Rows
from spacejam.sampler.tables import Observations, Run, sample_table


@method(own_grid=True, stepwise=True, probabilities=True, gaps=True, select="fdr", memory=memory)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    direct: bool = False,
    categorical: Any = None,
    time: Any = None,
    subject: Any = None,
    hidden: Annotated[Any, AfterValidator(check_hidden)] = 0,
    *,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """The pairs whose posterior probability of being joined exceeds alpha."""
    n, d = X.shape
    is_category = np.zeros(d, bool) if categorical is None else np.asarray(categorical, bool)
    known = [
        _by_row(name, values, n)
        for name, values in (("time", np.arange(n) if time is True else time), ("subject", subject))
    ]
    rows = Rows(*known) if any(values is not None for values in known) else None
    found, _ = sample_table(Observations(X, is_category, np.empty((n, 0)), rows, hidden), Run(direct, rng))
    order = np.lexsort(found.pairs.T[::-1])
    return above(found.pairs[order], found.probability[order], alphas)


def _by_row(name: str, values: Any, n: int) -> np.ndarray | None:
    if values is None or values is False:
        return None
    if np.shape(values) != (n,):
        raise InputError(f"option {name} must have a value for each of the {n} rows; its shape is {np.shape(values)}")
    return np.asarray(values)
