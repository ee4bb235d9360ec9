"""One chain, from the empty graph through its warm-up to its last draw."""

from dataclasses import dataclass
from threading import Event

import numpy as np

from spacejam.sampler.inputs import Progress
from spacejam.sampler.kernel.chain_data import ChainData
from spacejam.sampler.kernel.moves.reversals import reverse_edges
from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.state import NONE, Prior, empty_state, new_workspace
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import first_prior, learned_prior
from spacejam.sampler.model.terms import BASES, MAX_PARENTS
from spacejam.sampler.nuisance.factors import Draw, first_draw, next_draw
from spacejam.sampler.nuisance.residuals import Families, families_of
from spacejam.sampler.schedule import Schedule
from spacejam.sampler.summary.moralisation import Coparents, coparents

SWAPS = 0.3  # the share of families that get a swap in a sweep; a swap often needs two new score vectors, so not all do

# The likelihood is tempered at first, so that the chain can roam before it settles.
FIRST_EFFECTIVE_ROWS = 25
ANNEALED_SHARE = 0.7  # of the warm-up, which leaves its last rounds for settling under the whole data
DAGS = 5  # the comparison of groups needs only a few DAGs from each chain, and far apart


@dataclass
class Chain:
    """What one chain found after its warm-up."""

    adjacent: np.ndarray  # (slots,): at each pair's lower slot, the probability of an edge either way
    drawn: np.ndarray  # (slots,): the share of the draws that have an edge in each slot
    coparents: Coparents  # the pairs that share a child
    n: float  # n*
    g: float  # the mean of its draws
    dags: list[np.ndarray]  # a few of the DAGs, each as rows of (parent, child)
    families: Families  # of its last DAG
    hidden: Draw | None  # the same with its factors, if it has any


def run_chain(
    features: Features, schedule: Schedule, rng: np.random.Generator, stop: Event, progress: Progress, factors: int = 0
) -> Chain:
    """Run one chain. It calls `progress` for each sweep, and gives up between two rounds once `stop` is set."""
    data = ChainData(features, rng, factors)
    problem = data.problem
    hidden = first_draw(features, factors, rng) if factors else None
    jacobian = features.jacobian
    outlier_candidates = len(features.rows)
    state = empty_state(problem, outlier_candidates)
    workspace = new_workspace(problem, outlier_candidates)

    def run_round(count: int, n: float, learning: bool) -> tuple[np.ndarray, Prior]:
        """Return the DAGs that `count` sweeps drew, and the prior that they were drawn under."""
        nonlocal hidden
        if stop.is_set():
            raise KeyboardInterrupt
        prior = (
            learned_prior(problem, state, n, jacobian, rng)
            if learning
            else first_prior(n, jacobian, outlier_candidates)
        )
        prior.next_parent[problem.max_parents :] = 0
        prior.outlier[~features.may_be_outlier[features.rows]] = 0
        draws = np.empty((count, len(jacobian), MAX_PARENTS), np.int32)
        if hidden:
            data.set_factors(hidden.factors)
            workspace.cache.keys[:] = 0  # the cached score vectors were for other factors
        if schedule.reversals:
            reverse_edges(problem, prior, state, workspace, schedule.reversals, int(rng.integers(2**63)))
        sweeps(problem, prior, state, workspace, SWAPS, int(rng.integers(2**63)), draws)
        if hidden:
            hidden = next_draw(features, families_of(features, state, prior), hidden, rng)
        if progress:
            for _ in range(count):
                progress()
        return draws, prior

    n = schedule.temperature * features.effective_rows
    rising_n = np.geomspace(min(n, FIRST_EFFECTIVE_ROWS), n, round(ANNEALED_SHARE * len(schedule.warm_up)))
    for step, count in enumerate(schedule.warm_up):
        # A prior learned from the first, nearly empty graphs would keep them empty.
        learning = step >= len(schedule.warm_up) // 2
        run_round(count, rising_n[step] if step < len(rising_n) else n, learning)

    state.adjacent[:] = 0
    draws, priors = zip(*(run_round(count, n, True) for count in schedule.kept), strict=True)
    every_draw = np.concatenate(draws)
    return Chain(
        adjacent=state.adjacent / sum(schedule.kept),
        drawn=np.bincount(every_draw[every_draw != NONE] // BASES, minlength=len(state.basis)) / len(every_draw),
        coparents=coparents(features, every_draw),
        n=n,
        g=float(np.mean([prior.g for prior in priors])),
        dags=[_edges(features, drawn[-1]) for drawn in draws[1 :: -(-len(draws) // DAGS)]],
        families=families_of(features, state, priors[-1]),
        hidden=hidden,
    )


def _edges(features: Features, draw: np.ndarray) -> np.ndarray:
    """Return one recorded DAG as rows of (parent, child)."""
    slots = draw[draw != NONE] // BASES
    return np.column_stack([features.parent[slots], features.child[slots]])
