"""Gibbs sampling of additive DAGs, from inner products of features alone.

A variable's *family* is a set of terms: parents, each with one of four kinds of function, and outlying rows, each
with a shift of its own. Tables hold the log Bayes factor of every possible term given the rest of the family, and
are refreshed when it changes. A chain keeps returning to the same families, so their least-squares fits are
remembered. Only candidate pairs have entries, so nothing here is d by d unless they all are.
Scoring and moves share this file because Numba's cache watches only the file of the function that is called.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import float32, int32
from numba.extending import intrinsic

from spacejam.solvers.jit import inline, lean_inline, lean_kernel

# A variable's features: an orthonormal cubic in its values, one in its normal scores, and its scores as a response.
FEATURES, SCORES, RESPONSE = 7, 3, 6
KINDS = 4  # a line and a cubic in the values, then the same in the scores
NO_EDGE = 2 * KINDS  # a pair's last choice, after each kind in each direction
MOST_PARENTS, MOST_OUTLIERS = 10, 5
MOST_TERMS = MOST_PARENTS + MOST_OUTLIERS
MOST_COLUMNS = 3 * MOST_PARENTS + MOST_OUTLIERS
NONE: Any = np.int64(-1)  # Numba compiles a function again for each plain constant that it is called with
RIDGE = 1e-6  # keeps collinear features apart
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
UNLIKELY = 0.01  # an edge below this probability is checked for cycles only if it is drawn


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
    for_scores: (
        np.ndarray
    )  # by variable: the log odds that its scores are modelled, with their Jacobian, not its values
    edge: np.ndarray  # (2, KINDS): the odds of an edge, by `rising` and kind
    outlier: np.ndarray  # the odds of a shift, by row
    next_parent: np.ndarray  # multiplies an edge's odds, by the parents that the child has already
    next_child: np.ndarray  # the same, by the children that the parent has already


class State(NamedTuple):
    """A variable's *table* has an entry for each kind and candidate, in that order, and then one for each row."""

    kind: np.ndarray  # by slot, or NONE
    slots: np.ndarray  # (d, MOST_PARENTS): those in use, in order
    n_parents: np.ndarray
    n_children: np.ndarray
    shifted: np.ndarray  # (d, rows)
    gain: np.ndarray  # every variable's table of log Bayes factors, end to end
    edge_odds: np.ndarray  # by slot: the odds of an edge of any kind, but for the priors on degrees
    shift_odds: np.ndarray  # (d, rows)
    fits: np.ndarray  # (d, 3): the unexplained share of the values and of the scores, and the columns used
    adjacent: np.ndarray  # at a pair's first slot: the summed conditional probabilities of an edge either way


class Memory(NamedTuple):
    """The fits of each variable's most recent families."""

    keys: np.ndarray  # (d, kept)
    last_used: np.ndarray  # (d, kept)
    with_term: np.ndarray  # (kept, 2, entries): tables of what each response would have left unexplained
    without_term: np.ndarray  # (d, kept, 1 + MOST_TERMS, 2): the same for the family, then for it less each term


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
        np.zeros(KINDS * slots + d * rows, np.float32),
        np.zeros(slots, np.float32),
        np.zeros((d, rows), np.float32),
        np.zeros((d, 3)),
        np.zeros(slots),
    )


def families_kept(entries: float) -> int:
    """As many as fit in 300 MB, within limits. The number changes only the speed."""
    return int(np.clip(300e6 / (8 * entries), 6, 32))


def scratch_space(problem: Problem, rows: int) -> Space:
    d, widest = len(problem.start) - 1, np.diff(problem.start).max()
    size, entries = MOST_COLUMNS + 2 + 6 * widest + rows, KINDS * len(problem.parent) + d * rows
    kept = families_kept(entries)
    memory = Memory(
        np.zeros((d, kept), np.uint64),
        np.zeros((d, kept), np.int64),
        np.empty((kept, 2, entries), np.float32),
        np.empty((d, kept, 1 + MOST_TERMS, 2), np.float32),
    )
    return Space(
        np.empty((MOST_COLUMNS + 2, size)),
        np.empty(size, np.uint32),
        np.empty((6, widest)),
        np.empty((2, size), np.float32),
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

# The C library's log and exp stop a loop from being vectorised, and one double in a formula halves its speed.
single: Any = np.float32
ZERO, ONE, LOG_2, LARGEST = single(0), single(1), single(np.log(2)), single(60)


@lean_inline
def _log(x: Any) -> Any:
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
def _table(problem: Problem, state: State, j: int) -> int:
    """Where j's table starts."""
    return KINDS * problem.start[j] + state.shifted.shape[1] * j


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
def _add_cubics(
    work: np.ndarray, p: int, at: int, count: int, sums: np.ndarray, left: np.ndarray, to: int, width: int
) -> None:
    """What each response would have left after each candidate's line, and then after its whole cubic.

    The candidates' three features start at `at`. Rows p and p + 1 of `work` hold what is left of their products
    with the responses. The lines' results go to `left` from `to` on, and the cubics' `width` further.
    """
    one, two, three = at, at + count, at + 2 * count
    s00, s11, s22, s10, s20, s21 = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for c in range(count):
        s00[c] = s11[c] = s22[c] = 1 + RIDGE
        s10[c] = s20[c] = s21[c] = 0.0
    for a in range(p):
        w0, w1, w2 = work[a, one:], work[a, two:], work[a, three:]
        for c in range(count):
            s00[c] -= w0[c] * w0[c]
            s10[c] -= w1[c] * w0[c]
            s20[c] -= w2[c] * w0[c]
        for c in range(count):
            s11[c] -= w1[c] * w1[c]
            s21[c] -= w2[c] * w1[c]
            s22[c] -= w2[c] * w2[c]
    for c in range(count):  # each 3 by 3 matrix as L D L', with 1 / D on the diagonal
        i0 = 1 / _floored(s00[c])
        l1, l2 = s10[c] * i0, s20[c] * i0
        i1, cross = 1 / _floored(s11[c] - l1 * s10[c]), s21[c] - l2 * s10[c]
        s22[c] = 1 / _floored(s22[c] - l2 * s20[c] - cross * cross * i1)
        s00[c], s11[c], s10[c], s20[c], s21[c] = i0, i1, l1, l2, cross * i1
    for y in range(2):
        r0, r1, r2, before = work[p + y, one:], work[p + y, two:], work[p + y, three:], work[p + y, p + y]
        line, cubic = left[y, to:], left[y, to + width :]
        for c in range(count):
            after_line = before - r0[c] * r0[c] * s00[c]
            second = r1[c] - s10[c] * r0[c]
            third = r2[c] - s20[c] * r0[c] - s21[c] * second
            line[c] = _floored(after_line)
            cubic[c] = _floored(after_line - second * second * s11[c] - third * third * s22[c])


@lean_kernel
def _fit_terms(problem: Problem, state: State, j: int, only: int, kept: int, place: int, space: Space) -> None:
    """Remember the fit of j's family with each further term or, if `only` is one of its own, with that one redone.

    Terms are numbered from 0: j's slots, then the rows.
    """
    work, targets, sums, left = space.work, space.targets, space.sums, space.memory.with_term[kept]
    parent, kind, shifted = problem.parent, state.kind, state.shifted[j]
    first, width = problem.start[j], problem.start[j + 1] - problem.start[j]
    first_row, table, p = FEATURES * len(state.fits), _table(problem, state, j), 0
    low, high = (only, only + 1) if only != NONE else (0, width + len(shifted))
    count = max(min(high, width) - low, 0)
    rows, low_row = high - low - count, max(low - width, 0)

    # The targets are the family's own p features, the two responses, and the features of the terms to be fitted.
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - first != only:
            for power in range(3 if kind[slot] % 2 else 1):
                targets[p] = FEATURES * parent[slot] + SCORES * (kind[slot] // 2) + power
                p += 1
    for row in range(len(shifted)):
        if shifted[row] and width + row != only:
            targets[p] = first_row + row
            p += 1
    targets[p], targets[p + 1] = FEATURES * j, FEATURES * j + RESPONSE
    candidates, at_rows = parent[first + low :], p + 2 + 6 * count
    for offset in range(6):
        block = targets[p + 2 + offset * count :]
        for c in range(count):
            block[c] = FEATURES * candidates[c] + offset
    for row in range(rows):
        targets[at_rows + row] = first_row + low_row + row
    size = at_rows + rows

    # Cholesky's steps take the family out of every target.
    _products(problem, targets, p + 2, size, work)
    for a in range(p + 2):
        line = work[a]
        line[a] = 1 + RIDGE
        for b in range(min(a, p)):
            earlier, overlap = work[b], work[b, a]
            for t in range(size):
                line[t] -= overlap * earlier[t]
        if a < p:
            scale = 1 / np.sqrt(_floored(line[a]))
            for t in range(size):
                line[t] *= scale

    for form in range(2 if count else 0):
        _add_cubics(work, p, p + 2 + SCORES * form * count, count, sums, left, table + 2 * form * width + low, width)
    for y in range(2):
        space.memory.without_term[j, kept, place, y] = _floored(work[p + y, p + y])
    for row in range(rows):
        length = 1 + RIDGE
        for a in range(p):
            length -= work[a, at_rows + row] ** 2
        for y in range(2):
            explained = work[p + y, at_rows + row] ** 2 / _floored(length)
            left[y, table + KINDS * width + low_row + row] = _floored(work[p + y, p + y] - explained)


@lean_kernel
def _term(problem: Problem, state: State, j: int, place: int) -> int:
    """The term at that place in j's family, or NONE past its end."""
    if place < state.n_parents[j]:
        return state.slots[j, place] - problem.start[j]
    place -= state.n_parents[j]
    for row in range(state.shifted.shape[1]):
        place -= state.shifted[j, row]
        if place < 0:
            return problem.start[j + 1] - problem.start[j] + row
    return NONE


@lean_kernel
def _recall(problem: Problem, state: State, j: int, space: Space) -> int:
    """Where the fits of j's family are kept. New ones take the place of those longest unused."""
    keys, last_used, key = space.memory.keys[j], space.memory.last_used[j], GOLDEN
    for slot in state.slots[j, : state.n_parents[j]]:
        key = _scrambled(key + np.uint64(KINDS * slot + state.kind[slot]))
    for row, shifted in enumerate(state.shifted[j]):
        if shifted:
            key = _scrambled(key + np.uint64(KINDS * len(state.kind) + row))
    kept, oldest, now = NONE, 0, 0
    for k in range(len(keys)):
        kept = k if keys[k] == key else kept
        oldest = k if last_used[k] < last_used[oldest] else oldest
        now = max(now, last_used[k])
    if kept == NONE:
        kept, keys[oldest], term = oldest, key, NONE
        for place in range(MOST_TERMS + 1):
            _fit_terms(problem, state, j, term, kept, place, space)
            term = _term(problem, state, j, place)
            if term == NONE:
                break
    last_used[kept] = now + 1
    return kept


@lean_inline
def _baseline(left: np.ndarray, n: float, g: float, for_scores: float) -> tuple[Any, Any, Any, Any]:
    """What `_gain` needs of a family: each response's 1 / (1 + g left), and the log of its share of the evidence."""
    values, scores = single(1 / (1 + g * left[0])), single(1 / (1 + g * left[1]))
    lead = single(0.5 * (n - 1) * _log(scores / values) + for_scores)
    total = _log_sum(ZERO, lead)
    return values, scores, -total, lead - total


@lean_inline
def _gain(values_left: Any, scores_left: Any, baseline: tuple[Any, Any, Any, Any], power: Any, g: Any) -> Any:
    """A term's log Bayes factor, summed over both responses, before the price of its columns."""
    values = baseline[2] - power * _log((ONE + g * values_left) * baseline[0])
    scores = baseline[3] - power * _log((ONE + g * scores_left) * baseline[1])
    return _log_sum(values, scores)


@lean_kernel
def _refresh(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Bring j's gains and odds up to date with its family and the prior."""
    kept, table = _recall(problem, state, j, space), _table(problem, state, j)
    first, width, rows = problem.start[j], problem.start[j + 1] - problem.start[j], state.shifted.shape[1]
    values, scores = space.memory.with_term[kept, 0, table:], space.memory.with_term[kept, 1, table:]
    without, gain, factors = space.memory.without_term[j, kept], state.gain[table:], space.weights[0]
    power, g = single(0.5 * (prior.n - 1)), single(prior.g)
    baseline = _baseline(without[0], prior.n, prior.g, prior.for_scores[j])
    for t in range(KINDS * width + rows):
        gain[t] = _gain(values[t], scores[t], baseline, power, g)
    columns = 0
    for place in range(MOST_TERMS):
        term = _term(problem, state, j, place)
        if term == NONE:
            break
        baseline = _baseline(without[1 + place], prior.n, prior.g, prior.for_scores[j])
        for k in range(KINDS if term < width else 1):
            t = k * width + term if term < width else (KINDS - 1) * width + term
            gain[t] = _gain(values[t], scores[t], baseline, power, g)
        columns += 3 if term < width and state.kind[first + term] % 2 else 1
    state.fits[j, 0], state.fits[j, 1], state.fits[j, 2] = without[0, 0], without[0, 1], columns

    for k in range(KINDS + 1):
        block, price = gain[k * width :], single(1.5 if k % 2 else 0.5) * _log(ONE + g)
        for t in range(width if k < KINDS else rows):
            block[t] -= price
    for t in range(KINDS * width + rows):
        factors[t] = _exp(gain[t])
    edge_odds, rising = state.edge_odds[first:], problem.rising[first:]
    for c in range(width):
        edge_odds[c] = 0
    for k in range(KINDS):
        block, if_falling, if_rising = factors[k * width :], single(prior.edge[0, k]), single(prior.edge[1, k])
        for c in range(width):
            edge_odds[c] += block[c] * (if_rising if rising[c] else if_falling)
    shift_odds, block = state.shift_odds[j], factors[KINDS * width :]
    for row in range(rows):
        shift_odds[row] = block[row] * prior.outlier[row]


@lean_kernel
def _set_edge(problem: Problem, state: State, child: int, slot: int, kind: int) -> None:
    change = int(kind != NONE) - int(state.kind[slot] != NONE)
    count, slots = state.n_parents[child], state.slots[child]
    if change > 0:
        while count and slots[count - 1] > slot:
            slots[count], count = slots[count - 1], count - 1
        slots[count] = slot
    elif change < 0:
        for place in range(count - 1):
            slots[place] = slots[place + (slots[place] >= slot)]
    state.kind[slot] = kind
    state.n_parents[child] += change
    state.n_children[problem.parent[slot]] += change


@lean_kernel
def _is_ancestor(problem: Problem, state: State, ancestor: int, j: int, space: Space) -> bool:
    queue, seen = space.queue, space.seen
    queue[0], done, size = j, 0, 1
    while done < size and not seen[ancestor]:
        for place in range(state.n_parents[queue[done]]):
            parent = problem.parent[state.slots[queue[done], place]]
            if not seen[parent]:
                seen[parent], queue[size] = True, parent
                size += 1
        done += 1
    found = seen[ancestor]
    for place in range(size):
        seen[queue[place]] = False
    return found


@lean_inline
def _draw(odds: np.ndarray, size: int, point: float) -> int:
    """The choice whose stretch of the summed odds holds that point."""
    last = 0
    for choice in range(size):
        if odds[choice] > 0:
            point, last = point - odds[choice], choice
            if point < 0:
                break
    return last


@lean_kernel
def _pair_odds(
    problem: Problem, prior: Prior, state: State, slot: int, forward: float, backward: float, odds: np.ndarray
) -> None:
    """The probabilities of each kind into the slot's child, of each kind out of it, and of no edge."""
    back, edge, top = problem.mirror[slot], prior.edge[problem.rising[slot]], 0.0
    for way, (own, child, weight) in enumerate(
        ((slot, problem.parent[back], forward), (back, problem.parent[slot], backward))
    ):
        first, width = problem.start[child], problem.start[child + 1] - problem.start[child]
        for k in range(KINDS):
            odds[KINDS * way + k] = state.gain[_table(problem, state, child) + k * width + own - first]
            top = max(top, odds[KINDS * way + k] if weight else 0.0)
    total = odds[NO_EDGE] = _exp(single(-top))
    for c in range(NO_EDGE):
        odds[c] = (forward if c < KINDS else backward) * edge[c % KINDS] * _exp(single(odds[c] - top))
        total += odds[c]
    for c in range(NO_EDGE + 1):
        odds[c] /= total


@lean_kernel
def _redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """For each later candidate k, choose among no edge and every kind in either direction."""
    kind, edge_odds, n_parents, n_children = state.kind, state.edge_odds, state.n_parents, state.n_children
    next_parent, next_child, adjacent, odds = prior.next_parent, prior.next_child, state.adjacent, space.odds
    for slot in range(problem.start[j + 1] - 1, problem.start[j] - 1, -1):
        k, back = problem.parent[slot], problem.mirror[slot]
        if k < j:
            break
        old, old_back = kind[slot], kind[back]
        into, out = int(old != NONE), int(old_back != NONE)
        forward = next_parent[n_parents[j] - into] * next_child[n_children[k] - into]
        backward = next_parent[n_parents[k] - out] * next_child[n_children[j] - out]
        chance = forward * edge_odds[slot] + backward * edge_odds[back]
        chance, uniform, choice = chance / (1 + chance), _uniform(space.random), NONE
        if chance < UNLIKELY and not (into or out):
            adjacent[slot] += chance
            if uniform >= chance:
                continue
            _pair_odds(problem, prior, state, slot, forward, backward, odds)
            choice = _draw(odds, NO_EDGE, uniform)
        _set_edge(problem, state, j, slot, NONE)
        _set_edge(problem, state, k, back, NONE)
        if not into and _is_ancestor(problem, state, j, k, space):
            forward = 0.0
        elif not out and _is_ancestor(problem, state, k, j, space):
            backward = 0.0
        _pair_odds(problem, prior, state, slot, forward, backward, odds)
        if choice == NONE:
            adjacent[slot] += 1 - odds[NO_EDGE]
        if choice == NONE or not odds[choice]:
            choice = _draw(odds, NO_EDGE + 1, _uniform(space.random))
        _set_edge(problem, state, j, slot, choice if choice < KINDS else NONE)
        _set_edge(problem, state, k, back, choice - KINDS if KINDS <= choice < NO_EDGE else NONE)
        if kind[slot] != old:
            _refresh(problem, prior, state, j, space)
        if kind[back] != old_back:
            _refresh(problem, prior, state, k, space)


@lean_inline
def _count(flags: np.ndarray) -> int:
    count = 0
    for flag in flags:
        count += flag
    return count


@lean_kernel
def _redraw_shifts(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    shifted, odds = state.shifted[j], state.shift_odds[j]
    count = _count(shifted)
    for row in range(len(shifted)):
        wanted = count - shifted[row] < MOST_OUTLIERS and _uniform(space.random) * (1 + odds[row]) < odds[row]
        if wanted != shifted[row]:
            shifted[row], count = wanted, count + (1 if wanted else -1)
            _refresh(problem, prior, state, j, space)


@lean_kernel
def _swap_term(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Put any term in the place of one of j's. Two that explain the same thing would seldom trade places otherwise."""
    shifted, first, width = state.shifted[j], problem.start[j], problem.start[j + 1] - problem.start[j]
    old = _term(problem, state, j, int(_uniform(space.random) * (state.n_parents[j] + _count(shifted))))
    if old == NONE:
        return
    if old < width:
        _set_edge(problem, state, j, first + old, NONE)
    else:
        shifted[old - width] = False
    _refresh(problem, prior, state, j, space)
    weights, odds, size = space.weights[0], space.weights[1], KINDS * width + len(shifted)
    gain, next_parent = state.gain[_table(problem, state, j) :], prior.next_parent[state.n_parents[j]]
    for slot in range(first, first + width):
        degrees = next_parent * prior.next_child[state.n_children[problem.parent[slot]]] * (state.kind[slot] == NONE)
        for k in range(KINDS):
            weights[k * width + slot - first] = degrees * prior.edge[problem.rising[slot], k]
    room = _count(shifted) < MOST_OUTLIERS
    for row in range(len(shifted)):
        weights[KINDS * width + row] = prior.outlier[row] * (room and not shifted[row])
    while True:
        top, total = single(-1e30), 0.0
        for t in range(size):
            if gain[t] > top and weights[t] > 0:
                top = gain[t]
        for t in range(size):
            odds[t] = weights[t] * _exp(gain[t] - top)
            total += odds[t]
        choice = _draw(odds, size, total * _uniform(space.random))
        if choice >= KINDS * width:
            shifted[choice - KINDS * width] = True
            break
        kind, term = divmod(choice, width)
        if term == old or not _is_ancestor(problem, state, j, problem.parent[first + term], space):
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
