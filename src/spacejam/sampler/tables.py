"""The posterior for a table with gaps and categories, from chains that take only complete numbers."""

from dataclasses import dataclass, replace

import numpy as np

from spacejam.sampler import gaps
from spacejam.sampler.categories import by_owner, split_categories
from spacejam.sampler.chains import Progress
from spacejam.sampler.corrections import Hidden
from spacejam.sampler.neighbours import neighbours_of
from spacejam.sampler.posterior import CHAINS, Posterior, posterior
from spacejam.sampler.rows import Rows

CHAINS_PER_FILLING = 2  # each filling needs features of its own, which two chains can share on two threads


@dataclass(frozen=True)
class Observations:
    """A table as the sampler takes it."""

    values: np.ndarray  # (n, d), with NaN in the gaps; a category's levels are numbered from 0
    is_category: np.ndarray  # (d,): whether the numbers only name levels
    covariates: np.ndarray  # (n, c): orthonormal, centred columns, which are taken out of every feature
    rows: Rows | None = None  # how the rows depend on one another, if they do
    hidden: Hidden = 0  # the number of hidden factors


@dataclass(frozen=True)
class Run:
    """How to sample."""

    direct: bool  # leave out pairs that are only married
    rng: np.random.Generator
    threads: int = 1
    progress: Progress = None
    chains: int = CHAINS
    checks_factors: bool = False


def sample_table(table: Observations, run: Run) -> tuple[Posterior, np.ndarray]:
    """Return the posterior, and the table with its gaps filled once.

    A first run, with the gaps drawn from their columns alone, finds the neighbours from which to draw them properly.
    Each pair of chains then gets a draw of its own, so that what a draw invents averages out.
    """
    if not np.isnan(table.values).any():
        return _sample_complete(table, run), table.values
    short_run = replace(run, chains=CHAINS_PER_FILLING, checks_factors=False)
    first_run = replace(short_run, direct=False, progress=None)

    def refilled(last: Posterior | None) -> np.ndarray:
        most = len(table.values) // gaps.ROWS_PER_PREDICTOR
        neighbours = neighbours_of(last.pairs, last.probability, most) if last else {}
        predictors = last.noise.nuisance if last and last.noise else table.covariates
        return gaps.filled(table.values, predictors, neighbours, run.rng, table.rows)

    # Random fillings blur every edge, and a factor that explained the blur would then be written into the gaps.
    # So factors are counted only once the gaps have been drawn from neighbours.
    first = _sample_complete(replace(table, values=refilled(None), hidden=0), first_run)
    if table.hidden:
        first = _sample_complete(replace(table, values=refilled(first)), first_run)
        table = replace(table, hidden=first.noise.factors.shape[1] if first.noise else 0)
    found = []
    for left in reversed(range(run.chains // CHAINS_PER_FILLING)):
        filled = refilled(first)
        own_run = replace(short_run, checks_factors=run.checks_factors and not left)
        found.append(_sample_complete(replace(table, values=filled), own_run))
    return _pooled(found), filled


def _sample_complete(table: Observations, run: Run) -> Posterior:
    """Return the posterior for a table that has no gaps."""
    columns, owner = split_categories(table.values, table.is_category)
    found = posterior(
        columns,
        run.direct,
        run.rng,
        run.threads,
        run.progress,
        table.covariates,
        run.chains,
        table.rows,
        table.hidden,
        run.checks_factors,
    )
    return by_owner(found, owner)


def _pooled(runs: list[Posterior]) -> Posterior:
    """Average several runs. A pair that one does not list counts as 0 there."""
    pairs, place = np.unique(np.concatenate([run.pairs for run in runs]), axis=0, return_inverse=True)
    ends = np.cumsum([len(run.pairs) for run in runs])
    probability = np.zeros(len(pairs))
    by_chain = []
    for run, places in zip(runs, np.split(place.ravel(), ends[:-1]), strict=True):
        probability[places] += run.probability / len(runs)
        own = np.zeros((len(run.by_chain), len(pairs)))
        own[:, places] = run.by_chain
        by_chain.append(own)
    order = np.argsort(-probability, kind="stable")
    dags = [dag for run in runs for dag in run.dags]
    return Posterior(
        pairs[order], probability[order].clip(0, 1), np.concatenate(by_chain)[:, order], dags, runs[-1].noise
    )
