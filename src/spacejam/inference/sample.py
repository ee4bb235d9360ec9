"""Step 2 of `infer`: run the sampler on the prepared table, and on each of its groups."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacejam.core.data.matrices import constant_columns
from spacejam.inference.prepare.prepared import Prepared
from spacejam.sampler.adaptation.adapt import Model
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.model.design import MIN_EFFECTIVE_ROWS
from spacejam.sampler.model.rich_design import Shortlists
from spacejam.sampler.nuisance.whitening import Whitener
from spacejam.sampler.run import sample_table
from spacejam.sampler.summary.probabilities import Posterior

CHAINS_FOR_A_GROUP = 2  # a group's own run only proposes pairs, such as one whose opposite signs cancel in the whole


@dataclass
class Sampled:
    """What the sampler found."""

    table: Prepared
    posterior: Posterior  # from all rows
    imputed: np.ndarray  # the table's values, with the missing values imputed once
    by_group: list[Posterior]  # from each group's rows alone; empty without groups

    @property
    def variables(self) -> np.ndarray:
        """The filled values without the exogenous columns."""
        return self.imputed[:, : len(self.table.names)]

    @cached_property
    def unadjusted(self) -> np.ndarray:
        """All columns in their own units. An imputed value takes the units of the seen row that it was copied from."""
        columns = self.imputed.copy()
        for k, own in enumerate(() if self.table.unadjusted is None else self.table.unadjusted.T):
            seen = np.flatnonzero(~np.isnan(own))
            seen = seen[np.argsort(columns[seen, k])]
            donors = seen[np.searchsorted(columns[seen, k], columns[:, k]).clip(max=len(seen) - 1)]
            columns[:, k] = np.where(np.isnan(own), own[donors], own)
        return columns

    @property
    def nuisance(self) -> np.ndarray:
        """Orthonormal columns that span the covariates, and any seasons and hidden factors."""
        return self.posterior.noise.nuisance if self.posterior.noise else self.table.covariates

    @property
    def inflation(self) -> float:
        """The factor by which the rows were discounted, for a misfit or for bursts in a series."""
        model = self.posterior.model
        return (len(self.imputed) - self.table.covariates.shape[1]) / model.effective_rows if model else 1.0

    @property
    def whitener(self) -> Whitener | None:
        """The whitener that makes the rows independent for most variables, if they need one."""
        return self.posterior.noise.whitener if self.posterior.noise else None


def sample(table: Prepared, run: Run) -> Sampled:
    """Draw the DAGs."""
    observations = Observations(
        table.values, table.is_category, table.covariates, table.rows, table.hidden, table.constraints
    )
    posterior, imputed = sample_table(observations, replace(run, checks_factors=table.hidden != "auto"))
    members = table.groups.members if table.groups else []
    short_run = replace(run, chains=CHAINS_FOR_A_GROUP, progress=None, goes_on=False)
    sampled = Sampled(table, posterior, imputed, [])
    sampled.by_group = [sample_part(sampled, rows, short_run) for rows in members]
    return sampled


def sample_part(sampled: Sampled, rows: np.ndarray, run: Run, keeps_model: bool = False) -> Posterior:
    """Sample from some rows alone, among the variables that vary in them."""
    table = sampled.table
    imputed = sampled.imputed
    varying = np.flatnonzero(~constant_columns(imputed[rows]))
    varying = varying[np.isin(table.constraints.variable[varying], varying)]
    constraints = table.constraints.restricted(varying)
    if constraints.modelled < 2 or not constraints.has_edges:
        return Posterior.empty(0)
    centred = sampled.nuisance[rows] - sampled.nuisance[rows].mean(axis=0)
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    covariates = directions[:, sizes > 1e-8][:, : rows.sum() // 2]
    own_rows = None if table.rows is None else table.rows.subset(rows)
    part = Observations(imputed[rows][:, varying], table.is_category[varying], covariates, own_rows, 0, constraints)
    found, _ = sample_table(part, run, _model_for(sampled, part, varying) if keeps_model else None)
    return replace(found, pairs=varying[found.pairs], dags=[varying[dag] for dag in found.dags])


def _model_for(sampled: Sampled, part: Observations, columns: np.ndarray) -> Model | None:
    """Return the whole table's model for a part of its rows, which has only those columns."""
    model = sampled.posterior.model
    if model is None:
        return None
    assert part.covariates is not None
    rows = len(part.values) - part.covariates.shape[1]
    # A misfit's part of a test statistic grows in proportion to the rows. That of bursts in a series does not.
    inflation = (
        1 + (model.inflation - 1) * len(part.values) / len(sampled.imputed)
        if model.inflation > 1
        else sampled.inflation
    )
    index = {k: new for new, k in enumerate(columns.tolist())}
    whole = model.shortlists
    parents = {index[j]: [index[k] for k in own if k in index] for j, own in whole.parents.items() if j in index}
    kurtosis = {index[j]: own for j, own in whole.kurtosis.items() if j in index}
    effective_rows = max(rows / inflation, MIN_EFFECTIVE_ROWS)
    return Model(effective_rows, inflation, Shortlists(parents, {}, kurtosis, whole.kind_cost))
