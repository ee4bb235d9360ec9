"""The swap move: take one term out of a family at random, and draw any term in its place.

Two terms that explain the same thing would seldom trade places otherwise, as both together, or neither, is unlikely.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import draw_choice, exp, single, uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import flip_shift, makes_cycle, set_edge
from spacejam.sampler.kernel.scores import candidate_count, table_start, term_at
from spacejam.sampler.kernel.state import KINDS, MOST_OUTLIERS, NONE, Prior, Problem, Space, State
from spacejam.solvers.jit import lean_inline

BELOW_ANY_FACTOR = single(-1e30)


@lean_inline
def _prior_odds(problem: Problem, prior: Prior, state: State, j: int, weights: np.ndarray) -> None:
    """Fill `weights`, laid out as j's table, with the prior odds of adding each term; 0 if the family has it."""
    first = problem.start[j]
    width = candidate_count(problem, j)
    next_parent = prior.next_parent[state.n_parents[j]]
    for slot in range(first, first + width):
        is_free = state.kind[slot] == NONE
        degrees = next_parent * prior.next_child[state.n_children[problem.parent[slot]]] * is_free
        for kind in range(KINDS):
            weights[kind * width + slot - first] = degrees * prior.edge[problem.sort[slot], kind]
    shifted = state.shifted[j]
    has_room = state.n_shifts[j] < MOST_OUTLIERS
    for row in range(len(shifted)):
        weights[KINDS * width + row] = prior.outlier[row] * (has_room and not shifted[row])


@lean_inline
def _draw_entry(table: np.ndarray, weights: np.ndarray, size: int, space: Space) -> int:
    """Draw one of a table's `size` entries, in proportion to its weight times its Bayes factor."""
    largest = BELOW_ANY_FACTOR
    for t in range(size):
        if table[t] > largest and weights[t] > 0:
            largest = table[t]
    odds = space.weights[1]
    for t in range(size):
        odds[t] = weights[t] * exp(table[t] - largest)
    return draw_choice(odds, size, space.random)


@lean_inline
def swap_term(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Replace one of j's terms. The old one may be drawn again, and a parent that closes a cycle is struck out."""
    terms = state.n_parents[j] + state.n_shifts[j]
    if not terms:
        return
    first = problem.start[j]
    width = candidate_count(problem, j)
    old = term_at(problem, state, j, int(uniform(space.random) * terms))
    if old < width:
        set_edge(problem, state, j, first + old, NONE)
    else:
        flip_shift(state, j, old - width)
    refresh(problem, prior, state, j, space)

    weights = space.weights[0]
    _prior_odds(problem, prior, state, j, weights)
    table = space.memory.gain[table_start(problem, state, j, space.memory) :]
    while True:
        entry = _draw_entry(table, weights, KINDS * width + state.shifted.shape[1], space)
        if entry >= KINDS * width:
            flip_shift(state, j, entry - KINDS * width)
            break
        kind, term = divmod(entry, width)
        slot = first + term
        is_child = state.kind[problem.mirror[slot]] != NONE
        if term == old or not (is_child or makes_cycle(problem, state, j, problem.parent[slot], space)):
            set_edge(problem, state, j, slot, kind)
            break
        for kind in range(KINDS):
            weights[kind * width + term] = 0.0
    refresh(problem, prior, state, j, space)
