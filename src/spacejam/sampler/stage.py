"""One stage of a run: several chains on a complete table of numbers."""

from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event

import numpy as np

from spacejam.sampler.chain import Chain, run_chain
from spacejam.sampler.inputs import CHAINS, MIN_SAMPLED_ROWS, Observations, Progress, Run
from spacejam.sampler.model.design import Features
from spacejam.sampler.nuisance.factors import Draw, plain_draw
from spacejam.sampler.nuisance.noise import describe_noise
from spacejam.sampler.nuisance.pilots import corrected_features, missed_factors
from spacejam.sampler.schedule import QUICK, USUAL_WIDTH, Schedule
from spacejam.sampler.summary.probabilities import Posterior, summarise_chains
from spacejam.solvers.threads import one_blas_thread

SWEEPS = CHAINS * QUICK.sweeps
COMPARED_CHAINS = 3  # a model with more factors must beat the best of these, since one of them may be stuck


def posterior(table: Observations, run: Run) -> Posterior:
    """Return the probability that each pair is adjacent in the DAG or, unless `direct`, adjacent or co-parents.

    The table has no missing values. A narrow one runs each chain several times. Only the first run of each calls
    `progress`, and stands in `dags`.
    """
    if len(table.values) < MIN_SAMPLED_ROWS:
        return Posterior.empty(run.chains)
    pilot_rng, main_rng = run.rng.spawn(2)
    with one_blas_thread, ThreadPoolExecutor(run.threads) as pool:  # BLAS rounds differently on more threads

        def pilot(features: Features, factors: int) -> Draw:
            (chain,) = _run_chains(features, factors, QUICK, pilot_rng.spawn(1), 1, pool, None)
            return _last_draw(features, chain)

        features, factors = corrected_features(table, pilot, pool.map)
        # On a narrow table chains are cheap, and more often stuck. It gets as many as cost what they usually do.
        repeats = int(np.clip((USUAL_WIDTH / features.width) ** 2, 1, run.schedule.max_repeats))
        rngs = main_rng.spawn(repeats * run.chains)
        chains = _run_chains(features, factors, run.schedule, rngs, repeats, pool, run.progress)
        first = _last_draw(features, chains[0])
        noise = describe_noise(features, first)
        if run.checks_factors:
            others = (_last_draw(features, chain) for chain in chains[1:COMPARED_CHAINS])
            noise.misses_factors = missed_factors(features, first, others, pilot)
    return summarise_chains(features, chains, noise, run)


def _last_draw(features: Features, chain: Chain) -> Draw:
    return chain.hidden or plain_draw(features, chain.families)


def _run_chains(
    features: Features,
    factors: int,
    schedule: Schedule,
    rngs: list[np.random.Generator],
    repeats: int,
    pool: ThreadPoolExecutor,
    progress: Progress,
) -> list[Chain]:
    """Run a chain for each generator, and stop them all on Ctrl-C."""
    stop = Event()
    try:
        running = [
            pool.submit(run_chain, features, schedule, rng, stop, None if k % repeats else progress, factors)
            for k, rng in enumerate(rngs)
        ]
        while wait(running, timeout=0.05).not_done:  # an endless wait is not always woken by Ctrl-C
            pass
        return [chain.result() for chain in running]
    finally:
        stop.set()
