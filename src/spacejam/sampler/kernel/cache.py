"""Keep each variable's posterior odds up to date with its family.

A chain keeps returning to the same families, so their tables of Bayes factors are remembered.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, exp, padded, reinterpret, scrambled, single
from spacejam.sampler.kernel.block_scores import score_blocks
from spacejam.sampler.kernel.scores import candidate_count, score_numbers, table_start, term_at
from spacejam.sampler.kernel.state import KINDS, NONE, Blocks, Prior, Problem, Space, State
from spacejam.solvers.jit import lean_helper, lean_inline


@lean_inline
def score_terms(
    blocks: Blocks | None,
    problem: Problem,
    prior: Prior,
    state: State,
    j: int,
    only: int,
    table: np.ndarray,
    space: Space,
) -> None:
    """Write log B(t|F) into `table`. `blocks` is the problem's; as an argument, it lets Numba compile one branch."""
    if blocks is None:
        score_numbers(problem, prior, state, j, only, table, space)
    else:
        score_blocks(blocks, problem, prior, state, j, only, table, space)


@lean_inline
def _family_key(prior: Prior, state: State, j: int) -> Any:
    """Hash all that j's table depends on: its terms, g and n*. The Jacobian term is a fixed multiple of n*."""
    key = scrambled(np.uint64(reinterpret(single(prior.n))))
    key = scrambled(key + np.uint64(reinterpret(single(prior.g))))
    for slot in state.slots[j, : state.n_parents[j]]:
        key = scrambled(key + np.uint64(KINDS * slot + state.kind[slot]))
    for row in state.shifts[j, : state.n_shifts[j]]:
        key = scrambled(key + np.uint64(KINDS * len(state.kind) + row))
    return key


@lean_inline
def _longest_unused(last_used: np.ndarray, now: int) -> int:
    """Return the place of the family that was used longest ago."""
    place = 0
    oldest = now
    for k in range(len(last_used)):
        if last_used[k] < oldest:
            place = k
            oldest = last_used[k]
    return place


@lean_inline
def _recall(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Make the table of j's family current, and compute it if it is not remembered."""
    memory = space.memory
    keys = memory.keys[j]
    last_used = memory.last_used[j]
    key = _family_key(prior, state, j)
    now = last_used[memory.current[j]] + 1
    found = NONE
    for k in range(len(keys)):
        found = k if keys[k] == key else found
    if found == NONE:
        found = _longest_unused(last_used, now)
        keys[found] = key
        memory.current[j] = found
        table = memory.gain[table_start(problem, state, j, memory) :]
        # Place -1 scores all terms against the whole family. One call serves both cases, so it is compiled once.
        for place in range(-1, state.n_parents[j] + state.n_shifts[j]):
            only = NONE if place < 0 else term_at(problem, state, j, place)
            score_terms(problem.blocks, problem, prior, state, j, only, table, space)
    memory.current[j] = found
    last_used[found] = now


@lean_helper
def refresh(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Bring j's table, its `edge_odds` and its `shift_odds` up to date with its family and the prior."""
    _recall(problem, prior, state, j, space)
    width = candidate_count(problem, j)
    rows = state.shifted.shape[1]
    table = space.memory.gain[table_start(problem, state, j, space.memory) :]
    factors = space.weights[0]
    for t in range(padded(KINDS * width + rows, LANES)):
        factors[t] = exp(table[t])

    edge_odds = state.edge_odds[problem.start[j] :]
    sort = problem.sort[problem.start[j] :]
    f0, f1, f2, f3 = factors, factors[width:], factors[2 * width :], factors[3 * width :]
    edge = prior.edge
    for c in range(width):
        own = np.uint8(sort[c])
        edge_odds[c] = f0[c] * edge[own, 0] + f1[c] * edge[own, 1] + f2[c] * edge[own, 2] + f3[c] * edge[own, 3]

    shift_odds = state.shift_odds[j]
    shift_factors = factors[KINDS * width :]
    for row in range(rows):
        shift_odds[row] = shift_factors[row] * prior.outlier[row]
