"""`infer`'s checks for the study's method `posterior`, which is given an array and not a user's table."""

import numpy as np
import pandas as pd

from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.inference.check.checks import check
from spacejam.inference.prepare.prepared import Prepared
from spacejam.inference.sample import Sampled
from spacejam.sampler.inputs import Observations
from spacejam.sampler.summary.probabilities import Posterior
from spacejam.screening.clues import find_clues
from spacejam.screening.values import screen_values


def all_checks_pass(table: Observations, found: Posterior, imputed: np.ndarray) -> bool:
    """Say whether `infer` would find no broken assumption."""
    constraints = table.constraints
    rows = table.rows
    assert constraints
    assert table.is_category is not None
    X = table.values[:, : constraints.modelled]
    is_category = table.is_category[: constraints.modelled]
    numbers = [j for j in np.flatnonzero(~is_category).tolist() if len(np.unique(imputed[:, j])) > 2]
    prepared = Prepared(
        values=table.values,
        names=list(range(X.shape[1])),
        kinds=np.where(is_category, "categorical", "numeric").tolist(),
        covariates=np.empty((len(X), 0)),
        adjusted=[],
        notes=[*screen_values(X[:, numbers], numbers, are_independent=rows is None)],
        levels={},
        groups=None,
        rows=rows,
        time=None if rows is None or rows.time is None else "time",
        subject=None if rows is None or rows.subject is None else "subject",
        hidden=table.hidden,
        clues=find_clues(pd.DataFrame(X)),
        constraints=constraints,
        numbers=np.arange(1, len(X) + 1),
    )
    return all(finding.passed for finding in check(Sampled(prepared, found, imputed, []), DEFAULT_FDR).values())
