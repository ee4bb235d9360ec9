"""One chain, from the empty graph through its warm-up to its last draw."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np

from spacejam.sampler.features import Features
from spacejam.sampler.marriages import Couples, couples
from spacejam.sampler.moves.sweeps import sweeps
from spacejam.sampler.priors import first_prior, learned_prior
from spacejam.sampler.state import KINDS, MOST_PARENTS, NONE, empty_state, scratch_space

# A chain runs in *rounds*: one draw of the prior, then a few sweeps. These lists give each round's sweeps. A new g
# makes every remembered table useless, so rounds are short only in the warm-up, while the prior must move quickly.
WARM_UP = [2] * 10
KEPT = [5] * 14
SWAPS = 0.3  # the share of families that get a swap in a sweep; a swap often needs two new tables, so not all do

# The data count for few rows at first, so that the chain can roam before it settles.
FIRST_COUNTED_ROWS = 25
ANNEALED_SHARE = 0.7  # of the warm-up, which leaves its last rounds for settling under the whole data
COUNTED_IN_FULL_UP_TO = 400  # rows
ROUNDS_PER_DAG = 3  # the comparison of groups needs only a few DAGs from each chain, and far apart

Progress = Callable[[], None] | None


@dataclass
class Chain:
    """What one chain found after its warm-up."""

    adjacent: np.ndarray  # (slots,): at each pair's lower slot, the probability of an edge either way
    couples: Couples  # the pairs that share a child
    g: float  # the mean of its draws
    dags: list[np.ndarray]  # a few of the DAGs, each as rows of (parent, child)


def counted_rows(n: int) -> float:
    """Return n*, which is n up to 400 rows and 20 root n beyond.

    No model is exactly true, and with enough rows every misfit would be explained by an edge. Counting the rows for
    less is a coarsened posterior (Miller and Dunson 2019).
    """
    return float(min(n, np.sqrt(COUNTED_IN_FULL_UP_TO) * np.sqrt(n)))


def run_chain(features: Features, rng: np.random.Generator, stop: Event, progress: Progress) -> Chain:
    """Run one chain. It calls `progress` for each sweep, and gives up between two rounds once `stop` is set."""
    problem = features.problem(rng)
    jacobian = features.jacobian
    suspect_rows = len(features.rows)
    state = empty_state(problem, suspect_rows)
    space = scratch_space(problem, suspect_rows)

    def run_round(count: int, n: float, learning: bool) -> tuple[np.ndarray, float]:
        """Return the DAGs that `count` sweeps drew, and the g that they were drawn under."""
        if stop.is_set():
            raise KeyboardInterrupt
        prior = learned_prior(problem, state, n, jacobian, rng) if learning else first_prior(n, jacobian, suspect_rows)
        draws = np.empty((count, len(jacobian), MOST_PARENTS), np.int32)
        sweeps(problem, prior, state, space, SWAPS, int(rng.integers(2**63)), draws)
        if progress:
            for _ in range(count):
                progress()
        return draws, prior.g

    n = counted_rows(features.free_rows)
    rising_n = np.geomspace(min(n, FIRST_COUNTED_ROWS), n, round(ANNEALED_SHARE * len(WARM_UP)))
    for step, count in enumerate(WARM_UP):
        # A prior learned from the first, nearly empty graphs would keep them empty.
        learning = step >= len(WARM_UP) // 2
        run_round(count, rising_n[step] if step < len(rising_n) else n, learning)

    state.adjacent[:] = 0
    draws, g = zip(*(run_round(count, n, True) for count in KEPT), strict=True)
    return Chain(
        adjacent=state.adjacent / sum(KEPT),
        couples=couples(features, np.concatenate(draws)),
        g=float(np.mean(g)),
        dags=[_edges(features, drawn[-1]) for drawn in draws[1::ROUNDS_PER_DAG]],
    )


def _edges(features: Features, draw: np.ndarray) -> np.ndarray:
    """Return one recorded DAG as rows of (parent, child)."""
    slots = draw[draw != NONE] // KINDS
    return np.column_stack([features.parent[slots], features.child[slots]])
