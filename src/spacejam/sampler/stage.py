"""One stage of a run: several chains on a complete table of numbers."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

import numpy as np

from spacejam.sampler.adaptation.adapt import MEASURED_CHAINS, Model, adapt
from spacejam.sampler.adaptation.misfit import measure_misfit
from spacejam.sampler.adaptation.pilots import corrected_features, missed_factors
from spacejam.sampler.chain import Chain, Terms, run_chain
from spacejam.sampler.inputs import CHAINS, MIN_SAMPLED_ROWS, Observations, Progress, Run
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import RichFits, Shortlists, rich_terms
from spacejam.sampler.nuisance.errors import errors_of, last_draw
from spacejam.sampler.nuisance.factors import Draw
from spacejam.sampler.nuisance.noise import describe_noise
from spacejam.sampler.schedule import ONE_PILOT_FROM, PILOT_CHAINS, PILOT_SEED, QUICK, USUAL_WIDTH, Schedule
from spacejam.sampler.summary.probabilities import Posterior, summarise_chains
from spacejam.solvers.threads import one_blas_thread

SWEEPS = CHAINS * QUICK.sweeps


@dataclass
class Target:
    """The posterior that every stage samples: a complete table's features, and the model that its pilots settled."""

    features: Features
    factors: int
    model: Model
    fits: RichFits


def posterior(table: Observations, run: Run) -> Posterior:
    """Settle the model of a table with no missing values, and run one stage."""
    return (
        run_stage(target_of(table, run), run) if len(table.values) >= MIN_SAMPLED_ROWS else Posterior.empty(run.chains)
    )


def target_of(table: Observations, run: Run, model: Model | None = None) -> Target:
    """Learn the corrections of a table with no missing values. Unless the `model` is given, pilots settle one."""
    pilots_run: Counter[int] = Counter()
    with one_blas_thread, ThreadPoolExecutor(run.threads) as pool:  # BLAS rounds differently on more threads

        def pilot(features: Features, factors: int) -> Draw:
            # The seed depends on nothing else, so the check `hidden` runs the very pilots that `hidden="auto"` would.
            pilots_run[factors] += 1
            rng = np.random.default_rng([PILOT_SEED, factors, pilots_run[factors]])
            schedule = QUICK._replace(searches=True)
            (chain,) = _run_chains(RichFits(features), factors, Shortlists(), schedule, [rng], 1, pool, None)
            return last_draw(features, chain)

        features, factors = corrected_features(table, pilot, pool.map)
        fits = RichFits(features)
        if model is None:
            misses_factors = run.checks_factors and missed_factors(features, factors, pilot)
            model = _adapted(fits, factors, run, pool)._replace(misses_factors=misses_factors)
    features.effective_rows = model.effective_rows
    return Target(features, factors, model, fits)


def run_stage(target: Target, run: Run) -> Posterior:
    """Return the probability that each pair is adjacent in the DAG or, unless `direct`, adjacent or co-parents.

    A narrow table runs each chain several times. Only the first run of each calls `progress`, and stands in `dags`.
    """
    features = target.features
    repeats = _repeats(features, run.schedule)
    rngs = run.rng.spawn(1)[0].spawn(repeats * run.chains)
    with one_blas_thread, ThreadPoolExecutor(run.threads) as pool:
        shortlists = target.model.shortlists
        chains = _run_chains(target.fits, target.factors, shortlists, run.schedule, rngs, repeats, pool, run.progress)
        draws = [errors_of(features, chain) for chain in chains[:MEASURED_CHAINS]]
        misfit = measure_misfit(draws, features.scores, features.free_rows - target.factors)
        noise = describe_noise(features, last_draw(features, chains[0]), draws[0].errors, misfit)
    return summarise_chains(features, chains, noise, target.model, run)


def _repeats(features: Features, schedule: Schedule) -> int:
    """On a narrow table chains are cheap, and more often stuck. It gets as many as cost what they usually do."""
    return int(np.clip((USUAL_WIDTH / features.width) ** 2, 1, schedule.max_repeats))


def _adapted(fits: RichFits, factors: int, run: Run, pool: ThreadPoolExecutor) -> Model:
    """Settle the rich terms and n*, by pilots whose seed is not the user's."""
    features = fits.features
    rng = np.random.default_rng(PILOT_SEED)

    def pilots(shortlists: Shortlists, schedule: Schedule, rows: float) -> list[Chain]:
        if not factors:
            fits.of(shortlists)  # before n* falls, since the main chains may need them at the n* that it has now
        features.effective_rows = rows
        rngs = rng.spawn(1 if features.modelled > ONE_PILOT_FROM else PILOT_CHAINS * _repeats(features, schedule))
        return _run_chains(fits, factors, shortlists, schedule, rngs, 1, pool, None)

    if not run.tempers:
        features.allow_for_inflation(1.0)
    return adapt(features, factors, run.tempers, pilots)


def _run_chains(
    fits: RichFits,
    factors: int,
    shortlists: Shortlists,
    schedule: Schedule,
    rngs: list[np.random.Generator],
    repeats: int,
    pool: ThreadPoolExecutor,
    progress: Progress,
) -> list[Chain]:
    """Run a chain for each generator, and stop them all on Ctrl-C."""
    features = fits.features
    stop = Event()
    holds_factors = factors and shortlists.parents
    shared = Terms(factors, fits.of(Shortlists() if holds_factors else shortlists))

    def run(rng: np.random.Generator, progress: Progress) -> Chain:
        if not holds_factors:
            return run_chain(features, schedule, rng, stop, progress, shared)
        # Rich fits need the factors to stay the same. Each chain holds a draw of its own, so that they average out.
        held = last_draw(features, run_chain(features, QUICK, rng, stop, None, shared))
        own = Terms(factors, rich_terms(features, shortlists, held.factors), held)
        return run_chain(features, schedule, rng, stop, progress, own)

    try:
        running = [pool.submit(run, rng, None if k % repeats else progress) for k, rng in enumerate(rngs)]
        while wait(running, timeout=0.05).not_done:  # an endless wait is not always woken by Ctrl-C
            pass
        return [chain.result() for chain in running]
    finally:
        stop.set()
