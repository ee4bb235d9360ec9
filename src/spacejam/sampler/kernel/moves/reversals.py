"""The reversal move: turn an edge round, and share out the parents of its two ends afresh.

Turning j -> k alone changes what the graph says, unless both ends have the same other parents. With strong effects it
is then never accepted, and a chain keeps the order that it first fell into. This move is a Metropolis-Hastings step
that lets each parent of either end go to one end, to the other or to both.

It proposes by one Gibbs scan from a *launch* state, which both directions have in common: no edge between the ends,
and a line from each of their parents to both (Jain and Neal 2004). The scan draws the edge's basis, and then each
parent's two edges. The posterior of where a scan ends, over the chance of ending there, is that of the launch times

    W = product over the steps of  (the summed odds of the step's choices) / (the odds of its choice in the launch)

so the move is accepted with the chance W(new) / W(old), where W(old) comes from a scan that is led to the old state.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import draw_choice, exp, log, single, uniform
from spacejam.sampler.kernel.block_scores import score_blocks
from spacejam.sampler.kernel.cache import score_terms
from spacejam.sampler.kernel.moves.edits import makes_cycle, set_edge
from spacejam.sampler.kernel.regression import take_out_family
from spacejam.sampler.kernel.rich.mixture import PARTS, mix_in_rich
from spacejam.sampler.kernel.scores import candidate_count, score_numbers
from spacejam.sampler.kernel.state import NONE, Prior, Problem, State, Workspace
from spacejam.sampler.model.terms import BARRED, BASES, Blocks
from spacejam.solvers.jit import lean_helper, lean_inline, lean_kernel, watching

# The last axis of `Workspace.shared`.
SLOT = 0
OLD = 1
NEW = 2
CHOICES = BASES + 1  # for one slot: no edge, then each basis


@lean_inline
def _slot_of(problem: Problem, child: int, parent: int) -> int:
    """Return the child's slot for that parent, by bisection, or NONE if it is no candidate."""
    low = problem.start[child]
    high = problem.start[child + 1]
    while low < high:
        middle = (low + high) // 2
        if problem.parent[middle] == parent:
            return middle
        if problem.parent[middle] < parent:
            low = middle + 1
        else:
            high = middle
    return NONE


@lean_inline
def _list_parents(problem: Problem, state: State, ends: tuple[int, int], shared: np.ndarray) -> int:
    """List the other parents of both ends in `shared`, in increasing order. Return their number, or 0 if too many.

    An end that cannot have a parent has NONE as its slot. The order must not depend on who has which parent.
    """
    count = 0
    last = NONE
    while True:
        parent = len(state.fits)
        for end in ends:
            for slot in state.slots[end, : state.n_parents[end]]:
                other = problem.parent[slot]
                if last < other < parent and other != ends[0] and other != ends[1]:
                    parent = other
        if parent == len(state.fits):
            return count
        if count == problem.max_parents - 1:  # the edge itself needs a slot too
            return 0
        for side in range(2):
            slot = _slot_of(problem, ends[side], parent)
            slot = NONE if slot == NONE or problem.prior_class[slot] == BARRED else slot
            shared[count, side, SLOT] = slot
            shared[count, side, OLD] = NONE if slot == NONE else state.basis[slot]
        count += 1
        last = parent


@lean_helper
def _slot_logs(
    problem: Problem, prior: Prior, state: State, child: int, slot: int, workspace: Workspace, logs: np.ndarray
) -> None:
    """Empty the slot, and fill `logs` with the log odds of its CHOICES, but for the prior on the parent's children."""
    logs[:CHOICES] = -np.inf
    logs[0] = 0
    if slot == NONE:
        return
    set_edge(problem, state, child, slot, NONE)
    term = slot - problem.start[child]
    width = candidate_count(problem, child)
    score_terms(problem.blocks, problem, prior, state, child, term, workspace.trial, workspace)
    next_parent = prior.next_parent[state.n_parents[child]]
    for basis in range(BASES):
        prior_odds = next_parent * prior.edge[problem.prior_class[slot], basis]
        if prior_odds > 0:
            logs[1 + basis] = np.log(prior_odds) + workspace.trial[basis * width + term]


@lean_inline
def _to_odds(logs: np.ndarray, size: int) -> float:
    """Turn `size` log odds into odds whose largest is 1. Return the log of what their sum was."""
    largest = -np.inf
    for choice in range(size):
        largest = max(largest, logs[choice])
    total = 0.0
    for choice in range(size):
        logs[choice] = exp(single(logs[choice] - largest)) * (logs[choice] > -np.inf)
        total += logs[choice]
    return largest + log(single(total))


@lean_inline
def _set_parents(problem: Problem, state: State, ends: tuple[int, int], shared: np.ndarray, which: int) -> None:
    """Give both ends the OLD or the NEW bases from the parents in `shared`."""
    for own in shared:
        for side in range(2):
            if own[side, SLOT] != NONE:
                set_edge(problem, state, ends[side], own[side, SLOT], own[side, which])


@lean_helper
def _scan(
    problem: Problem,
    prior: Prior,
    state: State,
    ends: tuple[int, int],
    shared: np.ndarray,
    edge: tuple[int, int, int],
    workspace: Workspace,
) -> float:
    """Scan from the launch, and return log W. The ends must not be joined beforehand, and are afterwards.

    `edge` is the slot that joins them, its old basis or NONE to draw all afresh, and the basis of the launch's lines.
    """
    slot, old_basis, line = edge
    is_drawn = old_basis == NONE
    odds = workspace.odds
    logs = workspace.sides
    for own in shared:
        for side in range(2):
            own[side, NEW] = NONE if own[side, SLOT] == NONE else line
    _set_parents(problem, state, ends, shared, NEW)

    child = problem.parent[problem.mirror[slot]]
    _slot_logs(problem, prior, state, child, slot, workspace, odds)
    odds[0] = -np.inf
    log_weight = _to_odds(odds, CHOICES) + np.log(prior.next_child[state.n_children[problem.parent[slot]]])
    set_edge(problem, state, child, slot, draw_choice(odds, CHOICES, workspace.random) - 1 if is_drawn else old_basis)

    for own in shared:
        for side in range(2):
            _slot_logs(problem, prior, state, ends[side], own[side, SLOT], workspace, logs[side])
        children = state.n_children[problem.parent[max(own[0, SLOT], own[1, SLOT])]]
        for_second_child = np.log(prior.next_child[children + 1])
        for first in range(CHOICES):
            for second in range(CHOICES):
                has_both = first > 0 and second > 0
                odds[CHOICES * first + second] = logs[0, first] + logs[1, second] + for_second_child * has_both
        odds[0] = -np.inf  # the way back must find the same parents
        log_weight -= odds[CHOICES * (own[0, NEW] + 1) + own[1, NEW] + 1]
        log_weight += _to_odds(odds, CHOICES * CHOICES)
        choices = divmod(draw_choice(odds, CHOICES * CHOICES, workspace.random), CHOICES)
        for side in range(2):
            if own[side, SLOT] != NONE:
                set_edge(problem, state, ends[side], own[side, SLOT], choices[side] - 1 if is_drawn else own[side, OLD])
    return log_weight


@lean_kernel
@watching(Problem, Blocks, mix_in_rich, *PARTS)
@watching(uniform, take_out_family, score_numbers, score_blocks, score_terms, set_edge)
def reverse_edges(problem: Problem, prior: Prior, state: State, workspace: Workspace, passes: int, seed: int) -> None:
    """Try to turn each edge round, `passes` times over. It leaves the odds out of date, which `sweeps` mends first.

    This is a kernel of its own, so that only a table that needs it waits for it to be compiled.
    """
    workspace.random[0] = seed
    for step in range(passes * len(state.basis)):
        lower = step % len(state.basis)
        slot = lower if state.basis[lower] != NONE else problem.mirror[lower]
        back = problem.mirror[slot]
        basis = np.int64(state.basis[slot])
        if problem.mirror[lower] < lower or basis == NONE or problem.prior_class[back] == BARRED:
            continue
        child = problem.parent[back]
        parent = problem.parent[slot]
        ends = min(child, parent), max(child, parent)
        shared = workspace.shared[: _list_parents(problem, state, ends, workspace.shared)]
        # With no other parent, the pair move does the same.
        if not len(shared) or makes_cycle(problem, state, parent, child, workspace):
            continue

        line = int(2 * uniform(workspace.random))
        log_ratio = 0.0
        for edge in (slot, basis, line), (back, NONE, line):
            set_edge(problem, state, child, slot, NONE)
            log_ratio = _scan(problem, prior, state, ends, shared, edge, workspace) - log_ratio  # the new less the old
        if np.log(uniform(workspace.random)) >= log_ratio:
            set_edge(problem, state, parent, back, NONE)
            _set_parents(problem, state, ends, shared, OLD)
            set_edge(problem, state, child, slot, basis)
