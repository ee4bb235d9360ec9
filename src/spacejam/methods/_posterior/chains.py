"""Run the chains, and turn their DAGs into a probability for each pair."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

import numpy as np

from spacejam.methods._posterior.features import Features
from spacejam.methods._posterior.marriages import Couples, couples, share_kept
from spacejam.solvers.dag_priors import first_prior, learned_prior
from spacejam.solvers.dag_sampler import sweeps
from spacejam.solvers.dag_state import KINDS, MOST_PARENTS, NONE, empty_state, scratch_space
from spacejam.solvers.threads import one_blas_thread

CHAINS = 6
MOST_REPEATS = 4  # of all the chains, on a narrow table, where they are cheap and more often stuck
WARM_UP, KEPT = [2] * 10, [5] * 14  # a chain's rounds, as the sweeps between two draws of the prior
SWEEPS = CHAINS * sum(WARM_UP + KEPT)
SWAPS = 0.3
CAUTION = 0.5  # taken from each pair's log odds at the end, for what the model leaves out
FAINTEST = 1e-3  # pairs below this probability are not listed
FEWEST_ROWS = 12


@dataclass
class Posterior:
    pairs: np.ndarray  # (m, 2), with j < k; the most probable first
    probability: np.ndarray
    by_chain: np.ndarray  # (chains, m)
    dags: list[np.ndarray]  # a few of those drawn, as (parent, child)


@dataclass
class _Chain:
    adjacent: np.ndarray  # by slot
    couples: Couples
    g: float
    dags: list[np.ndarray]


def counted_rows(n: int) -> float:
    """No model is exactly true, so rows past 400 count for less: a coarsened posterior (Miller and Dunson 2019)."""
    return float(min(n, 20 * np.sqrt(n)))


def posterior(
    X: np.ndarray,
    direct: bool,
    rng: np.random.Generator,
    threads: int = 1,
    progress: Callable[[], None] | None = None,
    covariates: np.ndarray | None = None,
    n_chains: int = CHAINS,
) -> Posterior:
    """`progress` is called after each of the SWEEPS of `n_chains` chains, which alone are reported one by one."""
    n, d = X.shape
    if n < FEWEST_ROWS:
        return Posterior(np.empty((0, 2), np.int64), np.empty(0), np.empty((n_chains, 0)), [])
    repeats, stop = int(np.clip((100 / d) ** 2, 1, MOST_REPEATS)), Event()
    with one_blas_thread, ThreadPoolExecutor(threads) as pool:  # BLAS rounds differently on more threads
        features = Features(X, covariates, pool.map)
        try:
            running = [
                pool.submit(_run, features, own, stop, None if k % repeats else progress)
                for k, own in enumerate(rng.spawn(repeats * n_chains))
            ]
            while wait(running, 0.05).not_done:  # an endless wait is not always woken by Ctrl-C
                pass
            chains = [chain.result() for chain in running]
        finally:
            stop.set()  # after Ctrl-C
    forwards = features.child < features.parent
    candidates = features.child[forwards] * d + features.parent[forwards]
    codes = candidates if direct else np.unique(np.concatenate([candidates, *(c.couples.codes for c in chains)]))
    by_chain, apart, joined = np.zeros((3, len(chains), len(codes)))
    for k, chain in enumerate(chains):
        by_chain[k, np.searchsorted(codes, candidates)] = chain.adjacent[forwards]
        if not direct:
            place = np.searchsorted(codes, chain.couples.codes)
            by_chain[k, place] += chain.couples.married
            apart[k, place], joined[k, place] = chain.couples.linear_apart, chain.couples.linear_joined
    pairs = np.column_stack(np.divmod(codes, d))
    if not direct:
        g = float(np.mean([chain.g for chain in chains]))
        doubts = [apart.mean(axis=0), joined.mean(axis=0)]
        kept = share_kept(features, pairs, by_chain.mean(axis=0), doubts, counted_rows(features.free_rows), g)
        by_chain -= apart * (1 - kept[0]) + joined * (1 - kept[1])
    probability, by_chain = _cautious(by_chain.mean(axis=0)), _cautious(by_chain[::repeats])
    order = np.argsort(-probability, kind="stable")[: np.count_nonzero(probability >= FAINTEST)]
    return Posterior(
        pairs[order], probability[order], by_chain[:, order], [dag for c in chains[::repeats] for dag in c.dags]
    )


def _cautious(probability: np.ndarray) -> np.ndarray:
    """Inside the chains the same price would compound, since they learn how common edges are."""
    probability = probability.clip(0, 1)
    return probability / (probability + np.exp(CAUTION) * (1 - probability))


def _run(features: Features, rng: np.random.Generator, stop: Event, progress: Callable[[], None] | None) -> _Chain:
    """The data count for few rows at first, so that the chain can roam before it settles."""
    problem, rows = features.problem(rng), len(features.rows)
    n, jacobian = counted_rows(features.free_rows), features.jacobian
    rising_n = np.geomspace(min(n, 25), n, round(0.7 * len(WARM_UP)))
    state, space = empty_state(problem, rows), scratch_space(problem, rows)
    draws: list[np.ndarray] = []
    g: list[float] = []
    for step, count in enumerate(WARM_UP + KEPT):
        if stop.is_set():
            raise KeyboardInterrupt
        now = rising_n[step] if step < len(rising_n) else n
        learning = 2 * step >= len(WARM_UP) - 1
        prior = learned_prior(problem, state, now, jacobian, rng) if learning else first_prior(now, jacobian, rows)
        if step <= len(WARM_UP):
            state.adjacent[:], draws, g = 0, [], []
        draws.append(np.empty((count, len(jacobian), MOST_PARENTS), np.int32))
        g.append(prior.g)
        sweeps(problem, prior, state, space, SWAPS, int(rng.integers(2**63)), draws[-1])
        if progress:
            for _ in range(count):
                progress()
    slots = [drawn[-1][drawn[-1] != NONE] // KINDS for drawn in draws[1::3]]
    dags = [np.column_stack([features.parent[own], features.child[own]]) for own in slots]
    return _Chain(state.adjacent / sum(KEPT), couples(features, np.concatenate(draws)), float(np.mean(g)), dags)
