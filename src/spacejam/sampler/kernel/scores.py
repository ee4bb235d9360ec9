"""The log Bayes factor of every term, given the rest of a variable's family.

Under Zellner's g-prior, and summed over the two responses, the evidence of a family is

    m(F) = (1 + g)^((n* - 1 - p) / 2) [ (1 + g R_values)^(-(n* - 1) / 2) + e^(n* J) (1 + g R_scores)^(-(n* - 1) / 2) ]

and a term's Bayes factor is B(t|F) = m(F + t) / m(F).

Within one child, terms are numbered from 0: its candidate parents in the order of their slots, then the suspect rows.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, ONE, STRIDE, ZERO, log, log_sum, padded, single
from spacejam.sampler.kernel.regression import (
    copy_products_with_all,
    fill_products,
    floored,
    left_after_edges,
    left_after_shifts,
    take_out_family,
)
from spacejam.sampler.kernel.state import (
    CUBIC_COLUMNS,
    FEATURES_PER_VARIABLE,
    FIRST_CUBIC_KIND,
    KINDS,
    NONE,
    NORMAL_SCORES_BIT,
    PARENT_FEATURES,
    RESPONSE_FEATURE,
    RESPONSES,
    Memory,
    Prior,
    Problem,
    Space,
    State,
)
from spacejam.solvers.jit import lean_inline


@lean_inline
def candidate_count(problem: Problem, j: int) -> int:
    """Return the number of j's candidate parents."""
    return problem.start[j + 1] - problem.start[j]


@lean_inline
def table_start(problem: Problem, state: State, j: int, memory: Memory) -> int:
    """Return the place in `memory.gain` at which the table of j's current family starts."""
    rows = state.shifted.shape[1]
    families_kept = memory.keys.shape[1]
    entries_before_j = KINDS * problem.start[j] + rows * j
    table_size = KINDS * candidate_count(problem, j) + rows
    return families_kept * entries_before_j + memory.current[j] * table_size


@lean_inline
def term_at(problem: Problem, state: State, j: int, place: int) -> int:
    """Return the number of the term at that place in j's family, which lists its parents and then its shifts."""
    if place < state.n_parents[j]:
        return state.slots[j, place] - problem.start[j]
    return candidate_count(problem, j) + state.shifts[j, place - state.n_parents[j]]


@lean_inline
def list_shifts_and_factors(problem: Problem, state: State, j: int, left_out: int, p: int, targets: np.ndarray) -> int:
    """Add j's shifts, but for the term `left_out`, and the hidden factors to the first p targets. Return the new p."""
    for row in state.shifts[j, : state.n_shifts[j]]:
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
            kind = state.kind[slot]
            for power in range(CUBIC_COLUMNS if kind >= FIRST_CUBIC_KIND else 1):
                feature = 2 * power + (kind & NORMAL_SCORES_BIT)
                targets[p] = feature * d + problem.parent[slot]
                p += 1
    p = list_shifts_and_factors(problem, state, j, left_out, p, targets)
    targets[p] = j
    targets[p + 1] = RESPONSE_FEATURE * d + j
    return p


@lean_inline
def _list_terms(parents: np.ndarray, count: int, first_row: int, rows: int, d: int, targets: np.ndarray) -> None:
    """Fill `targets` with the features of the first `count` of `parents`, then those of `rows` suspect rows."""
    for feature in range(PARENT_FEATURES):
        block = targets[feature * count :]
        for c in range(count):
            block[c] = feature * d + parents[c]
    for row in range(rows):
        targets[PARENT_FEATURES * count + row] = FEATURES_PER_VARIABLE * d + first_row + row


@lean_inline
def log_factors(left: np.ndarray, size: int, before: tuple[Any, Any], prior: Prior, j: int, r: float) -> None:
    """Turn left[y, t], which is R(F + t) for response y, into left[0, t] = log B(t|F) before the price of t's columns.

    `before` holds R(F) for both responses, and r is 1 unless j is a category. With w_y as response y's share of m(F),
    that factor is

        sum over y of  w_y [(1 + g R_y(F + t)) / (1 + g R_y(F))]^(-r (n* - 1) / 2)

    Working with these ratios keeps the logarithms small enough for single precision.
    """
    power = single(0.5 * r * (prior.n - 1))
    g = single(prior.g)
    size = padded(size, LANES)
    scales = ONE / (ONE + g * before[0]), ONE / (ONE + g * before[1])
    log_odds_of_scores = power * log(scales[1] / scales[0]) + single(prior.for_scores[j])
    log_shares = -log_sum(ZERO, log_odds_of_scores), -log_sum(ZERO, -log_odds_of_scores)
    for y in range(RESPONSES):
        own = left[y]
        scale = scales[y]
        log_share = log_shares[y]
        for t in range(size):
            own[t] = log_share - power * log((ONE + g * floored(own[t])) * scale)
    values = left[0]
    scores = left[1]
    for t in range(size):
        values[t] = log_sum(values[t], scores[t])


@lean_inline
def terms_to_score(width: int, suspect_rows: int, only: int) -> tuple[int, int, int, int]:
    """Return the first term and the number of candidates from there, and the first row and the number of rows."""
    first_term = 0 if only == NONE else only
    end_term = width + suspect_rows if only == NONE else only + 1
    count = max(min(end_term, width) - first_term, 0)
    return first_term, count, max(first_term - width, 0), end_term - first_term - count


@lean_inline
def _store(factors: np.ndarray, count: int, price: Any, entries: np.ndarray) -> None:
    """Write `count` log factors into a table, less the price of their columns."""
    for t in range(count):
        entries[t] = factors[t] - price


@lean_inline
def score_numbers(
    problem: Problem, prior: Prior, state: State, j: int, only: int, table: np.ndarray, space: Space
) -> None:
    """Write log B(t|F) into `table`, which is laid out as j's tables are, in a problem with no category.

    If `only` is NONE, it scores every term against the whole family, and stores R(F) and p(F). Otherwise `only` is one
    of the family's own terms, and just that one is scored, against the family without it.
    """
    work = space.work
    targets = space.targets
    left = space.weights
    memory = space.memory
    d = len(state.fits)
    width = candidate_count(problem, j)
    view = problem.view_of[j]

    first_term, count, first_row, rows = terms_to_score(width, state.shifted.shape[1], only)

    p = _list_family(problem, state, j, only, targets)
    own = p + RESPONSES
    first_row_target = own + PARENT_FEATURES * count
    size = first_row_target + rows
    if len(problem.gram) and only == NONE and count == d - 1:
        fill_products(problem, view, targets, own, own, work)
        for a in range(own):
            copy_products_with_all(problem.gram[view, targets[a]], j, d, work[a, own:])
    else:
        _list_terms(problem.parent[problem.start[j] + first_term :], count, first_row, rows, d, targets[own:])
        fill_products(problem, view, targets, own, size, work)

    take_out_family(work, p, RESPONSES, padded(size, STRIDE), space.ridge)
    before = floored(work[p, p]), floored(work[p + 1, p + 1])
    if count:
        left_after_edges(work, p, 2 * count, space.sums, left)
    if rows:
        left_after_shifts(work, p, first_row_target, rows, left, KINDS * count)
    log_factors(left, KINDS * count + rows, before, prior, j, 1.0)

    # Each column divides the evidence by the root of 1 + g. The shifts follow the last kind, and have one column each.
    column_price = single(0.5) * log(ONE + single(prior.g))
    for block in range(KINDS + 1):
        is_edge = block < KINDS
        price = single(CUBIC_COLUMNS if FIRST_CUBIC_KIND <= block < KINDS else 1) * column_price
        entries = table[block * width + (first_term if is_edge else first_row) :]
        _store(left[0, block * count :], count if is_edge else rows, price, entries)
    if only == NONE:
        fit = memory.fits[j, memory.current[j]]
        fit[0] = before[0]
        fit[1] = before[1]
        fit[2] = p
