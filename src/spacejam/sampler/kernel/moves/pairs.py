"""The pair move: redraw one pair's state from its nine, which are four bases each way, or no edge.

Given the rest of the DAG, an edge k -> j of some basis has these odds against no edge, or 0 if it closes a cycle:

    prior.edge[prior class, basis] * prior.next_parent[j's other parents] * prior.next_child[k's other children] *
    B(t|F_j)
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import draw_choice, exp, single, uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import makes_cycle, set_edge
from spacejam.sampler.kernel.scores import candidate_count, log_bf_start
from spacejam.sampler.kernel.state import NONE, Prior, Problem, State, Workspace
from spacejam.sampler.model.terms import BARRED, BASES, NO_EDGE
from spacejam.solvers.jit import lean_inline


@lean_inline
def _read_log_bf(problem: Problem, state: State, slot: int, workspace: Workspace, log_bf: np.ndarray) -> float:
    """Copy log B(t|F) for each basis in that slot to `log_bf`. Return the largest, or 0 if that is larger."""
    child = problem.parent[problem.mirror[slot]]
    width = candidate_count(problem, child)
    entries = workspace.cache.log_bf[
        log_bf_start(problem, state, child, workspace.cache) + slot - problem.start[child] :
    ]
    largest = 0.0
    for basis in range(BASES):
        log_bf[basis] = entries[basis * width]
        largest = max(largest, entries[basis * width])
    return largest


@lean_inline
def _pair_odds(
    problem: Problem, prior: Prior, state: State, slot: int, inward: float, outward: float, workspace: Workspace
) -> float:
    """Fill `workspace.odds` with the unnormalised probabilities of a pair's nine states. Return the chance of an edge.

    States 0 to 3 are the bases into the slot's child, 4 to 7 those out of it, and 8 is NO_EDGE. `inward` and
    `outward` are the priors on degrees for the two directions; 0 rules one out.
    """
    odds = workspace.odds
    largest_in = _read_log_bf(problem, state, slot, workspace, odds)
    largest_out = _read_log_bf(problem, state, problem.mirror[slot], workspace, odds[BASES:])
    # All odds are divided by the largest possible factor, so that none overflows.
    largest = max(largest_in if inward else 0.0, largest_out if outward else 0.0)
    odds[NO_EDGE] = exp(single(-largest))
    class_in = problem.prior_class[slot]
    class_out = problem.prior_class[problem.mirror[slot]]
    total = 0.0
    for choice in range(NO_EDGE):
        if choice < BASES:
            prior_odds = inward * prior.edge[class_in, choice]
        else:
            prior_odds = outward * prior.edge[class_out, choice - BASES]
        odds[choice] = prior_odds * exp(single(odds[choice] - largest))
        total += odds[choice]
    return total / (total + odds[NO_EDGE])


@lean_inline
def _redraw_pair(problem: Problem, prior: Prior, state: State, j: int, slot: int, workspace: Workspace) -> None:
    """Redraw the pair of j and the candidate in `slot`, and add its chance of an edge to `state.adjacent`.

    For a pair with no edge, `redraw_pairs` has already added that chance and decided that it gets one.

    Searching for a cycle is costly, so a direction is checked only once it is drawn. If it closes one, the pair is
    drawn again from all its other states. The sum then trades a count of 1 for the chance without that direction,
    which makes it right on average.
    """
    k = problem.parent[slot]
    back = problem.mirror[slot]
    has_in = int(state.basis[slot] != NONE)
    has_out = int(state.basis[back] != NONE)
    inward = prior.next_parent[state.n_parents[j] - has_in] * prior.next_child[state.n_children[k] - has_in]
    outward = prior.next_parent[state.n_parents[k] - has_out] * prior.next_child[state.n_children[j] - has_out]
    inward *= problem.prior_class[slot] != BARRED
    outward *= problem.prior_class[back] != BARRED

    may_stay_empty = has_in + has_out
    already_counted = 0.0
    while True:
        chance = _pair_odds(problem, prior, state, slot, inward, outward, workspace)
        if may_stay_empty:
            state.adjacent[slot] += chance - already_counted
        choice = draw_choice(workspace.odds, NO_EDGE + may_stay_empty, workspace.random)
        points_in = choice < BASES
        points_out = BASES <= choice < NO_EDGE
        if points_in and not has_in and makes_cycle(problem, state, j, k, workspace):
            inward = 0.0
        elif points_out and not has_out and makes_cycle(problem, state, k, j, workspace):
            outward = 0.0
        else:
            break
        may_stay_empty = 1
        already_counted = 1.0

    basis_in = choice if points_in else NONE
    basis_out = choice - BASES if points_out else NONE
    for child, own_slot, basis in (j, slot, basis_in), (k, back, basis_out):
        if basis != state.basis[own_slot]:
            set_edge(problem, state, child, own_slot, basis)
            refresh(problem, prior, state, child, workspace)


@lean_inline
def redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, workspace: Workspace) -> None:
    """Redraw the pair of j and each candidate with a higher number.

    Most pairs are empty and stay so. One uniform number therefore serves a whole run of them: the run ends at the
    first pair for which the chance that all so far stayed empty falls below that number.
    """
    basis = state.basis
    edge_odds = state.edge_odds
    n_parents = state.n_parents
    n_children = state.n_children
    next_parent = prior.next_parent
    next_child = prior.next_child
    adjacent = state.adjacent
    all_stay_empty = 1.0
    limit = uniform(workspace.random)
    # The indices are unsigned, so that Numba tests none of them for being negative.
    for slot in range(np.uint64(problem.start[j]), np.uint64(problem.start[j + 1])):
        k = np.uint64(problem.parent[slot])
        back = np.uint64(problem.mirror[slot])
        if back < slot:  # k has the lower number, so the pair is k's to redraw
            continue
        if basis[slot] == NONE and basis[back] == NONE:
            inward = next_parent[np.uint64(n_parents[j])] * next_child[np.uint64(n_children[k])]
            outward = next_parent[np.uint64(n_parents[k])] * next_child[np.uint64(n_children[j])]
            stays_empty = 1 / (1 + inward * edge_odds[slot] + outward * edge_odds[back])
            adjacent[slot] += 1 - stays_empty
            all_stay_empty *= stays_empty
            if all_stay_empty > limit:
                continue
            all_stay_empty = 1.0
            limit = uniform(workspace.random)
        _redraw_pair(problem, prior, state, j, np.int64(slot), workspace)
