"""The changes to a DAG that all moves are made of. After one, the caller must `refresh` the child."""

import numpy as np

from spacejam.sampler.kernel.state import NONE, Problem, State, Workspace
from spacejam.solvers.jit import lean_inline


@lean_inline
def _insert(members: np.ndarray, count: int, member: int) -> None:
    """Add `member` to the first `count` of `members`, and keep them in increasing order."""
    position = count
    while position and members[position - 1] > member:
        members[position] = members[position - 1]
        position -= 1
    members[position] = member


@lean_inline
def _remove(members: np.ndarray, count: int, member: int) -> None:
    """Remove `member` from the first `count` of `members`, which are in increasing order."""
    for position in range(count - 1):
        if members[position] >= member:
            members[position] = members[position + 1]


@lean_inline
def set_edge(problem: Problem, state: State, child: int, slot: int, basis: int) -> None:
    """Put an edge of that basis into one of the child's slots, or empty the slot if `basis` is NONE."""
    change = int(basis != NONE) - int(state.basis[slot] != NONE)
    if change > 0:
        _insert(state.slots[child], state.n_parents[child], slot)
    elif change < 0:
        _remove(state.slots[child], state.n_parents[child], slot)
    state.basis[slot] = basis
    state.n_parents[child] += change
    state.n_children[problem.parent[slot]] += change


@lean_inline
def flip_outlier(state: State, j: int, row: int) -> None:
    """Make that candidate row an outlier of j, or no longer one."""
    if state.is_outlier[j, row]:
        _remove(state.outliers[j], state.n_outliers[j], row)
        state.n_outliers[j] -= 1
    else:
        _insert(state.outliers[j], state.n_outliers[j], row)
        state.n_outliers[j] += 1
    state.is_outlier[j, row] = not state.is_outlier[j, row]


@lean_inline
def makes_cycle(problem: Problem, state: State, child: int, parent: int, workspace: Workspace) -> bool:
    """Say whether the edge parent -> child would close a cycle, by a breadth-first search of the parent's ancestors.

    An edge child -> parent does not count, since the new edge would take its place.
    """
    queue = workspace.queue
    seen = workspace.seen
    queue[0] = parent
    size = 1
    done = 0
    found = False
    while done < size and not found:
        below = queue[done]
        for position in range(state.n_parents[below]):
            above = problem.parent[state.slots[below, position]]
            if above == child:
                found |= done > 0
            elif not seen[above]:
                seen[above] = True
                queue[size] = above
                size += 1
        done += 1
    for position in range(size):
        seen[queue[position]] = False
    return found
