"""A second start for a chain that may be stuck, from a searched order; and the choice between the two."""

import numpy as np

from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.order_search import searched_dag
from spacejam.sampler.kernel.state import RICH_EVIDENCE, Prior, Problem, State, Workspace, empty_state
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.likelihood import log_marginal
from spacejam.sampler.model.priors import FIRST_EDGES_PER_BASIS
from spacejam.sampler.model.terms import BARRED, BASES, MAX_PARENTS, OWN
from spacejam.sampler.schedule import SWAPS

MAX_SEARCHED = 60  # columns; a pass of the search costs their fourth power
RESTARTS = 20
SETTLING_SWEEPS = 10  # in which a searched DAG takes on curves and outliers


def can_search(problem: Problem) -> bool:
    """Say whether the table is small enough, and has no categories and no factors, which the search ignores."""
    return len(problem.design_of) <= MAX_SEARCHED and problem.blocks is None and not problem.factors


def likelier_start(
    features: Features, problem: Problem, prior: Prior, state: State, workspace: Workspace, rng: np.random.Generator
) -> State:
    """Return `state`, which was last swept under `prior`, or a searched one if that has the higher posterior."""
    searched = _searched_state(features, problem, prior, rng)
    draws = np.empty((SETTLING_SWEEPS, len(problem.design_of), MAX_PARENTS), np.int32)
    sweeps(problem, prior, searched, workspace, SWAPS, int(rng.integers(2**63)), draws)
    return max(state, searched, key=lambda own: _log_weight(problem, own, prior))


def _searched_state(features: Features, problem: Problem, prior: Prior, rng: np.random.Generator) -> State:
    """Return a state with the edges that a search finds among lines in the values."""
    d = len(problem.design_of)
    allowed = np.zeros((problem.modelled, d), bool)
    is_open = features.prior_class != BARRED
    allowed[features.child[is_open], features.parent[is_open]] = True
    grams = problem.gram[problem.design_of[: problem.modelled], :d, :d]
    penalty = (np.log1p(prior.g) + 2 * np.log(d / (BASES * FIRST_EDGES_PER_BASIS))) / prior.n
    is_parent = searched_dag(grams, allowed, penalty, problem.max_parents, RESTARTS, rng)

    state = empty_state(problem, len(features.rows))
    for j, own in enumerate(is_parent):
        slots = np.arange(features.start[j], features.start[j + 1])
        slots = slots[own[features.parent[slots]]]
        state.basis[slots] = 0
        state.slots[j, : len(slots)] = slots
        state.n_parents[j] = len(slots)
    state.n_children[:] = is_parent.sum(axis=0)
    return state


def _log_weight(problem: Problem, state: State, prior: Prior) -> float:
    """Return the log posterior of a state that was last swept under `prior`, but for the priors on degrees."""
    fits = state.fits
    by_values, by_scores = log_marginal(prior.n, np.float64(prior.g), fits[:, :2].T, fits[:, 2])
    is_extended = np.diff(problem.rich.first_entry) > 0
    evidence = np.where(is_extended, fits[:, RICH_EVIDENCE], np.logaddexp(by_values, by_scores + prior.for_scores))
    classes = problem.prior_class[state.basis >= 0]
    edges = np.log(prior.edge[classes[classes != OWN]].sum(axis=1))
    return float(evidence.sum() + edges.sum() + np.log(prior.outlier[np.nonzero(state.is_outlier)[1]]).sum())
