"""The posterior for any table: in stages until the chains agree, and with its missing values imputed."""

from dataclasses import replace

import numpy as np

from spacejam.sampler.adaptation.adapt import Model
from spacejam.sampler.diagnostics import agreement, has_one_stray
from spacejam.sampler.inputs import MIN_SAMPLED_ROWS, Observations, Run
from spacejam.sampler.nuisance.imputation import ROWS_PER_PREDICTOR, imputed
from spacejam.sampler.schedule import later_stages
from spacejam.sampler.stage import Target, posterior, run_stage, target_of
from spacejam.sampler.summary.neighbours import neighbours_of
from spacejam.sampler.summary.probabilities import Posterior, pooled

CHAINS_PER_IMPUTATION = 2  # each imputation needs features of its own, which two chains can share on two threads


def sample_table(table: Observations, run: Run, model: Model | None = None) -> tuple[Posterior, np.ndarray]:
    """Return the posterior of the last stage that was run, and the table with its missing values imputed once."""
    imputations = _imputations(table, run)
    if len(table.values) < MIN_SAMPLED_ROWS:
        return Posterior.empty(run.chains), imputations[-1].values
    # `hidden="auto"` would count the factors in that same imputation, so the check `hidden` agrees with it.
    target = target_of(imputations[0], run, model)
    found = _stage(target, imputations[1:], run)
    later = later_stages(target.features.modelled, found.width) if run.goes_on else []
    if later and has_one_stray(found):  # it may only have been unlucky
        found = _stage(target, imputations[1:], run)
    for schedule in later:
        if agreement(found, is_strict=True).holds:
            break
        found = _stage(target, imputations[1:], replace(run, schedule=schedule))
    return found, imputations[-1].values


def _stage(first: Target, others: list[Observations], run: Run) -> Posterior:
    """Run the chains of one stage, which are shared out among the imputations. All have the first one's model."""
    if not others:
        return run_stage(first, run)
    own_run = replace(run, chains=CHAINS_PER_IMPUTATION)
    runs = [run_stage(first, own_run)]
    return pooled(runs + [run_stage(target_of(other, own_run, first.model), own_run) for other in others])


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
