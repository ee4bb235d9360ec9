"""Step 2 of `infer`: run the sampler on the prepared table, and on each of its groups."""

from dataclasses import dataclass, replace

import numpy as np

from spacejam.core.data.matrices import constant_columns
from spacejam.inference.prepare.table import Prepared
from spacejam.sampler.posterior import Posterior
from spacejam.sampler.tables import Observations, Run, sample_table

CHAINS_FOR_A_GROUP = 2  # a group's own run only proposes pairs, such as one whose opposite signs cancel in the whole


@dataclass
class Sampled:
    """What the sampler found."""

    table: Prepared
    posterior: Posterior  # from all rows
    filled: np.ndarray  # the table's values, with the gaps filled once
    by_group: list[Posterior]  # from each group's rows alone; empty without groups


def sample(table: Prepared, run: Run) -> Sampled:
    """Draw the DAGs."""
    posterior, filled = sample_table(Observations(table.values, table.is_category, table.covariates), run)
    members = table.groups.members if table.groups else []
    short_run = replace(run, chains=CHAINS_FOR_A_GROUP, progress=None)
    by_group = [_sample_group(table, filled, rows, short_run) for rows in members]
    return Sampled(table, posterior, filled, by_group)


def _sample_group(table: Prepared, filled: np.ndarray, rows: np.ndarray, run: Run) -> Posterior:
    """Sample from some rows alone, among the variables that vary in them."""
    varying = np.flatnonzero(~constant_columns(filled[rows]))
    if len(varying) < 2:
        return Posterior.empty(0)
    centred = table.covariates[rows] - table.covariates[rows].mean(axis=0)
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    covariates = directions[:, sizes > 1e-8][:, : rows.sum() // 2]
    found, _ = sample_table(Observations(filled[rows][:, varying], table.is_category[varying], covariates), run)
    return replace(found, pairs=varying[found.pairs], dags=[varying[dag] for dag in found.dags])
