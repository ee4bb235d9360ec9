"""The log Bayes factor of every term, given the rest of a variable's family. `likelihood.py` has m(F).

Within one child, terms are numbered from 0: its candidate parents in the order of their slots, then the candidate
outliers.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, ONE, STRIDE, ZERO, log_sum, padded, single
from spacejam.sampler.kernel.regression import (
    copy_products_with_all,
    fill_products,
    floored,
    left_after_edges,
    left_after_outliers,
    take_out_family,
)
from spacejam.sampler.kernel.state import NONE, Prior, Problem, ScoreCache, State, Workspace
from spacejam.sampler.model.likelihood import column_penalty, likelihood_power, log_gain, shrunk_residual
from spacejam.sampler.model.terms import (
    BASES,
    CUBIC_COLUMNS,
    FEATURES_PER_VARIABLE,
    FIRST_CUBIC_BASIS,
    NORMAL_SCORES_BIT,
    PARENT_FEATURES,
    RESPONSE_FEATURE,
    RESPONSES,
)
from spacejam.solvers.jit import lean_inline


@lean_inline
def candidate_count(problem: Problem, j: int) -> int:
    """Return the number of j's candidate parents."""
    return problem.start[j + 1] - problem.start[j]


@lean_inline
def log_bf_start(problem: Problem, state: State, j: int, cache: ScoreCache) -> int:
    """Return the index in `cache.log_bf` at which the score vector of j's current family starts."""
    rows = state.is_outlier.shape[1]
    families_kept = cache.keys.shape[1]
    entries_before_j = BASES * problem.start[j] + rows * j
    log_bf_size = BASES * candidate_count(problem, j) + rows
    return families_kept * entries_before_j + cache.current[j] * log_bf_size


@lean_inline
def term_at(problem: Problem, state: State, j: int, position: int) -> int:
    """Return the number of the term at that position in j's family, which lists its parents and then its outliers."""
    if position < state.n_parents[j]:
        return state.slots[j, position] - problem.start[j]
    return candidate_count(problem, j) + state.outliers[j, position - state.n_parents[j]]


@lean_inline
def list_outliers_and_factors(
    problem: Problem, state: State, j: int, left_out: int, p: int, targets: np.ndarray
) -> int:
    """Add j's outliers, but for the term `left_out`, and the hidden factors to the first p targets.

    Return the new p.
    """
    for row in state.outliers[j, : state.n_outliers[j]]:
        if candidate_count(problem, j) + row != left_out:
            targets[p] = FEATURES_PER_VARIABLE * len(state.fits) + row
            p += 1
    features = max(problem.gram.shape[1], problem.features.shape[1])
    for factor in range(features - problem.factors, features):
        targets[p] = factor
        p += 1
    return p


@lean_inline
def _list_family(problem: Problem, state: State, j: int, left_out: int, targets: np.ndarray) -> int:
    """Start `targets` with the features of j's family but for the term `left_out`, then both responses. Return p."""
    d = len(state.fits)
    p = 0
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - problem.start[j] != left_out:
            basis = state.basis[slot]
            for power in range(CUBIC_COLUMNS if basis >= FIRST_CUBIC_BASIS else 1):
                feature = 2 * power + (basis & NORMAL_SCORES_BIT)
                targets[p] = feature * d + problem.parent[slot]
                p += 1
    p = list_outliers_and_factors(problem, state, j, left_out, p, targets)
    targets[p] = j
    targets[p + 1] = RESPONSE_FEATURE * d + j
    return p


@lean_inline
def _list_terms(parents: np.ndarray, count: int, first_row: int, rows: int, d: int, targets: np.ndarray) -> None:
    """Fill `targets` with the features of the first `count` of `parents`, then those of `rows` candidate outliers."""
    for feature in range(PARENT_FEATURES):
        block = targets[feature * count :]
        for c in range(count):
            block[c] = feature * d + parents[c]
    for row in range(rows):
        targets[PARENT_FEATURES * count + row] = FEATURES_PER_VARIABLE * d + first_row + row


@lean_inline
def log_bayes_factors(left: np.ndarray, size: int, before: tuple[Any, Any], prior: Prior, j: int, r: float) -> None:
    """Turn left[y, t], which is R(F + t) for response y, into left[0, t] = log B(t|F) before t's penalty.

    `before` holds R(F) for both responses, and r is 1 unless j is a category. With w_y as response y's share of m(F),
    that factor is

        sum over y of  w_y [(1 + g R_y(F + t)) / (1 + g R_y(F))]^(-r (n* - 1) / 2)

    Working with these ratios keeps the logarithms small enough for single precision.
    """
    power = single(r * likelihood_power(prior.n))
    g = single(prior.g)
    size = padded(size, LANES)
    scales = ONE / shrunk_residual(g, before[0]), ONE / shrunk_residual(g, before[1])
    log_odds_of_scores = single(prior.for_scores[j]) - log_gain(power, scales[1] / scales[0])
    log_shares = -log_sum(ZERO, log_odds_of_scores), -log_sum(ZERO, -log_odds_of_scores)
    for y in range(RESPONSES):
        own = left[y]
        scale = scales[y]
        log_share = log_shares[y]
        for t in range(size):
            own[t] = log_share + log_gain(power, shrunk_residual(g, floored(own[t])) * scale)
    values = left[0]
    scores = left[1]
    for t in range(size):
        values[t] = log_sum(values[t], scores[t])


@lean_inline
def terms_to_score(width: int, outlier_candidates: int, only: int) -> tuple[int, int, int, int]:
    """Return the first term and the number of candidates from there, and the first row and the number of rows."""
    first_term = 0 if only == NONE else only
    end_term = width + outlier_candidates if only == NONE else only + 1
    count = max(min(end_term, width) - first_term, 0)
    return first_term, count, max(first_term - width, 0), end_term - first_term - count


@lean_inline
def _store(factors: np.ndarray, count: int, penalty: Any, entries: np.ndarray) -> None:
    """Write `count` log Bayes factors into a score vector, less the penalty of their columns."""
    for t in range(count):
        entries[t] = factors[t] - penalty


@lean_inline
def score_numbers(
    problem: Problem, prior: Prior, state: State, j: int, only: int, log_bf: np.ndarray, workspace: Workspace
) -> None:
    """Write log B(t|F) into `log_bf`, which is laid out as j's score vectors are, in a problem with no category.

    If `only` is NONE, it scores every term against the whole family. Otherwise `only` is one of the family's own
    terms, and just that one is scored, against the family without it. `workspace.fit` receives that family's fit.
    """
    work = workspace.work
    targets = workspace.targets
    left = workspace.weights
    d = len(state.fits)
    width = candidate_count(problem, j)
    design = problem.design_of[j]

    first_term, count, first_row, rows = terms_to_score(width, state.is_outlier.shape[1], only)

    p = _list_family(problem, state, j, only, targets)
    own = p + RESPONSES
    first_row_target = own + PARENT_FEATURES * count
    size = first_row_target + rows
    if len(problem.gram) and only == NONE and count == d - 1:
        fill_products(problem, design, targets, own, own, work)
        for a in range(own):
            copy_products_with_all(problem.gram[design, targets[a]], j, d, work[a, own:])
    else:
        _list_terms(problem.parent[problem.start[j] + first_term :], count, first_row, rows, d, targets[own:])
        fill_products(problem, design, targets, own, size, work)

    take_out_family(work, p, RESPONSES, padded(size, STRIDE), workspace.ridge)
    before = floored(work[p, p]), floored(work[p + 1, p + 1])
    if count:
        left_after_edges(work, p, 2 * count, workspace.sums, left)
    if rows:
        left_after_outliers(work, p, first_row_target, rows, left, BASES * count)
    log_bayes_factors(left, BASES * count + rows, before, prior, j, 1.0)

    # The outliers follow the last basis, and have one column each.
    per_column = column_penalty(single(prior.g))
    for block in range(BASES + 1):
        is_edge = block < BASES
        penalty = single(CUBIC_COLUMNS if FIRST_CUBIC_BASIS <= block < BASES else 1) * per_column
        entries = log_bf[block * width + (first_term if is_edge else first_row) :]
        _store(left[0, block * count :], count if is_edge else rows, penalty, entries)
    workspace.fit[0] = before[0]
    workspace.fit[1] = before[1]
    workspace.fit[2] = p
