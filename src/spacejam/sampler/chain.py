"""One chain, from the empty graph through its warm-up to its last draw."""

from dataclasses import dataclass
from threading import Event
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from spacejam.sampler.draws import add_rich_edges, edges_of, slots_of, traces_of
from spacejam.sampler.inputs import Progress
from spacejam.sampler.kernel.chain_data import ChainData
from spacejam.sampler.kernel.moves.reversals import reverse_edges
from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.state import RICH_ODDS, Prior, empty_state, new_workspace
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import first_prior, learned_prior
from spacejam.sampler.model.rich_terms import RichTerms
from spacejam.sampler.model.terms import FIRST_CUBIC_BASIS, MAX_PARENTS, RISING
from spacejam.sampler.nuisance.factors import Draw, first_draw, next_draw
from spacejam.sampler.nuisance.residuals import Families, families_of
from spacejam.sampler.schedule import SWAPS, Schedule
from spacejam.sampler.start import can_search, likelier_start
from spacejam.sampler.summary.moralisation import Coparents, coparents

# The likelihood is tempered at first, so that the chain can roam before it settles.
FIRST_EFFECTIVE_ROWS = 25
ANNEALED_SHARE = 0.7  # of the warm-up, which leaves its last rounds for settling under the whole data
DAGS = 5  # the comparison of groups needs only a few DAGs from each chain, and far apart


class Terms(NamedTuple):
    """What families may have beside lines, cubics and outliers."""

    factors: int
    rich: RichTerms
    held: Draw | None = None  # if given, its factors are not drawn again


@dataclass
class Chain:
    """What one chain found after its warm-up."""

    adjacent: np.ndarray  # (slots,): at each pair's lower slot, the probability of an edge either way
    drawn: np.ndarray  # (slots,): the share of the draws that have an edge in each slot
    coparents: Coparents  # the pairs that share a child
    n: float  # n*
    g: float  # the mean of its draws
    line_odds: float  # the geometric mean of its prior odds for a line between two numbers, either way round
    dags: list[np.ndarray]  # a few of the DAGs, each as rows of (parent, child)
    families: Families  # of its last DAG
    hidden: Draw | None  # the same with its factors, if it has any
    last_slots: np.ndarray  # that hold the last DAG's edges
    rich: RichTerms
    is_rich: np.ndarray  # (d,): whether the rich likelihood leads in each of its families
    through: np.ndarray  # (2, slots): the share of the draws with an edge that acts through a product; on the spread
    traces: np.ndarray  # (sweeps, statistics), to judge the mixing by


def run_chain(
    features: Features, schedule: Schedule, rng: np.random.Generator, stop: Event, progress: Progress, terms: Terms
) -> Chain:
    """Run one chain. It calls `progress` for each sweep, and gives up between two rounds once `stop` is set."""
    data = ChainData(features, rng, terms.factors, terms.rich)
    problem = data.problem
    hidden = terms.held or (first_draw(features, terms.factors, rng) if terms.factors else None)
    if terms.held:
        data.set_factors(terms.held.factors)
    draws_factors = hidden and not terms.held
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
        if hidden and draws_factors:
            data.set_factors(hidden.factors)
            workspace.cache.keys[:] = 0  # the cached score vectors were for other factors
        if schedule.reversals:
            reverse_edges(problem, prior, state, workspace, schedule.reversals, int(rng.integers(2**63)))
        sweeps(problem, prior, state, workspace, SWAPS, int(rng.integers(2**63)), draws)
        if hidden and draws_factors:
            hidden = next_draw(features, families_of(features, state, prior), hidden, rng)
        if progress:
            for _ in range(count):
                progress()
        return draws, prior

    n = features.effective_rows
    rising_n = np.geomspace(min(n, FIRST_EFFECTIVE_ROWS), n, round(ANNEALED_SHARE * len(schedule.warm_up)))
    for step, count in enumerate(schedule.warm_up):
        # A prior learned from the first, nearly empty graphs would keep them empty.
        learning = step >= len(schedule.warm_up) // 2
        run_round(count, rising_n[step] if step < len(rising_n) else n, learning)

    if schedule.searches and can_search(problem):
        state = likelier_start(features, problem, run_round(1, n, True)[1], state, workspace, rng)

    state.adjacent[:] = 0
    draws = []
    priors = []
    rich_shares = []
    through = np.zeros((2, len(state.basis)))
    for count in schedule.kept:
        drawn, prior = run_round(count, n, True)
        draws.append(drawn)
        priors.append(prior)
        rich_shares.append(expit(state.fits[:, RICH_ODDS]))
        if len(terms.rich.table):
            add_rich_edges(features, terms.rich, drawn[-1], rich_shares[-1] / len(schedule.kept), through)
    families = families_of(features, state, priors[-1])
    if terms.held:
        hidden = next_draw(features, families, terms.held, rng)._replace(factors=terms.held.factors)
    every_draw = np.concatenate(draws)
    has_product = np.bincount(features.child, through[0] > 0.5, len(jacobian)) > 0
    is_beyond_cubics = np.where(terms.rich.is_logistic, has_product, np.mean(rich_shares, axis=0) > 0.5)
    line_odds = [prior.edge[: RISING + 1, :FIRST_CUBIC_BASIS].sum() for prior in priors]
    return Chain(
        adjacent=state.adjacent / sum(schedule.kept),
        drawn=np.bincount(slots_of(every_draw), minlength=len(state.basis)) / len(every_draw),
        coparents=coparents(features, every_draw, is_beyond_cubics),
        n=n,
        g=float(np.mean([prior.g for prior in priors])),
        line_odds=float(np.exp(np.mean(np.log(line_odds)))),
        dags=[edges_of(features, slots_of(drawn[-1])) for drawn in draws[1 :: -(-len(draws) // DAGS)]],
        families=families,
        hidden=hidden,
        last_slots=slots_of(every_draw[-1]),
        rich=terms.rich,
        is_rich=rich_shares[-1] > 0.5,
        through=through,
        traces=traces_of(features, every_draw),
    )
