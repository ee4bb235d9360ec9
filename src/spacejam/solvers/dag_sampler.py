"""Gibbs sampling of additive DAGs: the moves, which read the odds that `dag_scores` keeps up to date."""

import numpy as np

from spacejam.solvers.dag_scores import refresh, table_start, term_at
from spacejam.solvers.dag_state import KINDS, MOST_OUTLIERS, NO_EDGE, NONE, Prior, Problem, Space, State
from spacejam.solvers.jit import lean_inline, lean_kernel, watching
from spacejam.solvers.quick_math import copy, draw_choice, exp, single, uniform


@lean_inline
def _set_member(members: np.ndarray, count: int, member: int, change: int) -> None:
    """Add it to the first `count`, or remove it, and keep them in order."""
    if change > 0:
        while count and members[count - 1] > member:
            members[count], count = members[count - 1], count - 1
        members[count] = member
    elif change < 0:
        for place in range(count - 1):
            members[place] = members[place + (members[place] >= member)]


@lean_inline
def _set_edge(problem: Problem, state: State, child: int, slot: int, kind: int) -> None:
    change = int(kind != NONE) - int(state.kind[slot] != NONE)
    _set_member(state.slots[child], state.n_parents[child], slot, change)
    state.kind[slot] = kind
    state.n_parents[child] += change
    state.n_children[problem.parent[slot]] += change


@lean_inline
def _flip_shift(state: State, j: int, row: int) -> None:
    change = -1 if state.shifted[j, row] else 1
    _set_member(state.shifts[j], state.n_shifts[j], row, change)
    state.shifted[j, row] = change > 0
    state.n_shifts[j] += change


@lean_inline
def _makes_cycle(problem: Problem, state: State, child: int, parent: int, space: Space) -> bool:
    """Whether the child is the parent's ancestor, other than by an edge between the two."""
    queue, seen, found = space.queue, space.seen, False
    queue[0], done, size = parent, 0, 1
    while done < size and not found:
        for place in range(state.n_parents[queue[done]]):
            above = problem.parent[state.slots[queue[done], place]]
            if above == child:
                found |= done > 0
            elif not seen[above]:
                seen[above], queue[size] = True, above
                size += 1
        done += 1
    for place in range(size):
        seen[queue[place]] = False
    return found


@lean_inline
def _pair_odds(
    problem: Problem, prior: Prior, state: State, slot: int, forward: float, backward: float, space: Space
) -> float:
    """Those of each kind into the slot's child, of each kind out of it, and of no edge. Returns an edge's chance."""
    back, edge, odds, top, total = problem.mirror[slot], prior.edge[problem.rising[slot]], space.odds, 0.0, 0.0
    for way, (own, child, weight) in enumerate(
        ((slot, problem.parent[back], forward), (back, problem.parent[slot], backward))
    ):
        first, width = problem.start[child], problem.start[child + 1] - problem.start[child]
        gain = space.memory.gain[table_start(problem, state, child, space.memory) + own - first :]
        for k in range(KINDS):
            odds[KINDS * way + k] = gain[k * width]
            top = max(top, gain[k * width] if weight else 0.0)
    odds[NO_EDGE] = exp(single(-top))
    for c in range(NO_EDGE):
        odds[c] = (forward if c < KINDS else backward) * edge[c % KINDS] * exp(single(odds[c] - top))
        total += odds[c]
    return total / (total + odds[NO_EDGE])


@lean_inline
def _redraw_pair(problem: Problem, prior: Prior, state: State, j: int, slot: int, space: Space) -> None:
    """Choose among no edge and every kind in either direction. A pair that had no edge comes here only to get one.

    A direction is checked for a cycle only once it is drawn. If it makes one, the draw is repeated without it, and
    the pair's summed probability is corrected so as to be right on average.
    """
    k, back, kind = problem.parent[slot], problem.mirror[slot], state.kind
    old, old_back = kind[slot], kind[back]
    into, out = int(old != NONE), int(old_back != NONE)
    forward = prior.next_parent[state.n_parents[j] - into] * prior.next_child[state.n_children[k] - into]
    backward = prior.next_parent[state.n_parents[k] - out] * prior.next_child[state.n_children[j] - out]
    choices, counted = NO_EDGE + into + out, 0.0 if into or out else 1.0
    while True:
        chance = _pair_odds(problem, prior, state, slot, forward, backward, space)
        if choices > NO_EDGE:
            state.adjacent[slot] += chance - counted
        choice = draw_choice(space.odds, choices, space.random)
        if choice < KINDS and not into and _makes_cycle(problem, state, j, k, space):
            forward = 0.0
        elif KINDS <= choice < NO_EDGE and not out and _makes_cycle(problem, state, k, j, space):
            backward = 0.0
        else:
            break
        choices, counted = NO_EDGE + 1, 1.0
    new, new_back = choice if choice < KINDS else NONE, choice - KINDS if KINDS <= choice < NO_EDGE else NONE
    for child, own, wanted in (j, slot, new), (k, back, new_back):
        if wanted != kind[own]:
            _set_edge(problem, state, child, own, wanted)
            refresh(problem, prior, state, child, space)


@lean_inline
def _redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Those of j with each later candidate. Most stay empty, so one random number decides how many in a row do."""
    kind, edge_odds, n_parents, n_children = state.kind, state.edge_odds, state.n_parents, state.n_children
    next_parent, next_child, adjacent = prior.next_parent, prior.next_child, state.adjacent
    all_empty, limit = 1.0, uniform(space.random)
    for slot in range(np.uint64(problem.start[j]), np.uint64(problem.start[j + 1])):
        k, back = np.uint64(problem.parent[slot]), np.uint64(problem.mirror[slot])
        if back < slot:  # k is earlier. The indices are unsigned, so that Numba tests none for being negative
            continue
        if kind[slot] == NONE and kind[back] == NONE:
            forward = next_parent[np.uint64(n_parents[j])] * next_child[np.uint64(n_children[k])]
            backward = next_parent[np.uint64(n_parents[k])] * next_child[np.uint64(n_children[j])]
            empty = 1 / (1 + forward * edge_odds[slot] + backward * edge_odds[back])
            adjacent[slot] += 1 - empty
            all_empty *= empty
            if all_empty > limit:
                continue
            all_empty, limit = 1.0, uniform(space.random)
        _redraw_pair(problem, prior, state, j, np.int64(slot), space)


@lean_inline
def _redraw_shifts(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """As for pairs, one random number decides how many rows in a row stay as they are."""
    shifted, odds, room = state.shifted[j], state.shift_odds[j], state.n_shifts[j] < MOST_OUTLIERS
    against, limit = 1.0, 1 / uniform(space.random)
    for row in range(len(shifted)):
        if shifted[row]:
            against *= 1 + 1 / odds[row]
        elif room:
            against *= 1 + odds[row]
        if against > limit:
            _flip_shift(state, j, row)
            refresh(problem, prior, state, j, space)
            against, limit, room = 1.0, 1 / uniform(space.random), state.n_shifts[j] < MOST_OUTLIERS


@lean_inline
def _swap_term(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Put any term in the place of one of j's. Two that explain the same thing would seldom trade places otherwise."""
    shifted, first, width = state.shifted[j], problem.start[j], problem.start[j + 1] - problem.start[j]
    terms = state.n_parents[j] + state.n_shifts[j]
    if not terms:
        return
    old = term_at(problem, state, j, int(uniform(space.random) * terms))
    if old < width:
        _set_edge(problem, state, j, first + old, NONE)
    else:
        _flip_shift(state, j, old - width)
    refresh(problem, prior, state, j, space)
    weights, odds, size = space.weights[0], space.weights[1], KINDS * width + len(shifted)
    gain = space.memory.gain[table_start(problem, state, j, space.memory) :]
    next_parent = prior.next_parent[state.n_parents[j]]
    for slot in range(first, first + width):
        degrees = next_parent * prior.next_child[state.n_children[problem.parent[slot]]] * (state.kind[slot] == NONE)
        for k in range(KINDS):
            weights[k * width + slot - first] = degrees * prior.edge[problem.rising[slot], k]
    room = state.n_shifts[j] < MOST_OUTLIERS
    for row in range(len(shifted)):
        weights[KINDS * width + row] = prior.outlier[row] * (room and not shifted[row])
    while True:
        top = single(-1e30)
        for t in range(size):
            if gain[t] > top and weights[t] > 0:
                top = gain[t]
        for t in range(size):
            odds[t] = weights[t] * exp(gain[t] - top)
        choice = draw_choice(odds, size, space.random)
        if choice >= KINDS * width:
            _flip_shift(state, j, choice - KINDS * width)
            break
        kind, term = divmod(choice, width)
        is_child = state.kind[problem.mirror[first + term]] != NONE
        if term == old or not (is_child or _makes_cycle(problem, state, j, problem.parent[first + term], space)):
            _set_edge(problem, state, j, first + term, kind)
            break
        for k in range(KINDS):
            weights[k * width + term] = 0.0
    refresh(problem, prior, state, j, space)


@lean_kernel
@watching(Problem, refresh, exp)
def sweeps(
    problem: Problem, prior: Prior, state: State, space: Space, swaps: float, seed: int, draws: np.ndarray
) -> None:
    """In each sweep, redraw every term once, and try a swap in the share `swaps` of the families.

    `draws` is (sweeps, d, MOST_PARENTS), and receives each DAG's edges as KINDS * slot + kind, padded with NONE.
    """
    order, space.random[0] = space.order, seed
    for j in order:
        refresh(problem, prior, state, j, space)
    for draw in draws:
        for place in range(len(order)):
            other = int(uniform(space.random) * (place + 1))
            order[place], order[other] = order[other], order[place]
        for j in order:
            _redraw_pairs(problem, prior, state, j, space)
            _redraw_shifts(problem, prior, state, j, space)
            if uniform(space.random) < swaps:
                _swap_term(problem, prior, state, j, space)
        for j in order:
            for place, slot in enumerate(state.slots[j]):
                draw[j, place] = KINDS * slot + state.kind[slot] if place < state.n_parents[j] else NONE
    for j in order:
        copy(space.memory.fits[j, space.memory.current[j]], state.fits[j], 3)
