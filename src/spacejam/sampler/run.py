"""The posterior for any table: in stages until the chains agree, and with its gaps filled."""

from dataclasses import replace

import numpy as np

from spacejam.sampler.diagnostics import agreement
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.nuisance import imputation as gaps
from spacejam.sampler.schedule import MOST_ROUNDS, ROUNDS_IF_AGREED, TRIAL_ROUNDS, TRIAL_SEED, discounted_share, longer
from spacejam.sampler.stage import Posterior, posterior
from spacejam.sampler.summary.neighbours import neighbours_of

CHAINS_PER_FILLING = 2  # each filling needs features of its own, which two chains can share on two threads


def sample_table(table: Observations, run: Run) -> tuple[Posterior, np.ndarray]:
    """Return the posterior, and the table with its gaps filled once.

    What the first stage learned of the noise stands, since the checks rest on it.
    """
    fillings = _fillings(table, run)
    first = _stage(fillings, run)
    filled = fillings[-1].values
    if not (run.goes_on and first.noise) or agreement(first, is_strict=True).holds:
        return first, filled
    d, factors = first.noise.loadings.shape
    trial_effort = longer(TRIAL_ROUNDS, d, first.width)
    if trial_effort is None:
        return first, filled

    fillings = [replace(filling, hidden=factors) for filling in fillings]
    run = replace(run, checks_factors=False)
    # The trial has one filling. That several differ is doubt about the gaps, and no sign of a misfit.
    trial = agreement(_stage(fillings[:1], replace(run, effort=trial_effort, rng=np.random.default_rng(TRIAL_SEED))))
    share = discounted_share(trial.disputed - trial.tolerated, d, first.counted_rows)
    effort = longer(ROUNDS_IF_AGREED if 2 * trial.disputed <= trial.tolerated else MOST_ROUNDS, d, first.width, share)
    assert effort
    last = _stage(fillings, replace(run, effort=effort))
    return replace(last, noise=first.noise, sweeps=effort.sweeps), filled


def _stage(fillings: list[Observations], run: Run) -> Posterior:
    """Run the chains of one stage, which are shared out among the fillings."""
    if len(fillings) == 1:
        return posterior(fillings[0], run)
    own_run = replace(run, chains=CHAINS_PER_FILLING, checks_factors=False)
    found = [posterior(filling, own_run) for filling in fillings[:-1]]
    return _pooled([*found, posterior(fillings[-1], replace(own_run, checks_factors=run.checks_factors))])


def _fillings(table: Observations, run: Run) -> list[Observations]:
    """Return the table itself if it has no gaps, and otherwise a filled copy for each pair of chains.

    A first run, with the gaps drawn from their columns alone, finds the neighbours from which to draw them properly.
    With several draws, what one of them invents averages out.
    """
    if not np.isnan(table.values).any():
        return [table]
    n = len(table.values)
    first_run = replace(run, chains=CHAINS_PER_FILLING, checks_factors=False, direct=False, progress=None)

    def refilled(last: Posterior | None) -> Observations:
        neighbours = neighbours_of(last.pairs, last.probability, n // gaps.ROWS_PER_PREDICTOR) if last else {}
        neighbours = table.knowledge.with_own(neighbours) if table.knowledge and last else neighbours
        predictors = last.noise.nuisance if last and last.noise else table.covariates
        predictors = np.empty((n, 0)) if predictors is None else predictors
        return replace(table, values=gaps.filled(table.values, predictors, neighbours, run.rng, table.rows))

    # Random fillings blur every edge, and a factor that explained the blur would then be written into the gaps.
    # So factors are counted only once the gaps have been drawn from neighbours.
    first = posterior(replace(refilled(None), hidden=0), first_run)
    if table.hidden:
        first = posterior(refilled(first), first_run)
        table = replace(table, hidden=first.noise.factors.shape[1] if first.noise else 0)
    return [refilled(first) for _ in range(run.chains // CHAINS_PER_FILLING)]


def _pooled(runs: list[Posterior]) -> Posterior:
    """Average several runs. A pair that one does not list counts as 0 there."""
    pairs, place = np.unique(np.concatenate([run.pairs for run in runs]), axis=0, return_inverse=True)
    ends = np.cumsum([len(run.pairs) for run in runs])
    probability = np.zeros(len(pairs))
    forward = np.zeros(len(pairs))
    by_chains = []
    for run, places in zip(runs, np.split(place.ravel(), ends[:-1]), strict=True):
        probability[places] += run.probability / len(runs)
        forward[places] += run.forward * run.probability / len(runs)
        own = np.zeros((*run.by_chain.shape[:2], len(pairs)))
        own[..., places] = run.by_chain
        by_chains.append(own)
    order = np.argsort(-probability, kind="stable")
    dags = [dag for run in runs for dag in run.dags]
    by_chain = np.concatenate(by_chains, axis=1)[..., order]
    return replace(
        runs[-1],
        pairs=pairs[order],
        probability=probability[order].clip(0, 1),
        forward=(forward / probability)[order],
        by_chain=by_chain,
        dags=dags,
    )
