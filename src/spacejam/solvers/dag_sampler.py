"""Gibbs sampling of additive DAGs, from inner products of features alone.

A variable's *family* is a set of terms: parents, each with one of four kinds of function, and outlying rows, each
with a shift of its own. Tables hold the log Bayes factor of every possible term given the rest of the family, and
are refreshed when it changes. A chain keeps returning to the same families, so their tables are
remembered. Only candidate pairs have entries, so nothing here is d by d unless they all are.
Scoring and moves share this file because Numba's cache watches only the file of the function that is called.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import float32, int32
from numba.extending import intrinsic

from spacejam.solvers.jit import inline, lean_helper, lean_inline, lean_kernel

# A variable's features: the three powers of an orthonormal cubic, each in its values and then in its normal scores;
# last, its scores as a response. Feature f of variable j has the number f d + j.
FEATURES, SCORES, RESPONSE = 7, 1, 6
KINDS, CUBIC = 4, 2  # a line in the values or in the scores, then a cubic in either
NO_EDGE = 2 * KINDS  # a pair's last choice, after each kind in each direction
MOST_PARENTS, MOST_OUTLIERS = 10, 5
MOST_TERMS = MOST_PARENTS + MOST_OUTLIERS
MOST_COLUMNS = 3 * MOST_PARENTS + MOST_OUTLIERS
NONE: Any = np.int64(-1)  # Numba compiles a function again for each plain constant that it is called with
GOLDEN = np.uint64(0x9E3779B97F4A7C15)

# One double in a formula halves the speed of its loop.
single: Any = np.float32
ZERO, ONE, LOG_2, LARGEST = single(0), single(1), single(np.log(2)), single(60)
RIDGE = single(1e-6)  # keeps collinear features apart
STRIDE = 32  # loops run on to a multiple of this, over numbers that nothing reads, and so stay in vector code


class Problem(NamedTuple):
    features: np.ndarray  # (7 d + rows that may be outliers, n), in single precision; empty if there is a Gram matrix
    gram: np.ndarray  # their inner products; empty if that would be too large
    start: np.ndarray  # variable j's candidate parents fill the slots start[j] to start[j + 1]
    parent: np.ndarray  # by slot
    mirror: np.ndarray  # the slot of the reversed edge
    rising: np.ndarray  # 1 where the pair's rank correlation is positive


class Prior(NamedTuple):
    n: float  # the rows that the data count for
    g: float  # Zellner's
    for_scores: np.ndarray  # by variable: the log odds that its scores are modelled, not its values
    edge: np.ndarray  # (2, KINDS): the odds of an edge, by `rising` and kind
    outlier: np.ndarray  # the odds of a shift, by row
    next_parent: np.ndarray  # multiplies an edge's odds, by the parents that the child has already
    next_child: np.ndarray  # the same, by the children that the parent has already


class State(NamedTuple):
    kind: np.ndarray  # by slot, or NONE
    slots: np.ndarray  # (d, MOST_PARENTS): those in use, in order
    n_parents: np.ndarray
    n_children: np.ndarray
    shifted: np.ndarray  # (d, rows)
    shifts: np.ndarray  # (d, MOST_OUTLIERS): the same rows, in order
    n_shifts: np.ndarray
    edge_odds: np.ndarray  # by slot: the odds of an edge of any kind, but for the priors on degrees
    shift_odds: np.ndarray  # (d, rows)
    fits: np.ndarray  # (d, 3): the unexplained share of the values and of the scores, and the columns used
    adjacent: np.ndarray  # at a pair's first slot: the summed conditional probabilities of an edge either way


class Memory(NamedTuple):
    """Each variable's recent families. A *table* has an entry for each kind and candidate, then one for each row."""

    keys: np.ndarray  # (d, kept)
    last_used: np.ndarray  # (d, kept)
    current: np.ndarray  # which of them is the variable's family now
    gain: np.ndarray  # all the tables of log Bayes factors, end to end
    fits: np.ndarray  # (d, kept, 3): as in State


class Space(NamedTuple):
    """Scratch arrays, so that the kernels allocate nothing."""

    work: np.ndarray
    targets: np.ndarray
    sums: np.ndarray
    weights: np.ndarray
    odds: np.ndarray
    order: np.ndarray
    queue: np.ndarray
    seen: np.ndarray
    random: np.ndarray
    memory: Memory


def empty_state(problem: Problem, rows: int) -> State:
    d, slots = len(problem.start) - 1, len(problem.parent)
    return State(
        np.full(slots, NONE, np.int8),
        np.zeros((d, MOST_PARENTS), np.int64),
        np.zeros(d, np.int64),
        np.zeros(d, np.int64),
        np.zeros((d, rows), np.bool_),
        np.zeros((d, MOST_OUTLIERS), np.int64),
        np.zeros(d, np.int64),
        np.zeros(slots, np.float32),
        np.zeros((d, rows), np.float32),
        np.zeros((d, 3)),
        np.zeros(slots),
    )


def families_kept(entries: float) -> int:
    """As many as fit in 200 MB, within limits. The number changes only the speed."""
    return int(np.clip(200e6 / (4 * entries), 6, 32))


def _aligned(rows: int, least: int) -> np.ndarray:
    """Rows of singles, each of which starts a cache line."""
    length = -(-least // 16) * 16
    block = np.zeros(rows * length + 16, np.float32)
    return block[-block.ctypes.data % 64 // 4 :][: rows * length].reshape(rows, length)


def scratch_space(problem: Problem, rows: int) -> Space:
    d, widest = len(problem.start) - 1, np.diff(problem.start).max()
    size, entries = MOST_COLUMNS + 2 + 6 * widest + rows + 2 * STRIDE, KINDS * len(problem.parent) + d * rows
    kept = families_kept(entries)
    memory = Memory(
        np.zeros((d, kept), np.uint64),
        np.zeros((d, kept), np.int64),
        np.zeros(d, np.int64),
        np.zeros(kept * entries + STRIDE, np.float32),
        np.empty((d, kept, 3), np.float32),
    )
    return Space(
        _aligned(MOST_COLUMNS + 2, size),
        np.empty(size, np.uint32),
        _aligned(6, 2 * widest + STRIDE),
        _aligned(2, size),
        np.empty(NO_EDGE + 1),
        np.arange(d),
        np.empty(d, np.int64),
        np.zeros(d, np.bool_),
        np.zeros(1, np.uint64),
        memory,
    )


def _bit_cast(_: Any, value: Any) -> Any:
    """A single's bits as an integer, or the reverse."""
    result = int32 if value == float32 else float32
    return result(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(result))


_reinterpret: Any = intrinsic(_bit_cast)


@lean_inline
def _log(x: Any) -> Any:
    """The C library's log and exp would stop a loop from being vectorised."""
    bits = _reinterpret(x)
    exponent = np.int32(bits - 0x3F3504F3) >> 23  # leaves a mantissa within a factor of root 2 from 1
    mantissa = _reinterpret(np.int32(bits - (exponent << 23)))
    z = (mantissa - ONE) / (mantissa + ONE)
    zz = z * z
    series = single(2) + zz * (single(2 / 3) + zz * (single(2 / 5) + zz * single(2 / 7)))
    return single(np.int32(exponent)) * LOG_2 + z * series


@lean_inline
def _exp(x: Any) -> Any:
    """Of x brought within LARGEST of 0."""
    x = x if x > -LARGEST else -LARGEST
    x = x if x < LARGEST else LARGEST
    biased = np.int32(x * (ONE / LOG_2) + single(127.5))
    r = x - (single(biased) - single(127)) * LOG_2
    series = ONE + r * (ONE + r * (single(1 / 2) + r * (single(1 / 6) + r * (single(1 / 24) + r * single(1 / 120)))))
    return series * _reinterpret(np.int32(biased << 23))


@lean_inline
def _log_sum(a: Any, b: Any) -> Any:
    return (a if a > b else b) + _log(ONE + _exp(-abs(a - b)))


@lean_inline
def _scrambled(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@lean_inline
def _uniform(counter: np.ndarray) -> float:
    """SplitMix64 (Steele, Lea and Flood 2014). Numba's own generator took a fifth of the sampler's time."""
    counter[0] += GOLDEN
    return np.int64(_scrambled(counter[0]) >> np.uint64(11)) / 2.0**53


@lean_inline
def _floored(x: float) -> float:
    return x if x > RIDGE else RIDGE


@lean_inline
def _padded(size: int) -> int:
    return (size + STRIDE - 1) & -STRIDE


@lean_inline
def _table(problem: Problem, state: State, j: int, memory: Memory) -> int:
    """Where that of j's current family starts."""
    rows, kept = state.shifted.shape[1], memory.keys.shape[1]
    size = KINDS * (problem.start[j + 1] - problem.start[j]) + rows
    return kept * (KINDS * problem.start[j] + rows * j) + memory.current[j] * size


@inline
def _dot(a: np.ndarray, b: np.ndarray) -> Any:
    """The one sum that may be reordered, as it would not vectorise otherwise."""
    total = ZERO
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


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
                work[a, t] = _dot(features[targets[a]], other)


@lean_inline
def _copy(source: np.ndarray, to: np.ndarray, size: int) -> None:
    for t in range(size):
        to[t] = source[t]


@lean_inline
def _products_with_all(known: np.ndarray, j: int, d: int, line: np.ndarray) -> None:
    """A row of the Gram matrix without j's features and the responses, copied in runs."""
    _copy(known, line, j)
    for f in range(RESPONSE):
        _copy(known[f * d + j + 1 :], line[f * (d - 1) + j :], d - 1)
    _copy(known[FEATURES * d :], line[RESPONSE * (d - 1) :], len(known) - FEATURES * d)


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
    one, two, three, size = p + 2, p + 2 + count, p + 2 + 2 * count, (count + 7) & -8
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
    values, scores, size = left[0, to:], left[1, to:], (rows + 7) & -8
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
    power, g, size = single(0.5 * (prior.n - 1)), single(prior.g), (size + 7) & -8
    scales = ONE / (ONE + g * before[0]), ONE / (ONE + g * before[1])
    lead = power * _log(scales[1] / scales[0]) + single(prior.for_scores[j])
    shares = -_log_sum(ZERO, lead), -_log_sum(ZERO, -lead)  # the log of each response's part in the family's evidence
    for y in range(2):
        own, scale, share = left[y], scales[y], shares[y]
        for t in range(size):
            own[t] = share - power * _log((ONE + g * _floored(own[t])) * scale)
    values, scores = left[0], left[1]
    for t in range(size):
        values[t] = _log_sum(values[t], scores[t])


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

    _take_out_family(work, p, _padded(at_rows + rows))
    before = _floored(work[p, p]), _floored(work[p + 1, p + 1])
    if count:
        _add_cubics(work, p, 2 * count, space.sums, left)
    if rows:
        _add_shifts(work, p, at_rows, rows, left, KINDS * count)
    _gains(left, KINDS * count + rows, before, prior, j)
    table, column_price = memory.gain[_table(problem, state, j, memory) :], single(0.5) * _log(ONE + single(prior.g))
    for k in range(KINDS + 1):
        gains, entries = left[0, k * count :], table[k * width + (low if k < KINDS else low_row) :]
        price = single(3 if CUBIC <= k < KINDS else 1) * column_price
        for t in range(count if k < KINDS else rows):
            entries[t] = gains[t] - price
    if only == NONE:
        fit = memory.fits[j, memory.current[j]]
        fit[0], fit[1], fit[2] = before[0], before[1], p


@lean_inline
def _term(problem: Problem, state: State, j: int, place: int) -> int:
    """The term at that place in j's family."""
    if place < state.n_parents[j]:
        return state.slots[j, place] - problem.start[j]
    return problem.start[j + 1] - problem.start[j] + state.shifts[j, place - state.n_parents[j]]


@lean_inline
def _recall(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Make the table of j's family current. A new one takes the place of the one longest unused."""
    memory, key = space.memory, _scrambled(np.uint64(_reinterpret(single(prior.n))))
    key = _scrambled(key + np.uint64(_reinterpret(single(prior.g))))
    for slot in state.slots[j, : state.n_parents[j]]:
        key = _scrambled(key + np.uint64(KINDS * slot + state.kind[slot]))
    for row in state.shifts[j, : state.n_shifts[j]]:
        key = _scrambled(key + np.uint64(KINDS * len(state.kind) + row))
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
            _score_terms(problem, prior, state, j, NONE if place < 0 else _term(problem, state, j, place), space)
    memory.current[j], last_used[kept] = kept, now


@lean_helper
def _refresh(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Bring j's table and odds up to date with its family and the prior."""
    _recall(problem, prior, state, j, space)
    first, width, rows = problem.start[j], problem.start[j + 1] - problem.start[j], state.shifted.shape[1]
    gain, factors = space.memory.gain[_table(problem, state, j, space.memory) :], space.weights[0]
    for t in range((KINDS * width + rows + 7) & -8):
        factors[t] = _exp(gain[t])
    edge_odds, rising = state.edge_odds[first:], problem.rising[first:]
    f0, f1, f2, f3, down, up = factors, factors[width:], factors[2 * width :], factors[3 * width :], *_edge_prior(prior)
    for c in range(width):
        if_falling = f0[c] * down[0] + f1[c] * down[1] + f2[c] * down[2] + f3[c] * down[3]
        if_rising = f0[c] * up[0] + f1[c] * up[1] + f2[c] * up[2] + f3[c] * up[3]
        edge_odds[c] = if_rising if rising[c] else if_falling
    shift_odds, block = state.shift_odds[j], factors[KINDS * width :]
    for row in range(rows):
        shift_odds[row] = block[row] * prior.outlier[row]


@lean_inline
def _edge_prior(prior: Prior) -> tuple[Any, Any]:
    """By kind, for a falling pair and for a rising one, as numbers that can stay in registers."""
    down, up = prior.edge[0], prior.edge[1]
    return (
        (single(down[0]), single(down[1]), single(down[2]), single(down[3])),
        (single(up[0]), single(up[1]), single(up[2]), single(up[3])),
    )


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
def _draw(odds: np.ndarray, size: int, counter: np.ndarray) -> int:
    """One of the first `size` choices, in proportion to its odds."""
    total, last = 0.0, 0
    for choice in range(size):
        total += odds[choice]
    point = total * _uniform(counter)
    for choice in range(size):
        if odds[choice] > 0:
            point, last = point - odds[choice], choice
            if point < 0:
                break
    return last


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
        gain = space.memory.gain[_table(problem, state, child, space.memory) + own - first :]
        for k in range(KINDS):
            odds[KINDS * way + k] = gain[k * width]
            top = max(top, gain[k * width] if weight else 0.0)
    odds[NO_EDGE] = _exp(single(-top))
    for c in range(NO_EDGE):
        odds[c] = (forward if c < KINDS else backward) * edge[c % KINDS] * _exp(single(odds[c] - top))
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
        choice = _draw(space.odds, choices, space.random)
        if choice < KINDS and not into and _makes_cycle(problem, state, j, k, space):
            forward = 0.0
        elif KINDS <= choice < NO_EDGE and not out and _makes_cycle(problem, state, k, j, space):
            backward = 0.0
        else:
            break
        choices, counted = NO_EDGE + 1, 1.0
    for child, own, new in (
        (j, slot, choice if choice < KINDS else NONE),
        (k, back, choice - KINDS if KINDS <= choice < NO_EDGE else NONE),
    ):
        if new != kind[own]:
            _set_edge(problem, state, child, own, new)
            _refresh(problem, prior, state, child, space)


@lean_inline
def _redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Those of j with each later candidate. Most stay empty, so one random number decides how many in a row do."""
    kind, edge_odds, n_parents, n_children = state.kind, state.edge_odds, state.n_parents, state.n_children
    next_parent, next_child, adjacent = prior.next_parent, prior.next_child, state.adjacent
    all_empty, limit = 1.0, _uniform(space.random)
    for slot in range(np.uint64(problem.start[j]), np.uint64(problem.start[j + 1])):
        k, back = np.uint64(problem.parent[slot]), np.uint64(problem.mirror[slot])
        if back < slot:
            continue
        if kind[slot] == NONE and kind[back] == NONE:
            forward = next_parent[np.uint64(n_parents[j])] * next_child[np.uint64(n_children[k])]
            backward = next_parent[np.uint64(n_parents[k])] * next_child[np.uint64(n_children[j])]
            empty = 1 / (1 + forward * edge_odds[slot] + backward * edge_odds[back])
            adjacent[slot] += 1 - empty
            all_empty *= empty
            if all_empty > limit:
                continue
            all_empty, limit = 1.0, _uniform(space.random)
        _redraw_pair(problem, prior, state, j, np.int64(slot), space)


@lean_inline
def _redraw_shifts(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """As for pairs, one random number decides how many rows in a row stay as they are."""
    shifted, odds, room = state.shifted[j], state.shift_odds[j], state.n_shifts[j] < MOST_OUTLIERS
    against, limit = 1.0, 1 / _uniform(space.random)
    for row in range(len(shifted)):
        if shifted[row]:
            against *= 1 + 1 / odds[row]
        elif room:
            against *= 1 + odds[row]
        if against > limit:
            _flip_shift(state, j, row)
            _refresh(problem, prior, state, j, space)
            against, limit, room = 1.0, 1 / _uniform(space.random), state.n_shifts[j] < MOST_OUTLIERS


@lean_inline
def _swap_term(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Put any term in the place of one of j's. Two that explain the same thing would seldom trade places otherwise."""
    shifted, first, width = state.shifted[j], problem.start[j], problem.start[j + 1] - problem.start[j]
    terms = state.n_parents[j] + state.n_shifts[j]
    if not terms:
        return
    old = _term(problem, state, j, int(_uniform(space.random) * terms))
    if old < width:
        _set_edge(problem, state, j, first + old, NONE)
    else:
        _flip_shift(state, j, old - width)
    _refresh(problem, prior, state, j, space)
    weights, odds, size = space.weights[0], space.weights[1], KINDS * width + len(shifted)
    gain, next_parent = (
        space.memory.gain[_table(problem, state, j, space.memory) :],
        prior.next_parent[state.n_parents[j]],
    )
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
            odds[t] = weights[t] * _exp(gain[t] - top)
        choice = _draw(odds, size, space.random)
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
    _refresh(problem, prior, state, j, space)


@lean_kernel
def sweeps(
    problem: Problem, prior: Prior, state: State, space: Space, swaps: float, seed: int, draws: np.ndarray
) -> None:
    """In each sweep, redraw every term once, and try a swap in the share `swaps` of the families.

    `draws` is (sweeps, d, MOST_PARENTS), and receives each DAG's edges as KINDS * slot + kind, padded with NONE.
    """
    order, space.random[0] = space.order, seed
    for j in order:
        _refresh(problem, prior, state, j, space)
    for draw in draws:
        for place in range(len(order)):
            other = int(_uniform(space.random) * (place + 1))
            order[place], order[other] = order[other], order[place]
        for j in order:
            _redraw_pairs(problem, prior, state, j, space)
            _redraw_shifts(problem, prior, state, j, space)
            if _uniform(space.random) < swaps:
                _swap_term(problem, prior, state, j, space)
        for j in order:
            for place, slot in enumerate(state.slots[j]):
                draw[j, place] = KINDS * slot + state.kind[slot] if place < state.n_parents[j] else NONE
    for j in order:
        _copy(space.memory.fits[j, space.memory.current[j]], state.fits[j], 3)
