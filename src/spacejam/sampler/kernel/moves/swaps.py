"""The swap move: take one term out of a family at random, and draw any term in its place.

Two terms that explain the same thing would seldom trade places otherwise, as both together, or neither, is unlikely.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import draw_choice, exp, single, uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import flip_outlier, makes_cycle, set_edge
from spacejam.sampler.kernel.scores import candidate_count, log_bf_start, term_at
from spacejam.sampler.kernel.state import NONE, Prior, Problem, State, Workspace
from spacejam.sampler.model.terms import BASES, MAX_OUTLIERS
from spacejam.solvers.jit import lean_inline

BELOW_ANY_LOG_BF = single(-1e30)


@lean_inline
def _prior_odds(problem: Problem, prior: Prior, state: State, j: int, weights: np.ndarray) -> None:
    """Fill `weights`, laid out as j's score vector, with the prior odds of adding each term; 0 if the family has it."""
    first = problem.start[j]
    width = candidate_count(problem, j)
    next_parent = prior.next_parent[state.n_parents[j]]
    for slot in range(first, first + width):
        is_free = state.basis[slot] == NONE
        degrees = next_parent * prior.next_child[state.n_children[problem.parent[slot]]] * is_free
        for basis in range(BASES):
            weights[basis * width + slot - first] = degrees * prior.edge[problem.prior_class[slot], basis]
    is_outlier = state.is_outlier[j]
    has_room = state.n_outliers[j] < MAX_OUTLIERS
    for row in range(len(is_outlier)):
        weights[BASES * width + row] = prior.outlier[row] * (has_room and not is_outlier[row])


@lean_inline
def _draw_entry(log_bf: np.ndarray, weights: np.ndarray, size: int, workspace: Workspace) -> int:
    """Draw one of a score vector's `size` entries, in proportion to its weight times its Bayes factor."""
    largest = BELOW_ANY_LOG_BF
    for t in range(size):
        if log_bf[t] > largest and weights[t] > 0:
            largest = log_bf[t]
    odds = workspace.weights[1]
    for t in range(size):
        odds[t] = weights[t] * exp(log_bf[t] - largest)
    return draw_choice(odds, size, workspace.random)


@lean_inline
def swap_term(problem: Problem, prior: Prior, state: State, j: int, workspace: Workspace) -> None:
    """Replace one of j's terms. The old one may be drawn again, and a parent that closes a cycle is struck out."""
    terms = state.n_parents[j] + state.n_outliers[j]
    if not terms:
        return
    first = problem.start[j]
    width = candidate_count(problem, j)
    old = term_at(problem, state, j, int(uniform(workspace.random) * terms))
    if old < width:
        set_edge(problem, state, j, first + old, NONE)
    else:
        flip_outlier(state, j, old - width)
    refresh(problem, prior, state, j, workspace)

    weights = workspace.weights[0]
    _prior_odds(problem, prior, state, j, weights)
    log_bf = workspace.cache.log_bf[log_bf_start(problem, state, j, workspace.cache) :]
    while True:
        entry = _draw_entry(log_bf, weights, BASES * width + state.is_outlier.shape[1], workspace)
        if entry >= BASES * width:
            flip_outlier(state, j, entry - BASES * width)
            break
        basis, term = divmod(entry, width)
        slot = first + term
        is_child = state.basis[problem.mirror[slot]] != NONE
        if term == old or not (is_child or makes_cycle(problem, state, j, problem.parent[slot], workspace)):
            set_edge(problem, state, j, slot, basis)
            break
        for basis in range(BASES):
            weights[basis * width + term] = 0.0
    refresh(problem, prior, state, j, workspace)
