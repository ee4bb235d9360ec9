"""Keep each variable's posterior odds up to date with its family.

A chain keeps returning to the same families, so their score vectors of Bayes factors are cached.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, copy, exp, padded, reinterpret, scrambled, single
from spacejam.sampler.kernel.block_scores import score_blocks
from spacejam.sampler.kernel.rich.mixture import mix_in_rich
from spacejam.sampler.kernel.scores import candidate_count, log_bf_start, score_numbers, term_at
from spacejam.sampler.kernel.state import FIT_SIZE, NONE, RICH_ODDS, Prior, Problem, State, Workspace
from spacejam.sampler.model.rich_terms import NO_RICH_TERM
from spacejam.sampler.model.terms import BASES, Blocks
from spacejam.solvers.jit import lean_helper, lean_inline


@lean_inline
def score_terms(
    blocks: Blocks | None,
    problem: Problem,
    prior: Prior,
    state: State,
    j: int,
    only: int,
    log_bf: np.ndarray,
    workspace: Workspace,
) -> None:
    """Write log B(t|F) into `log_bf`. `blocks` is the problem's; as an argument, it lets Numba compile one branch."""
    if blocks is None:
        score_numbers(problem, prior, state, j, only, log_bf, workspace)
    else:
        score_blocks(blocks, problem, prior, state, j, only, log_bf, workspace)
    workspace.fit[RICH_ODDS] = NO_RICH_TERM
    if problem.rich.first_entry[j + 1] > problem.rich.first_entry[j]:
        mix_in_rich(problem, prior, state, j, only, log_bf, workspace)


@lean_inline
def _family_key(prior: Prior, state: State, j: int) -> Any:
    """Hash all that j's score vector depends on: its terms, g and n*. The Jacobian term is a fixed multiple of n*."""
    key = scrambled(np.uint64(reinterpret(single(prior.n))))
    key = scrambled(key + np.uint64(reinterpret(single(prior.g))))
    for slot in state.slots[j, : state.n_parents[j]]:
        key = scrambled(key + np.uint64(BASES * slot + state.basis[slot]))
    for row in state.outliers[j, : state.n_outliers[j]]:
        key = scrambled(key + np.uint64(BASES * len(state.basis) + row))
    return key


@lean_inline
def _longest_unused(last_used: np.ndarray, now: int) -> int:
    """Return the place of the family that was used longest ago."""
    position = 0
    oldest = now
    for k in range(len(last_used)):
        if last_used[k] < oldest:
            position = k
            oldest = last_used[k]
    return position


@lean_inline
def _look_up(problem: Problem, prior: Prior, state: State, j: int, workspace: Workspace) -> None:
    """Make the score vector of j's family current, and compute it if it is not cached."""
    cache = workspace.cache
    keys = cache.keys[j]
    last_used = cache.last_used[j]
    key = _family_key(prior, state, j)
    now = last_used[cache.current[j]] + 1
    found = NONE
    for k in range(len(keys)):
        found = k if keys[k] == key else found
    if found == NONE:
        found = _longest_unused(last_used, now)
        keys[found] = key
        cache.current[j] = found
        log_bf = cache.log_bf[log_bf_start(problem, state, j, cache) :]
        # Position -1 scores all terms against the whole family. One call serves both cases, so it is compiled once.
        for position in range(-1, state.n_parents[j] + state.n_outliers[j]):
            only = NONE if position < 0 else term_at(problem, state, j, position)
            score_terms(problem.blocks, problem, prior, state, j, only, log_bf, workspace)
            if position < 0:
                copy(workspace.fit, cache.fits[j, found], FIT_SIZE)
    cache.current[j] = found
    last_used[found] = now


@lean_helper
def refresh(problem: Problem, prior: Prior, state: State, j: int, workspace: Workspace) -> None:
    """Bring j's score vector, its `edge_odds` and its `outlier_odds` up to date with its family and the prior."""
    _look_up(problem, prior, state, j, workspace)
    width = candidate_count(problem, j)
    rows = state.is_outlier.shape[1]
    log_bf = workspace.cache.log_bf[log_bf_start(problem, state, j, workspace.cache) :]
    bayes_factors = workspace.weights[0]
    for t in range(padded(BASES * width + rows, LANES)):
        bayes_factors[t] = exp(log_bf[t])

    edge_odds = state.edge_odds[problem.start[j] :]
    prior_class = problem.prior_class[problem.start[j] :]
    f0, f1, f2, f3 = bayes_factors, bayes_factors[width:], bayes_factors[2 * width :], bayes_factors[3 * width :]
    edge = prior.edge
    for c in range(width):
        own = np.uint8(prior_class[c])
        edge_odds[c] = f0[c] * edge[own, 0] + f1[c] * edge[own, 1] + f2[c] * edge[own, 2] + f3[c] * edge[own, 3]

    outlier_odds = state.outlier_odds[j]
    outlier_bf = bayes_factors[BASES * width :]
    for row in range(rows):
        outlier_odds[row] = outlier_bf[row] * prior.outlier[row]
