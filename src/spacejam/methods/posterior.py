"""Edge probabilities from a posterior over additive DAGs, as a path. `spacejam.infer` gives the same and more."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from spacejam.core.contract.method import method
from spacejam.core.contract.options import check_hidden
from spacejam.core.contract.path import Estimate, above
from spacejam.core.errors import InputError
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.design import memory
from spacejam.sampler.model.exogenous import MAX_LAGS, enough_earlier_rows, with_indicators, with_past
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.run import sample_table
from spacejam.sampler.summary.orientation import orient


@method(
    target="any", own_grid=True, stepwise=True, probabilities=True, gaps=True, orients=True, select="fdr", memory=memory
)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    direct: bool = False,
    categorical: Any = None,
    time: Any = None,
    subject: Any = None,
    hidden: Annotated[Any, AfterValidator(check_hidden)] = 0,
    intervened: Any = None,
    lags: Annotated[int, Field(ge=0, le=MAX_LAGS)] = 0,
    temper: bool = True,
    *,
    arrows: bool = False,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """The pairs whose posterior probability of being joined exceeds alpha; or the arrows, if they are asked for.

    `intervened` has the column that each row's experiment acted on, or -1. With `lags`, a pair or an arrow has the
    probability of its likeliest lag, and rows that have no `time` are taken to be in order.
    """
    n, d = X.shape
    if time is True or (lags and (time is None or time is False)):
        time = np.arange(n)
    is_category = np.zeros(d, bool) if categorical is None else np.asarray(categorical, bool)
    known = [_by_row("time", time, n), _by_row("subject", subject, n)]
    rows = Rows(*known) if any(values is not None for values in known) else None
    targets = _by_row("intervened", intervened, n)
    is_target = np.zeros((n, d), bool) if targets is None else targets[:, None] == np.arange(d)
    constraints = Constraints(d)
    if lags and rows is not None:
        kept, earlier = enough_earlier_rows(rows, lags)
        X, constraints = with_past(X, constraints, kept, earlier)
        rows = rows.subset(kept)
        is_target = is_target[kept]
    columns, constraints = with_indicators(X, constraints, is_target)
    is_category = constraints.categories(is_category)
    table = Observations(columns, is_category, None, rows, hidden, constraints)
    found, imputed = sample_table(
        table, Run(direct or arrows or lags > 0, rng, checks_factors=arrows and hidden != "auto", tempers=temper)
    )
    edges = found.pairs
    weights = found.probability
    if arrows:
        from spacejam.inference.check.arrays import all_checks_pass  # only arrows need pandas

        forward = orient(imputed, is_category, constraints, found).forward(all_checks_pass(table, found, imputed))
        edges = np.concatenate([edges, edges[:, ::-1]])
        weights = np.concatenate([weights * forward, weights * (1 - forward)])
    edges = constraints.variable[edges] if arrows else np.sort(constraints.variable[edges], axis=1)
    edges, merged = np.unique(edges, axis=0, return_inverse=True)
    likeliest = np.zeros(len(edges))
    np.maximum.at(likeliest, merged.ravel(), weights)
    return above(edges, likeliest, alphas)


def _by_row(name: str, values: Any, n: int) -> np.ndarray | None:
    if values is None or values is False:
        return None
    if np.shape(values) != (n,):
        raise InputError(f"option {name} must have a value for each of the {n} rows; its shape is {np.shape(values)}")
    return np.asarray(values)
