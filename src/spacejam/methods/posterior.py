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
from spacejam.sampler.diagnostics import agreement
from spacejam.sampler.directions import directions
from spacejam.sampler.features import memory
from spacejam.sampler.givens import with_marks
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.knowledge import Knowledge
from spacejam.sampler.rows import Rows
from spacejam.sampler.tables import sample_table


@method(own_grid=True, stepwise=True, probabilities=True, gaps=True, orients=True, select="fdr", memory=memory)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    direct: bool = False,
    categorical: Any = None,
    time: Any = None,
    subject: Any = None,
    hidden: Annotated[Any, AfterValidator(check_hidden)] = 0,
    intervened: Any = None,
    *,
    arrows: bool = False,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """The pairs whose posterior probability of being joined exceeds alpha; or the arrows, if they are asked for.

    `intervened` has the column that each row's experiment acted on, or -1.
    """
    n, d = X.shape
    is_category = np.zeros(d, bool) if categorical is None else np.asarray(categorical, bool)
    known = [
        _by_row(name, values, n)
        for name, values in (("time", np.arange(n) if time is True else time), ("subject", subject))
    ]
    rows = Rows(*known) if any(values is not None for values in known) else None
    targets = _by_row("intervened", intervened, n)
    is_target = np.zeros((n, d), bool) if targets is None else targets[:, None] == np.arange(d)
    columns, knowledge = with_marks(X, Knowledge(d), is_target)
    is_category = np.pad(is_category, (0, len(knowledge.owner)))
    table = Observations(columns, is_category, None, rows, hidden, knowledge)
    found, filled = sample_table(table, Run(direct or arrows, rng))
    edges = found.pairs
    weights = found.probability
    if arrows:
        forward = directions(filled, is_category, knowledge, found, agreement(found).holds)
        edges = np.concatenate([edges, edges[:, ::-1]])
        weights = np.concatenate([weights * forward, weights * (1 - forward)])
    order = np.lexsort(edges.T[::-1])
    return above(edges[order], weights[order], alphas)


def _by_row(name: str, values: Any, n: int) -> np.ndarray | None:
    if values is None or values is False:
        return None
    if np.shape(values) != (n,):
        raise InputError(f"option {name} must have a value for each of the {n} rows; its shape is {np.shape(values)}")
    return np.asarray(values)
