"""Gibbs sampling of additive DAGs, from inner products of features alone.

A variable's *family* is a set of terms: parents, each with one of four kinds of function, and outlying rows, each
with a shift of its own. Tables hold the log Bayes factor of every possible term given the rest of the family, and
are refreshed when it changes. Only candidate pairs have entries, so nothing here is d by d unless they all are.
Scoring and moves share this file because Numba's cache watches only the file of the function that is called.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import float64, int64
from numba.extending import intrinsic

from spacejam.solvers.jit import inline, lean_kernel

# A variable's features: an orthonormal cubic in its values, one in its normal scores, and its scores as a response.
FEATURES, SCORES, RESPONSE = 7, 3, 6
KINDS = 4  # a line and a cubic in the values, then the same in the scores
NO_EDGE = 2 * KINDS  # a pair's last choice, after each kind in each direction
MOST_PARENTS, MOST_OUTLIERS = 10, 5
MOST_COLUMNS = 3 * MOST_PARENTS + MOST_OUTLIERS
NONE: Any = np.int64(-1)  # Numba compiles a function again for each plain constant that it is called with
LOG_2 = np.log(2.0)
RIDGE = 1e-6  # keeps collinear features apart


class Problem(NamedTuple):
    features: np.ndarray  # (7 d + rows that may be outliers, n); may be empty if there is a Gram matrix
    gram: np.ndarray  # their inner products; empty if that would be too large
    jacobian: np.ndarray  # for each variable and row, the log-likelihood that modelling its scores gains
    start: np.ndarray  # variable j's candidate parents fill the slots start[j] to start[j + 1]
    parent: np.ndarray  # by slot
    mirror: np.ndarray  # the slot of the reversed edge
    rising: np.ndarray  # 1 where the pair's rank correlation is positive


class Prior(NamedTuple):
    n: float  # the rows that the data count for
    g: float  # Zellner's
    edge: np.ndarray  # (2, KINDS): the odds of an edge, by `rising` and kind
    outlier: np.ndarray  # the odds of a shift, by row
    next_parent: np.ndarray  # multiplies an edge's odds, by the parents that the child has already
    next_child: np.ndarray  # the same, by the children that the parent has already


class State(NamedTuple):
    kind: np.ndarray  # by slot, or NONE
    slots: np.ndarray  # (d, MOST_PARENTS): those in use
    n_parents: np.ndarray
    n_children: np.ndarray
    shifted: np.ndarray  # (d, rows)
    edge_gain: np.ndarray  # (slots, KINDS)
    shift_gain: np.ndarray  # (d, rows)
    fits: np.ndarray  # (d, 3): the unexplained share of the values and of the scores, and the columns used
    adjacent: np.ndarray  # by slot: the last conditional probability of an edge in either direction


class Space(NamedTuple):
    """Scratch arrays, so that the kernels allocate nothing."""

    work: np.ndarray
    targets: np.ndarray
    sums: np.ndarray
    left: np.ndarray
    odds: np.ndarray
    queue: np.ndarray
    seen: np.ndarray


def empty_state(problem: Problem, rows: int) -> State:
    d, slots = len(problem.jacobian), len(problem.parent)
    return State(
        np.full(slots, NONE, np.int8),
        np.zeros((d, MOST_PARENTS), np.int64),
        np.zeros(d, np.int64),
        np.zeros(d, np.int64),
        np.zeros((d, rows), np.bool_),
        np.zeros((slots, KINDS)),
        np.zeros((d, rows)),
        np.zeros((d, 3)),
        np.zeros(slots),
    )


def scratch_space(problem: Problem, rows: int) -> Space:
    d, widest = len(problem.jacobian), np.diff(problem.start).max()
    size = MOST_COLUMNS + 2 + 6 * widest + rows
    work, sums, left = np.empty((MOST_COLUMNS + 2, size)), np.empty((6, widest)), np.empty((3, size))
    return Space(
        work, np.empty(size, np.uint32), sums, left, np.empty(size), np.empty(d, np.int64), np.zeros(d, np.bool_)
    )


def _bit_cast(_: Any, value: Any) -> Any:
    """A double's bits as an integer, or the reverse."""
    result = int64 if value == float64 else float64
    return result(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(result))


_reinterpret: Any = intrinsic(_bit_cast)

# The C library's log and exp stop a loop from being vectorised. These are good to 1e-8.


@inline
def _log(x: float) -> float:
    bits = _reinterpret(x)
    exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa within a factor of root 2 from 1
    mantissa = _reinterpret(bits - (exponent << 52))
    z = (mantissa - 1) / (mantissa + 1)
    zz = z * z
    return np.int32(exponent) * LOG_2 + z * (
        2 + zz * (2 / 3 + zz * (2 / 5 + zz * (2 / 7 + zz * (2 / 9 + zz * 2 / 11))))
    )


@inline
def _exp(x: float) -> float:
    """For x up to 0."""
    x = x if x > -700.0 else -700.0
    twos = np.int32(x / LOG_2 - 0.5)
    r = x - twos * LOG_2
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040))))))
    return series * _reinterpret((np.int64(twos) + 1023) << 52)


@inline
def _floored(x: float) -> float:
    return x if x > RIDGE else RIDGE


@inline
def _evidence(values_left: float, scores_left: float, n: float, g: float, jacobian: float) -> float:
    """The part of a family's log marginal likelihood that depends on its fit, summed over both responses."""
    values = -0.5 * (n - 1) * _log(1 + g * _floored(values_left))
    scores = -0.5 * (n - 1) * _log(1 + g * _floored(scores_left)) + n * jacobian
    return (values if values > scores else scores) + _log(1 + _exp(-abs(values - scores)))


@inline
def _products(features: np.ndarray, gram: np.ndarray, a: int, targets: np.ndarray, size: int, line: np.ndarray) -> None:
    if len(gram):
        known = gram[a]
        for t in range(size):
            line[t] = known[targets[t]]
    else:
        own = features[a]
        for t in range(size):
            other, total = features[targets[t]], 0.0
            for i in range(len(own)):
                total += own[i] * other[i]
            line[t] = total


@inline
def _add_cubics(work: np.ndarray, p: int, at: int, count: int, sums: np.ndarray, left: np.ndarray, to: int) -> None:
    """What each response would have left after each candidate's line, and then after its whole cubic.

    The candidates' three features start at `at`. Rows p and p + 1 of `work` hold what is left of their products
    with the responses.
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
        line, cubic = left[y, to:], left[y, to + count :]
        for c in range(count):
            line[c] = before - r0[c] * r0[c] * s00[c]
        for c in range(count):
            second = r1[c] - s10[c] * r0[c]
            third = r2[c] - s20[c] * r0[c] - s21[c] * second
            cubic[c] = line[c] - second * second * s11[c] - third * third * s22[c]


@lean_kernel
def _score_terms(problem: Problem, prior: Prior, state: State, j: int, without: int, only: int, space: Space) -> None:
    """Fill j's tables for its family less the term `without`: for the term `only`, or else for all that are absent.

    Terms are numbered from 0: j's slots, then the rows.
    """
    work, targets, sums, left = space.work, space.targets, space.sums, space.left
    parent, kind, shifted, edge_gain = problem.parent, state.kind, state.shifted[j], state.edge_gain
    first, width = problem.start[j], problem.start[j + 1] - problem.start[j]
    first_row, p = FEATURES * len(problem.jacobian), 0
    low, high = (only, only + 1) if only != NONE else (0, width + len(shifted))
    count = max(min(high, width) - low, 0)
    rows, low_row = high - low - count, max(low - width, 0)

    # The targets are the family's own p features, the two responses, and the features of the terms to be scored.
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - first != without:
            for power in range(3 if kind[slot] % 2 else 1):
                targets[p] = FEATURES * parent[slot] + SCORES * (kind[slot] // 2) + power
                p += 1
    for row in range(len(shifted)):
        if shifted[row] and width + row != without:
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
    for a in range(p + 2):
        line = work[a]
        _products(problem.features, problem.gram, targets[a], targets, size, line)
        line[a] = 1 + RIDGE
        for b in range(min(a, p)):
            earlier, overlap = work[b], work[b, a]
            for t in range(size):
                line[t] -= overlap * earlier[t]
        if a < p:
            scale = 1 / np.sqrt(_floored(line[a]))
            for t in range(size):
                line[t] *= scale
    values_left, scores_left = work[p, p], work[p + 1, p + 1]
    if without == NONE:
        state.fits[j, 0], state.fits[j, 1], state.fits[j, 2] = values_left, scores_left, p

    for form in range(2 if count else 0):
        _add_cubics(work, p, p + 2 + SCORES * form * count, count, sums, left, 2 * form * count)
    for row in range(rows):
        length = 1 + RIDGE
        for a in range(p):
            length -= work[a, at_rows + row] ** 2
        left[0, KINDS * count + row] = values_left - work[p, at_rows + row] ** 2 / _floored(length)
        left[1, KINDS * count + row] = scores_left - work[p + 1, at_rows + row] ** 2 / _floored(length)

    n, g, jacobian = prior.n, prior.g, problem.jacobian[j]
    base, price = _evidence(values_left, scores_left, n, g, jacobian), 0.5 * _log(1 + g)
    values, scores, gain = left[0], left[1], left[2]
    for t in range(KINDS * count + rows):
        gain[t] = _evidence(values[t], scores[t], n, g, jacobian) - base
    for c in range(count):
        if kind[first + low + c] == NONE or low + c == without:
            for k in range(KINDS):
                edge_gain[first + low + c, k] = gain[k * count + c] - (3 if k % 2 else 1) * price
    shift_gain = state.shift_gain[j]
    for row in range(low_row, low_row + rows):
        if not shifted[row] or width + row == without:
            shift_gain[row] = gain[KINDS * count + row - low_row] - price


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
def _refresh(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    term = NONE
    for place in range(MOST_PARENTS + MOST_OUTLIERS + 1):
        _score_terms(problem, prior, state, j, term, term, space)
        term = _term(problem, state, j, place)
        if term == NONE:
            return


@lean_kernel
def _set_edge(problem: Problem, state: State, child: int, slot: int, kind: int) -> None:
    change = int(kind != NONE) - int(state.kind[slot] != NONE)
    count, slots = state.n_parents[child], state.slots[child]
    if change > 0:
        slots[count] = slot
    elif change < 0:
        for place in range(count):
            if slots[place] == slot:
                slots[place] = slots[count - 1]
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


@inline
def _draw(odds: np.ndarray, size: int, point: float) -> int:
    """The choice whose stretch of the summed odds holds that point."""
    last = 0
    for choice in range(size):
        if odds[choice] > 0:
            point, last = point - odds[choice], choice
            if point < 0:
                break
    return last


@inline
def _pair_odds(
    odds: np.ndarray,
    gain: np.ndarray,
    slot: int,
    back: int,
    edge: np.ndarray,
    sign: int,
    forward: float,
    backward: float,
) -> None:
    """The probabilities of each kind forwards, of each kind backwards, and of no edge."""
    top = 0.0
    for c in range(KINDS):
        top = max(top, gain[slot, c] if forward else 0.0, gain[back, c] if backward else 0.0)
    total = odds[NO_EDGE] = _exp(-top)
    for c in range(KINDS):
        odds[c] = forward * edge[sign, c] * _exp(min(gain[slot, c] - top, 0.0))
        odds[KINDS + c] = backward * edge[sign, c] * _exp(min(gain[back, c] - top, 0.0))
        total += odds[c] + odds[KINDS + c]
    scale = 1 / total
    for c in range(NO_EDGE + 1):
        odds[c] *= scale


@lean_kernel
def _redraw_pairs(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """For each later candidate k, choose among no edge and every kind in either direction."""
    kind, gain, n_parents, n_children = state.kind, state.edge_gain, state.n_parents, state.n_children
    edge, next_parent, next_child, adjacent = prior.edge, prior.next_parent, prior.next_child, state.adjacent
    odds = space.odds
    for slot in range(problem.start[j], problem.start[j + 1]):
        k, back, sign = problem.parent[slot], problem.mirror[slot], problem.rising[slot]
        if k < j:
            continue
        old, old_back = kind[slot], kind[back]
        into, out = int(old != NONE), int(old_back != NONE)
        forward = next_parent[n_parents[j] - into] * next_child[n_children[k] - into]
        backward = next_parent[n_parents[k] - out] * next_child[n_children[j] - out]
        _pair_odds(odds, gain, slot, back, edge, sign, forward, backward)
        uniform = np.random.random()
        choice = NO_EDGE if uniform > 1 - odds[NO_EDGE] else _draw(odds, NO_EDGE + 1, uniform)
        # Looking for cycles is slow. For a very unlikely edge it can wait until one is drawn.
        if into or out or choice < NO_EDGE or odds[NO_EDGE] < 0.99:
            _set_edge(problem, state, j, slot, NONE)
            _set_edge(problem, state, k, back, NONE)
            if not into and _is_ancestor(problem, state, j, k, space):
                forward = 0.0
            elif not out and _is_ancestor(problem, state, k, j, space):
                backward = 0.0
            _pair_odds(odds, gain, slot, back, edge, sign, forward, backward)
            if choice < NO_EDGE and not odds[choice]:
                choice = _draw(odds, NO_EDGE + 1, np.random.random())
            _set_edge(problem, state, j, slot, choice if choice < KINDS else NONE)
            _set_edge(problem, state, k, back, choice - KINDS if KINDS <= choice < NO_EDGE else NONE)
            if kind[slot] != old:
                _refresh(problem, prior, state, j, space)
            if kind[back] != old_back:
                _refresh(problem, prior, state, k, space)
        adjacent[slot] = adjacent[back] = 1 - odds[NO_EDGE]


@inline
def _count(flags: np.ndarray) -> int:
    count = 0
    for flag in flags:
        count += flag
    return count


@lean_kernel
def _redraw_shifts(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    shifted, gain = state.shifted[j], state.shift_gain[j]
    count = _count(shifted)
    for row in range(len(shifted)):
        odds = prior.outlier[row] * np.exp(min(gain[row], 50.0))
        wanted = count - shifted[row] < MOST_OUTLIERS and np.random.random() * (1 + odds) < odds
        if wanted != shifted[row]:
            shifted[row], count = wanted, count + (1 if wanted else -1)
            _refresh(problem, prior, state, j, space)


@lean_kernel
def _swap_term(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Put any term in the place of one of j's. Two that explain the same thing would seldom trade places otherwise."""
    shifted, first, width = state.shifted[j], problem.start[j], problem.start[j + 1] - problem.start[j]
    old = _term(problem, state, j, int(np.random.random() * (state.n_parents[j] + _count(shifted))))
    if old == NONE:
        return
    _score_terms(problem, prior, state, j, old, NONE, space)
    if old < width:
        _set_edge(problem, state, j, first + old, NONE)
    else:
        shifted[old - width] = False
    logs, weights, odds, size = space.left[0], space.left[1], space.odds, KINDS * width + len(shifted)
    for slot in range(first, first + width):
        degrees = prior.next_parent[state.n_parents[j]] * prior.next_child[state.n_children[problem.parent[slot]]]
        for c in range(KINDS):
            logs[KINDS * (slot - first) + c] = state.edge_gain[slot, c]
            weights[KINDS * (slot - first) + c] = (
                degrees * prior.edge[problem.rising[slot], c] * (state.kind[slot] == NONE)
            )
    room = _count(shifted) < MOST_OUTLIERS
    for row in range(len(shifted)):
        logs[KINDS * width + row] = state.shift_gain[j, row]
        weights[KINDS * width + row] = prior.outlier[row] * (room and not shifted[row])
    while True:
        top, total = -1e300, 0.0
        for c in range(size):
            top = logs[c] if weights[c] > 0 and logs[c] > top else top
        for c in range(size):
            odds[c] = weights[c] * _exp(min(logs[c] - top, 0.0))
            total += odds[c]
        choice = _draw(odds, size, total * np.random.random())
        term = choice // KINDS
        if term >= width:
            shifted[choice - KINDS * width] = True
            break
        if term == old or not _is_ancestor(problem, state, j, problem.parent[first + term], space):
            _set_edge(problem, state, j, first + term, choice % KINDS)
            break
        for c in range(KINDS):
            weights[KINDS * term + c] = 0.0
    _refresh(problem, prior, state, j, space)


@lean_kernel
def sweep(
    problem: Problem, prior: Prior, state: State, space: Space, order: np.ndarray, stale: bool, swaps: float, seed: int
) -> None:
    """Redraw every term once, and try a swap in the share `swaps` of families. `stale` says that n or g has changed."""
    np.random.seed(seed)
    for j in range(len(order) if stale else 0):
        _refresh(problem, prior, state, j, space)
    for j in order:
        _redraw_pairs(problem, prior, state, j, space)
        _redraw_shifts(problem, prior, state, j, space)
        if np.random.random() < swaps:
            _swap_term(problem, prior, state, j, space)


@lean_kernel
def total_evidence(problem: Problem, state: State, n: float, g: float) -> float:
    total = 0.0
    for j in range(len(state.fits)):
        values_left, scores_left, columns = state.fits[j, 0], state.fits[j, 1], state.fits[j, 2]
        total += _evidence(values_left, scores_left, n, g, problem.jacobian[j])
        total += 0.5 * (n - 1 - columns) * np.log(1 + g)
    return total
