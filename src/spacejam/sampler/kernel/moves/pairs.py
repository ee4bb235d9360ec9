"""The pair move: redraw one pair's state from its nine, which are four kinds of edge each way, or no edge.

Given the rest of the DAG, an edge k -> j of some kind has these odds against no edge, or 0 if it closes a cycle:

    prior.edge[sort, kind] * prior.next_parent[j's other parents] * prior.next_child[k's other children] * B(t|F_j)
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import draw_choice, exp, single, uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import makes_cycle, set_edge
from spacejam.sampler.kernel.scores import candidate_count, table_start
from spacejam.sampler.kernel.state import BARRED, KINDS, NO_EDGE, NONE, Prior, Problem, Space, State
from spacejam.solvers.jit import lean_inline


@lean_inline
def _read_factors(problem: Problem, state: State, slot: int, space: Space, factors: np.ndarray) -> float:
    """Copy log B(t|F) for each kind of edge in that slot to `factors`. Return the largest, or 0 if that is larger."""
    child = problem.parent[problem.mirror[slot]]
    width = candidate_count(problem, child)
    entries = space.memory.gain[table_start(problem, state, child, space.memory) + slot - problem.start[child] :]
    largest = 0.0
    for kind in range(KINDS):
        factors[kind] = entries[kind * width]
        largest = max(largest, entries[kind * width])
    return largest


@lean_inline
def _pair_odds(
    problem: Problem, prior: Prior, state: State, slot: int, inward: float, outward: float, space: Space
) -> float:
    """Fill `space.odds` with the unnormalised probabilities of a pair's nine states. Return the chance of an edge.

    States 0 to 3 are the kinds of edge into the slot's child, 4 to 7 those out of it, and 8 is NO_EDGE. `inward` and
    `outward` are the priors on degrees for the two directions; 0 rules one out.
    """
    odds = space.odds
    largest_in = _read_factors(problem, state, slot, space, odds)
    largest_out = _read_factors(problem, state, problem.mirror[slot], space, odds[KINDS:])
    # All odds are divided by the largest possible factor, so that none overflows.
    largest = max(largest_in if inward else 0.0, largest_out if outward else 0.0)
    odds[NO_EDGE] = exp(single(-largest))
    sort_in = problem.sort[slot]
    sort_out = problem.sort[problem.mirror[slot]]
    total = 0.0
    for choice in range(NO_EDGE):
        if choice < KINDS:
            prior_odds = inward * prior.edge[sort_in, choice]
        else:
            prior_odds = outward * prior.edge[sort_out, choice - KINDS]
        odds[choice] = prior_odds * exp(single(odds[choice] - largest))
        total += odds[choice]
    return total / (total + odds[NO_EDGE])


@lean_inline
def _redraw_pair(problem: Problem, prior: Prior, state: State, j: int, slot: int, space: Space) -> None:
    """Redraw the pair of j and the candidate in `slot`, and add its chance of an edge to `state.adjacent`.

    For a pair with no edge, `redraw_pairs` has already added that chance and decided that it gets one.

    Searching for a cycle is costly, so a direction is checked only once it is drawn. If it closes one, the pair is
    drawn again from all its other states. The sum then trades a count of 1 for the chance without that direction,
    which makes it right on average.
    """
    k = problem.parent[slot]
    back = problem.mirror[slot]
    has_in = int(state.kind[slot] != NONE)
    has_out = int(state.kind[back] != NONE)
    inward = prior.next_parent[state.n_parents[j] - has_in] * prior.next_child[state.n_children[k] - has_in]
    outward = prior.next_parent[state.n_parents[k] - has_out] * prior.next_child[state.n_children[j] - has_out]
    inward *= problem.sort[slot] != BARRED
    outward *= problem.sort[back] != BARRED

    may_stay_empty = has_in + has_out
    already_counted = 0.0
    while True:
        chance = _pair_odds(problem, prior, state, slot, inward, outward, space)
        if may_stay_empty:
            state.adjacent[slot] += chance - already_counted
        choice = draw_choice(space.odds, NO_EDGE + may_stay_empty, space.random)
        points_in = choice < KINDS
        points_out = KINDS <= choice < NO_EDGE
        if points_in and not has_in and makes_cycle(problem, state, j, k, space):
            inward = 0.0
        elif points_out and not has_out and makes_cycle(problem, state, k, j, space):
            outward = 0.0
        else:
            break
        may_stay_empty = 1
        already_counted = 1.0

    kind_in = choice if points_in else NONE
    kind_out = choice - KINDS if points_out else NONE
    for child, own_slot, kind in (j, slot, kind_in), (k, back, kind_out):
        if kind != state.kind[own_slot]:
            set_edge(problem, state, child, own_slot, kind)
            refresh(problem, prior, state, child, space)


@lean_inline
def redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Redraw the pair of j and each candidate with a higher number.

    Most pairs are empty and stay so. One uniform number therefore serves a whole run of them: the run ends at the
    first pair for which the chance that all so far stayed empty falls below that number.
    """
    kind = state.kind
    edge_odds = state.edge_odds
    n_parents = state.n_parents
    n_children = state.n_children
    next_parent = prior.next_parent
    next_child = prior.next_child
    adjacent = state.adjacent
    all_stay_empty = 1.0
    limit = uniform(space.random)
    # The indices are unsigned, so that Numba tests none of them for being negative.
    for slot in range(np.uint64(problem.start[j]), np.uint64(problem.start[j + 1])):
        k = np.uint64(problem.parent[slot])
        back = np.uint64(problem.mirror[slot])
        if back < slot:  # k has the lower number, so the pair is k's to redraw
            continue
        if kind[slot] == NONE and kind[back] == NONE:
            inward = next_parent[np.uint64(n_parents[j])] * next_child[np.uint64(n_children[k])]
            outward = next_parent[np.uint64(n_parents[k])] * next_child[np.uint64(n_children[j])]
            stays_empty = 1 / (1 + inward * edge_odds[slot] + outward * edge_odds[back])
            adjacent[slot] += 1 - stays_empty
            all_stay_empty *= stays_empty
            if all_stay_empty > limit:
                continue
            all_stay_empty = 1.0
            limit = uniform(space.random)
        _redraw_pair(problem, prior, state, j, np.int64(slot), space)
