"""The log Bayes factor of every possible term given the rest of a family, from inner products of features alone.

A chain keeps returning to the same families, so their tables are remembered.
"""

from typing import Any

import numpy as np

from spacejam.solvers.dag_state import (
    CUBIC,
    FEATURES,
    KINDS,
    NONE,
    RESPONSE,
    SCORES,
    Memory,
    Prior,
    Problem,
    Space,
    State,
)
from spacejam.solvers.jit import lean_helper, lean_inline
from spacejam.solvers.quick_math import (
    LANES,
    ONE,
    STRIDE,
    ZERO,
    copy,
    dot,
    exp,
    log,
    log_sum,
    padded,
    reinterpret,
    scrambled,
    single,
)

RIDGE = single(1e-6)  # keeps collinear features apart


@lean_inline
def _floored(x: float) -> float:
    return x if x > RIDGE else RIDGE


@lean_inline
def table_start(problem: Problem, state: State, j: int, memory: Memory) -> int:
    """Where that of j's current family starts."""
    rows, kept = state.shifted.shape[1], memory.keys.shape[1]
    size = KINDS * (problem.start[j + 1] - problem.start[j]) + rows
    return kept * (KINDS * problem.start[j] + rows * j) + memory.current[j] * size


@lean_inline
def term_at(problem: Problem, state: State, j: int, place: int) -> int:
    """The term at that place in j's family."""
    if place < state.n_parents[j]:
        return state.slots[j, place] - problem.start[j]
    return problem.start[j + 1] - problem.start[j] + state.shifts[j, place - state.n_parents[j]]


@lean_inline
def _products(problem: Problem, targets: np.ndarray, own: int, size: int, work: np.ndarray) -> None:
    """Of the first `own` targets with all of them."""
    features, gram = problem.features, problem.gram
    if len(gram):
        for a in range(own):
            known, line = gram[targets[a]], work[a]
            for t in range(size):
                line[t] = known[targets[t]]
    else:
        for t in range(size):  # outermost, so that each is fetched from memory once
            other = features[targets[t]]
            for a in range(own):
                work[a, t] = dot(features[targets[a]], other)


@lean_inline
def _products_with_all(known: np.ndarray, j: int, d: int, line: np.ndarray) -> None:
    """A row of the Gram matrix without j's features and the responses, copied in runs."""
    copy(known, line, j)
    for f in range(RESPONSE):
        copy(known[f * d + j + 1 :], line[f * (d - 1) + j :], d - 1 - j * (f == RESPONSE - 1))
    copy(known[FEATURES * d :], line[RESPONSE * (d - 1) :], len(known) - FEATURES * d)


@lean_inline
def _take_out_family(work: np.ndarray, p: int, size: int) -> None:
    """Cholesky's steps, which take the first p targets out of the two responses and all the rest."""
    for a in range(p + 2):
        line = work[a]
        line[a] = ONE + RIDGE
        for b in range(min(a, p)):
            earlier, overlap = work[b], work[b, a]
            for t in range(size):
                line[t] -= overlap * earlier[t]
        if a < p:
            scale = ONE / np.sqrt(_floored(line[a]))
            for t in range(size):
                line[t] *= scale


@lean_inline
def _add_cubics(work: np.ndarray, p: int, count: int, sums: np.ndarray, left: np.ndarray) -> None:
    """What each response would have left after each of `count` lines, and then after each whole cubic.

    Rows p and p + 1 of `work` hold what is left of the products with the responses.
    """
    one, two, three, size = p + 2, p + 2 + count, p + 2 + 2 * count, padded(count, LANES)
    s00, s11, s22, s10, s20, s21 = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for c in range(size):
        s00[c] = s11[c] = s22[c] = ONE + RIDGE
        s10[c] = s20[c] = s21[c] = ZERO
    for a in range(p):
        w0, w1, w2 = work[a, one:], work[a, two:], work[a, three:]
        for c in range(size):
            x0, x1, x2 = w0[c], w1[c], w2[c]
            s00[c] -= x0 * x0
            s10[c] -= x1 * x0
            s20[c] -= x2 * x0
            s11[c] -= x1 * x1
            s21[c] -= x2 * x1
            s22[c] -= x2 * x2
    for c in range(size):  # each 3 by 3 matrix as L D L', with 1 / D on the diagonal
        i0 = ONE / _floored(s00[c])
        l1, l2 = s10[c] * i0, s20[c] * i0
        i1, cross = ONE / _floored(s11[c] - l1 * s10[c]), s21[c] - l2 * s10[c]
        s22[c] = ONE / _floored(s22[c] - l2 * s20[c] - cross * cross * i1)
        s00[c], s11[c], s10[c], s20[c], s21[c] = i0, i1, l1, l2, cross * i1
    for y in range(2):
        r0, r1, r2, before = work[p + y, one:], work[p + y, two:], work[p + y, three:], work[p + y, p + y]
        line, cubic = left[y], left[y, count:]
        for c in range(size):
            line[c] = before - r0[c] * r0[c] * s00[c]
        for c in range(size):
            second = r1[c] - s10[c] * r0[c]
            third = r2[c] - s20[c] * r0[c] - s21[c] * second
            cubic[c] = before - r0[c] * r0[c] * s00[c] - second * second * s11[c] - third * third * s22[c]


@lean_inline
def _add_shifts(work: np.ndarray, p: int, at: int, rows: int, left: np.ndarray, to: int) -> None:
    """The same for the rows whose features start at `at`."""
    values, scores, size = left[0, to:], left[1, to:], padded(rows, LANES)
    for row in range(size):
        scores[row] = ONE + RIDGE
    for a in range(p):
        line = work[a, at:]
        for row in range(size):
            scores[row] -= line[row] * line[row]
    with_values, with_scores, before = work[p, at:], work[p + 1, at:], (work[p, p], work[p + 1, p + 1])
    for row in range(size):
        inverse = ONE / _floored(scores[row])
        values[row] = before[0] - with_values[row] * with_values[row] * inverse
        scores[row] = before[1] - with_scores[row] * with_scores[row] * inverse


@lean_inline
def _gains(left: np.ndarray, size: int, before: tuple[Any, Any], prior: Prior, j: int) -> None:
    """Turn left[0] into log Bayes factors, summed over both responses, before the price of the terms' columns."""
    power, g, size = single(0.5 * (prior.n - 1)), single(prior.g), padded(size, LANES)
    scales = ONE / (ONE + g * before[0]), ONE / (ONE + g * before[1])
    lead = power * log(scales[1] / scales[0]) + single(prior.for_scores[j])
    shares = -log_sum(ZERO, lead), -log_sum(ZERO, -lead)  # the log of each response's part in the family's evidence
    for y in range(2):
        own, scale, share = left[y], scales[y], shares[y]
        for t in range(size):
            own[t] = share - power * log((ONE + g * _floored(own[t])) * scale)
    values, scores = left[0], left[1]
    for t in range(size):
        values[t] = log_sum(values[t], scores[t])


@lean_inline
def _score_terms(problem: Problem, prior: Prior, state: State, j: int, only: int, space: Space) -> None:
    """Fill j's table with the gain from each further term or, if `only` is one of its own, redo that one.

    Terms are numbered from 0: j's slots, then the rows.
    """
    work, targets, left, memory = space.work, space.targets, space.weights, space.memory
    parent, kind, d = problem.parent, state.kind, len(state.fits)
    first, width = problem.start[j], problem.start[j + 1] - problem.start[j]
    low, high = (only, only + 1) if only != NONE else (0, width + state.shifted.shape[1])
    count = max(min(high, width) - low, 0)
    rows, low_row, p = high - low - count, max(low - width, 0), 0

    # The targets are the family's own p features, the two responses, and the features of the terms to be scored.
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - first != only:
            for power in range(3 if kind[slot] >= CUBIC else 1):
                targets[p] = (2 * power + (kind[slot] & SCORES)) * d + parent[slot]
                p += 1
    for row in state.shifts[j, : state.n_shifts[j]]:
        if width + row != only:
            targets[p] = FEATURES * d + row
            p += 1
    targets[p], targets[p + 1] = j, RESPONSE * d + j
    at_rows = p + 2 + RESPONSE * count
    if len(problem.gram) and only == NONE and count == d - 1:
        _products(problem, targets, p + 2, p + 2, work)
        for a in range(p + 2):
            _products_with_all(problem.gram[targets[a]], j, d, work[a, p + 2 :])
    else:
        candidates = parent[first + low :]
        for f in range(RESPONSE):
            block = targets[p + 2 + f * count :]
            for c in range(count):
                block[c] = f * d + candidates[c]
        for row in range(rows):
            targets[at_rows + row] = FEATURES * d + low_row + row
        _products(problem, targets, p + 2, at_rows + rows, work)

    _take_out_family(work, p, padded(at_rows + rows, STRIDE))
    before = _floored(work[p, p]), _floored(work[p + 1, p + 1])
    if count:
        _add_cubics(work, p, 2 * count, space.sums, left)
    if rows:
        _add_shifts(work, p, at_rows, rows, left, KINDS * count)
    _gains(left, KINDS * count + rows, before, prior, j)
    table = memory.gain[table_start(problem, state, j, memory) :]
    column_price = single(0.5) * log(ONE + single(prior.g))
    for k in range(KINDS + 1):
        gains, entries = left[0, k * count :], table[k * width + (low if k < KINDS else low_row) :]
        price = single(3 if CUBIC <= k < KINDS else 1) * column_price
        for t in range(count if k < KINDS else rows):
            entries[t] = gains[t] - price
    if only == NONE:
        fit = memory.fits[j, memory.current[j]]
        fit[0], fit[1], fit[2] = before[0], before[1], p


@lean_inline
def _recall(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Make the table of j's family current. A new one takes the place of the one longest unused.

    A table depends on the prior only through g and n, since `for_scores` is a multiple of n.
    """
    memory, key = space.memory, scrambled(np.uint64(reinterpret(single(prior.n))))
    key = scrambled(key + np.uint64(reinterpret(single(prior.g))))
    for slot in state.slots[j, : state.n_parents[j]]:
        key = scrambled(key + np.uint64(KINDS * slot + state.kind[slot]))
    for row in state.shifts[j, : state.n_shifts[j]]:
        key = scrambled(key + np.uint64(KINDS * len(state.kind) + row))
    keys, last_used, kept = memory.keys[j], memory.last_used[j], NONE
    now = last_used[memory.current[j]] + 1
    for k in range(len(keys)):
        kept = k if keys[k] == key else kept
    if kept == NONE:
        kept, oldest = 0, now
        for k in range(len(keys)):
            kept, oldest = (k, last_used[k]) if last_used[k] < oldest else (kept, oldest)
        memory.current[j], keys[kept] = kept, key
        for place in range(-1, state.n_parents[j] + state.n_shifts[j]):
            _score_terms(problem, prior, state, j, NONE if place < 0 else term_at(problem, state, j, place), space)
    memory.current[j], last_used[kept] = kept, now


@lean_helper
def refresh(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Bring j's table and odds up to date with its family and the prior."""
    _recall(problem, prior, state, j, space)
    first, width, rows = problem.start[j], problem.start[j + 1] - problem.start[j], state.shifted.shape[1]
    gain, factors = space.memory.gain[table_start(problem, state, j, space.memory) :], space.weights[0]
    for t in range(padded(KINDS * width + rows, LANES)):
        factors[t] = exp(gain[t])
    edge_odds, rising = state.edge_odds[first:], problem.rising[first:]
    f0, f1, f2, f3 = factors, factors[width:], factors[2 * width :], factors[3 * width :]
    down, up = _singles(prior.edge[0]), _singles(prior.edge[1])
    for c in range(width):
        if_falling = f0[c] * down[0] + f1[c] * down[1] + f2[c] * down[2] + f3[c] * down[3]
        if_rising = f0[c] * up[0] + f1[c] * up[1] + f2[c] * up[2] + f3[c] * up[3]
        edge_odds[c] = if_rising if rising[c] else if_falling
    shift_odds, block = state.shift_odds[j], factors[KINDS * width :]
    for row in range(rows):
        shift_odds[row] = block[row] * prior.outlier[row]


@lean_inline
def _singles(by_kind: np.ndarray) -> tuple[Any, Any, Any, Any]:
    """As numbers that can stay in registers."""
    return single(by_kind[0]), single(by_kind[1]), single(by_kind[2]), single(by_kind[3])
