"""Run several chains on a complete table of numbers, and turn their draws into a probability for each pair."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

import numpy as np

from spacejam.sampler.chains import KEPT, WARM_UP, Chain, Progress, run_chain
from spacejam.sampler.corrections import Hidden, corrected_features, missed_factors
from spacejam.sampler.factors import Draw, plain_draw
from spacejam.sampler.features import Features
from spacejam.sampler.marriages import share_kept
from spacejam.sampler.noise import Noise, describe_noise
from spacejam.sampler.rows import Rows
from spacejam.solvers.threads import one_blas_thread

CHAINS = 6  # each may settle in a mode of its own, so their mean is better than one long chain; 6 suits 1 to 3 threads
SWEEPS = CHAINS * sum(WARM_UP + KEPT)
# On a narrow table chains are cheap, and more often stuck. It gets as many as cost what CHAINS do at 100 variables.
USUAL_WIDTH = 100
MOST_REPEATS = 4
CAUTION = 0.5  # taken from each pair's log odds, so that the odds are multiplied by 0.6, for what the model leaves out
FAINTEST = 1e-3  # less probable pairs are not listed, since a wide table has millions
COMPARED_CHAINS = 3  # a model with more factors must beat the best of these, since one of them may be stuck
FEWEST_ROWS = 12  # with fewer, a cubic and a few shifts fit any variable


@dataclass
class Posterior:
    """The pairs with any support, the most probable first."""

    pairs: np.ndarray  # (m, 2), each as j < k
    probability: np.ndarray  # (m,)
    by_chain: np.ndarray  # (chains, m): the same from single chains, to see whether they agree
    dags: list[np.ndarray]  # a few of the DAGs that were drawn, each as rows of (parent, child)
    noise: Noise | None = None  # None if there were too few rows to run a chain

    @staticmethod
    def empty(chains: int) -> "Posterior":
        """Return the result with no pair."""
        return Posterior(np.empty((0, 2), np.int64), np.empty(0), np.empty((chains, 0)), [])


def posterior(
    X: np.ndarray,
    direct: bool,
    rng: np.random.Generator,
    threads: int = 1,
    progress: Progress = None,
    covariates: np.ndarray | None = None,
    n_chains: int = CHAINS,
    rows: Rows | None = None,
    hidden: Hidden = 0,
    checks_factors: bool = False,
) -> Posterior:
    """Return the probability that each pair is adjacent in the DAG or, unless `direct`, adjacent or married.

    A narrow table runs each of the `n_chains` several times. Only the first run of each calls `progress`, and stands
    in `by_chain` and `dags`. With `checks_factors`, up to two more chains see whether factors were missed.
    """
    n, d = X.shape
    if n < FEWEST_ROWS:
        return Posterior.empty(n_chains)
    repeats = int(np.clip((USUAL_WIDTH / d) ** 2, 1, MOST_REPEATS))
    rngs = rng.spawn(repeats * n_chains)
    with one_blas_thread, ThreadPoolExecutor(threads) as pool:  # BLAS rounds differently on more threads

        def pilot(features: Features, factors: int) -> Draw:
            (chain,) = _run_chains(features, factors, rngs[0].spawn(1), 1, pool, None)
            return _last_draw(features, chain)

        features, factors = corrected_features(X, covariates, rows, hidden, pilot, pool.map)
        chains = _run_chains(features, factors, rngs, repeats, pool, progress)
        first = _last_draw(features, chains[0])
        noise = describe_noise(features, first)
        if checks_factors:
            others = (_last_draw(features, chain) for chain in chains[1:COMPARED_CHAINS])
            noise.misses_factors = missed_factors(features, first, others, pilot)
    pairs, by_chain = _adjacent(features, chains) if direct else _adjacent_or_married(features, chains, noise)
    probability = _cautious(by_chain.mean(axis=0))
    listed = np.argsort(-probability, kind="stable")[: np.count_nonzero(probability >= FAINTEST)]
    return Posterior(
        pairs=pairs[listed],
        probability=probability[listed],
        by_chain=_cautious(by_chain[::repeats, listed]),
        dags=[dag for chain in chains[::repeats] for dag in chain.dags],
        noise=noise,
    )


def _last_draw(features: Features, chain: Chain) -> Draw:
    return chain.hidden or plain_draw(features, chain.families)


def _run_chains(
    features: Features,
    factors: int,
    rngs: list[np.random.Generator],
    repeats: int,
    pool: ThreadPoolExecutor,
    progress: Progress,
) -> list[Chain]:
    """Run a chain for each generator, and stop them all on Ctrl-C."""
    stop = Event()
    try:
        running = [
            pool.submit(run_chain, features, rng, stop, None if k % repeats else progress, factors)
            for k, rng in enumerate(rngs)
        ]
        while wait(running, timeout=0.05).not_done:  # an endless wait is not always woken by Ctrl-C
            pass
        return [chain.result() for chain in running]
    finally:
        stop.set()


def _adjacent(features: Features, chains: list[Chain]) -> tuple[np.ndarray, np.ndarray]:
    """Return the candidate pairs, (m, 2), and each chain's probability that they are adjacent, (chains, m)."""
    lower = features.child < features.parent
    pairs = np.column_stack([features.child[lower], features.parent[lower]])
    return pairs, np.array([chain.adjacent[lower] for chain in chains])


def _adjacent_or_married(features: Features, chains: list[Chain], noise: Noise) -> tuple[np.ndarray, np.ndarray]:
    """Return what `_adjacent` does, but for the moral graph, less the chance that a pair's dependence cancels."""
    d = len(features.jacobian)
    candidates, adjacent = _adjacent(features, chains)
    candidate_codes = candidates @ (d, 1)
    codes = np.unique(np.concatenate([candidate_codes, *(chain.couples.codes for chain in chains)]))
    by_chain, linear_apart, linear_joined = np.zeros((3, len(chains), len(codes)))
    by_chain[:, np.searchsorted(codes, candidate_codes)] = adjacent
    for k, chain in enumerate(chains):
        places = np.searchsorted(codes, chain.couples.codes)
        by_chain[k, places] += chain.couples.married
        linear_apart[k, places] = chain.couples.linear_apart
        linear_joined[k, places] = chain.couples.linear_joined

    pairs = np.column_stack(np.divmod(codes, d))
    g = float(np.mean([chain.g for chain in chains]))
    doubts = [linear_apart.mean(axis=0), linear_joined.mean(axis=0)]
    lines = features.matrix[: 2 * d]
    if noise.filter or noise.factors.size:
        lines = noise.corrected(lines[:, None])
    n = features.counted_rows
    kept_apart, kept_joined = share_kept(lines.reshape(2, d, -1), pairs, by_chain.mean(axis=0), doubts, n, g)
    cancelled = linear_apart * (1 - kept_apart) + linear_joined * (1 - kept_joined)
    return pairs, by_chain - cancelled


def _cautious(probability: np.ndarray) -> np.ndarray:
    """Take CAUTION from the log odds. Inside the chains it would compound, since they learn how common edges are."""
    probability = probability.clip(0, 1)
    return probability / (probability + np.exp(CAUTION) * (1 - probability))
