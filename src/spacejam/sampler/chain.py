"""One chain, from the empty graph through its warm-up to its last draw."""

from dataclasses import dataclass
from threading import Event
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from spacejam.sampler.inputs import Progress
from spacejam.sampler.kernel.chain_data import ChainData
from spacejam.sampler.kernel.moves.reversals import reverse_edges
from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.rich.mixture import fit_family
from spacejam.sampler.kernel.state import NONE, RICH_ODDS, Prior, empty_state, new_workspace
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import first_prior, learned_prior
from spacejam.sampler.model.rich_design import takes_logistic
from spacejam.sampler.model.rich_terms import IN_PRODUCT, IN_SPREAD, RichTerms, new_rich_workspace
from spacejam.sampler.model.terms import BASES, MAX_PARENTS
from spacejam.sampler.nuisance.factors import Draw, first_draw, next_draw, plain_draw
from spacejam.sampler.nuisance.misfit import Errors
from spacejam.sampler.nuisance.residuals import Families, families_of, residuals_of
from spacejam.sampler.schedule import Schedule
from spacejam.sampler.start import can_search, log_weight, searched_state
from spacejam.sampler.summary.moralisation import Coparents, coparents

SWAPS = 0.3  # the share of families that get a swap in a sweep; a swap often needs two new score vectors, so not all do

# The likelihood is tempered at first, so that the chain can roam before it settles.
FIRST_EFFECTIVE_ROWS = 25
ANNEALED_SHARE = 0.7  # of the warm-up, which leaves its last rounds for settling under the whole data
SETTLING_SWEEPS = 10  # in which a searched DAG takes on curves and outliers
DAGS = 5  # the comparison of groups needs only a few DAGs from each chain, and far apart
PROJECTIONS = 4  # signed sums of the edges, which are traced beside their number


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
    dags: list[np.ndarray]  # a few of the DAGs, each as rows of (parent, child)
    families: Families  # of its last DAG
    hidden: Draw | None  # the same with its factors, if it has any
    last_slots: np.ndarray  # that hold the last DAG's edges
    is_rich: np.ndarray  # (d,): whether the rich likelihood leads in each of its families
    through: np.ndarray  # (2, slots): the share of the draws with an edge that acts through a product; on the spread
    traces: np.ndarray  # (sweeps, 1 + PROJECTIONS)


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
        # Both starts are swept under one prior, and the likelier is kept.
        prior = run_round(1, n, True)[1]
        annealed = state
        state = searched_state(features, problem, prior, rng)
        sweeps(
            problem,
            prior,
            state,
            workspace,
            SWAPS,
            int(rng.integers(2**63)),
            np.empty((SETTLING_SWEEPS, len(jacobian), MAX_PARENTS), np.int32),
        )
        state = max(annealed, state, key=lambda own: log_weight(problem, own, prior))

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
            _add_rich_edges(features, terms.rich, drawn[-1], rich_shares[-1] / len(schedule.kept), through)
    families = families_of(features, state, priors[-1])
    if terms.held:
        hidden = next_draw(features, families, terms.held, rng)._replace(factors=terms.held.factors)
    every_draw = np.concatenate(draws)
    return Chain(
        adjacent=state.adjacent / sum(schedule.kept),
        drawn=np.bincount(every_draw[every_draw != NONE] // BASES, minlength=len(state.basis)) / len(every_draw),
        coparents=coparents(features, every_draw, np.mean(rich_shares, axis=0) > 0.5),
        n=n,
        g=float(np.mean([prior.g for prior in priors])),
        dags=[_edges(features, _slots(drawn[-1])) for drawn in draws[1 :: -(-len(draws) // DAGS)]],
        families=families,
        hidden=hidden,
        last_slots=_slots(every_draw[-1]),
        is_rich=rich_shares[-1] > 0.5,
        through=through,
        traces=_traces(features, every_draw),
    )


def _slots(draw: np.ndarray) -> np.ndarray:
    """Return the slots that hold the edges of one recorded DAG."""
    return draw[draw != NONE] // BASES


def _edges(features: Features, slots: np.ndarray) -> np.ndarray:
    """Return those slots as rows of (parent, child)."""
    return np.column_stack([features.parent[slots], features.child[slots]])


def _bits(features: Features, rich: RichTerms, slots: np.ndarray) -> np.ndarray:
    """Return, for each child, the bits of its shortlisted parents among those slots."""
    return np.bincount(features.child[slots], rich.bit[slots].clip(0), len(features.design_of)).astype(int)


def _add_rich_edges(
    features: Features, rich: RichTerms, draw: np.ndarray, weights: np.ndarray, sums: np.ndarray
) -> None:
    """Add each child's weight to `sums`, (2, slots), for its edges that act through a product, and on the spread."""
    slots = _slots(draw)
    slots = slots[rich.bit[slots] > 0]
    children = features.child[slots]
    entries = rich.table[(rich.first_entry[:-1] + _bits(features, rich, slots))[children]]
    acting = entries[:, [IN_PRODUCT, IN_SPREAD]].T.astype(int) & rich.bit[slots]
    sums[:, slots] += weights[children] * (acting > 0)


def _traces(features: Features, draws: np.ndarray) -> np.ndarray:
    """Return each draw's number of edges, and sums of them in which each pair has a fixed random sign."""
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.int8), (len(features.parent), 1 + PROJECTIONS))
    signs[:, 0] = 1
    return np.array([signs[np.minimum(slots, features.mirror[slots])].sum(axis=0) for slots in map(_slots, draws)])


def last_draw(features: Features, chain: Chain) -> Draw:
    """Return a chain's last DAG with its factors, as the plain likelihood sees it."""
    return chain.hidden or plain_draw(features, chain.families)


def errors_of(features: Features, rich: RichTerms, chain: Chain) -> Errors:
    """Return a chain's last DAG, and what it leaves of each variable under the likelihood that leads."""
    factors = chain.hidden.factors if chain.hidden else None
    # The scores of a variable with two values have had their ties broken, which hides much of what it depends on.
    by_scores = chain.families.by_scores & ~takes_logistic(features)[: features.modelled]
    errors = residuals_of(features, chain.families._replace(by_scores=by_scores), factors).whitened
    if factors is not None:
        errors -= factors @ (factors.T @ errors)
    bits = _bits(features, rich, chain.last_slots)
    scratch = new_rich_workspace(rich)
    for j in np.flatnonzero(chain.is_rich).tolist():
        fit_family(rich, j, bits[j], scratch)
        errors[:, j] = scratch.residuals
    return Errors(_edges(features, chain.last_slots), errors)
