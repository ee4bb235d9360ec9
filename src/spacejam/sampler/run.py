"""The posterior for any table: in stages until the chains agree, and with its missing values imputed."""

from dataclasses import replace

import numpy as np

from spacejam.sampler.diagnostics import agreement
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.nuisance.adaptation import Model
from spacejam.sampler.nuisance.imputation import ROWS_PER_PREDICTOR, imputed
from spacejam.sampler.schedule import later_stages
from spacejam.sampler.stage import posterior
from spacejam.sampler.summary.neighbours import neighbours_of
from spacejam.sampler.summary.probabilities import Posterior, pooled

CHAINS_PER_IMPUTATION = 2  # each imputation needs features of its own, which two chains can share on two threads


def sample_table(table: Observations, run: Run, model: Model | None = None) -> tuple[Posterior, np.ndarray]:
    """Return the posterior of the last stage that was run, and the table with its missing values imputed once."""
    imputations = _imputations(table, run)
    found = _stage(imputations, run, model)
    if run.goes_on and found.noise:
        d, factors = found.noise.loadings.shape
        imputations = [replace(imputation, hidden=factors) for imputation in imputations]
        for schedule in later_stages(d, found.width):
            if agreement(found, is_strict=True).holds:
                break
            found = _stage(imputations, replace(run, schedule=schedule), found.model)
    return found, imputations[-1].values


def _stage(imputations: list[Observations], run: Run, model: Model | None) -> Posterior:
    """Run the chains of one stage, which are shared out among the imputations. All have the first one's model."""
    if len(imputations) == 1:
        return posterior(imputations[0], run, model)
    own_run = replace(run, chains=CHAINS_PER_IMPUTATION)
    # `hidden="auto"` would count the factors in that same imputation, so the check `hidden` agrees with it.
    first = posterior(imputations[0], own_run, model)
    return pooled([first, *(posterior(imputation, own_run, first.model) for imputation in imputations[1:])])


def _imputations(table: Observations, run: Run) -> list[Observations]:
    """Return the table itself if it has no missing values, and otherwise an imputed copy for each pair of chains.

    A first run, with the missing values drawn from their columns alone, finds the neighbours from which to draw them
    properly. With several draws, what one of them invents averages out.
    """
    if not np.isnan(table.values).any():
        return [table]
    n = len(table.values)
    first_run = replace(run, chains=CHAINS_PER_IMPUTATION, checks_factors=False, direct=False, progress=None)

    def imputed_again(last: Posterior | None) -> Observations:
        neighbours = neighbours_of(last.pairs, last.probability, n // ROWS_PER_PREDICTOR) if last else {}
        neighbours = table.constraints.with_own(neighbours) if table.constraints and last else neighbours
        predictors = last.noise.nuisance if last and last.noise else table.covariates
        predictors = np.empty((n, 0)) if predictors is None else predictors
        return replace(table, values=imputed(table.values, predictors, neighbours, run.rng, table.rows))

    # Random imputations blur every edge, and a factor that explained the blur would then be imputed too.
    # So factors are counted only once the missing values have been drawn from neighbours.
    first = posterior(replace(imputed_again(None), hidden=0), first_run)
    if table.hidden:
        first = posterior(imputed_again(first), first_run)
        table = replace(table, hidden=first.noise.factors.shape[1] if first.noise else 0)
    return [imputed_again(first) for _ in range(run.chains // CHAINS_PER_IMPUTATION)]
