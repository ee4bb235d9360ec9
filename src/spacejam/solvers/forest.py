"""Regression forests, grown only for their out-of-bag permutation importances.

Columns are sorted once. A node orders its rows by setting the bits at their ranks and reading the bits
back, so that nothing is sorted or compared while a tree grows. A tree is scored and then forgotten.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import boolean
from numba.extending import intrinsic

from spacejam.solvers.jit import inline, kernel

ONE = np.uint64(1)


def _lowest_set_bit(_: Any, bits: Any) -> Any:
    """Count a whole number's trailing zeros, in one instruction."""
    return bits(bits), lambda context, builder, _, given: builder.cttz(given[0], context.get_constant(boolean, False))


trailing_zeros: Any = intrinsic(_lowest_set_bit)


class Columns(NamedTuple):
    values: np.ndarray  # (d, n)
    rank: np.ndarray  # (d, n): each row's position in its sorted column
    row: np.ndarray  # (d, n): the row at each position
    ordered: np.ndarray  # (d, n): the value at each position
    bit: np.ndarray  # (n, d): the bit at each rank; empty unless the rows fit in one word


class Tree(NamedTuple):
    feature: np.ndarray  # -1 at a leaf
    value: np.ndarray  # the threshold, or a leaf's prediction
    left: np.ndarray  # the right child is the next node


def importances(Z: np.ndarray, trees: int, leaf: int, rng: np.random.Generator) -> np.ndarray:
    """(response, predictor): the mean permutation loss over its standard error."""
    values = np.ascontiguousarray(Z.T)
    row = np.argsort(values, axis=1, kind="stable").astype(np.uint32)
    rank = np.argsort(row, axis=1).astype(np.uint32)
    bit = ONE << np.ascontiguousarray(rank.T, np.uint64) if len(Z) <= 64 else np.empty((0, 0), np.uint64)
    columns = Columns(values, rank, row, np.sort(values, axis=1), bit)
    seeds = rng.integers(2**63, size=(len(values), 1), dtype=np.uint64)
    return np.stack([_forest(columns, j, trees, leaf, state) for j, state in enumerate(seeds)])


@inline
def _below(state: np.ndarray, bound: int) -> np.uint64:
    """A random whole number under `bound`, from the high bits of Knuth's 64-bit congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return ((state[0] >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32)


@kernel
def _forest(columns: Columns, response: int, trees: int, leaf: int, state: np.ndarray) -> np.ndarray:
    d, n = columns.values.shape
    y = columns.values[response]
    predictors = np.array([k for k in range(d) if k != response], np.uint32)
    tree = Tree(np.empty(2 * n, np.int32), np.empty(2 * n), np.empty(2 * n, np.uint32))
    count, total, squares = np.empty(n, np.uint32), np.zeros(d), np.zeros(d)
    for _ in range(trees):
        count[:] = 0
        for _ in range(n):
            count[_below(state, n)] += 1
        _grow(columns, y, count, predictors, leaf, tree, state)
        loss = _permutation_loss(columns.values, y, count, tree, state)
        for k in range(d):
            total[k] += loss[k]
            squares[k] += loss[k] ** 2
    for k in range(d):
        variance = squares[k] - total[k] ** 2 / trees
        total[k] = total[k] / np.sqrt(variance) if variance > 0 else 0.0
    return total


@kernel
def _grow(
    columns: Columns, y: np.ndarray, count: np.ndarray, predictors: np.ndarray, leaf: int, tree: Tree, state: np.ndarray
) -> None:
    """Grow one tree on the bootstrap sample that holds each row `count` times."""
    n, p = len(y), len(predictors)
    values, rank, row_at, ordered, bit = columns
    rows, size = np.empty(n, np.uint32), 0
    for i in range(n):
        rows[size] = i
        size += count[i] > 0
    spans = np.empty((2 * n, 2), np.uint64)  # of each node in `rows`
    spans[0, 0], spans[0, 1] = 0, size
    bits, centred, scale = np.zeros((n + 63) // 64, np.uint64), np.empty(n), np.zeros(n + 1)
    node, nodes, words = -1, 1, np.empty(p + 1, np.uint64)
    while (node := node + 1) < nodes:
        begin, end = spans[node, 0], spans[node, 1]
        weight, mean = 0, 0.0
        for a in range(begin, end):
            weight += count[rows[a]]
            mean += count[rows[a]] * y[rows[a]]
        mean /= weight
        tree.feature[node], tree.value[node] = -1, mean
        if weight <= leaf:
            continue
        for a in range(begin, end):
            centred[rows[a]] = count[rows[a]] * (y[rows[a]] - mean)
        for left in range(1, weight):
            scale[left] = 1.0 / (left * (weight - left))
        if len(bit):  # vector instructions set every column's bits sooner than plain ones set a third
            words[:] = 0
            for a in range(begin, end):
                own = bit[rows[a]]
                for column in range(p + 1):
                    words[column] |= own[column]
        best, feature, threshold = 1e-24, -1, 0.0
        for draw in range(max(1, p // 3)):
            pick = np.uint64(draw) + _below(state, p - draw)
            k = predictors[pick]
            predictors[pick], predictors[draw] = predictors[draw], k
            if len(bit):
                bits[0] = words[k]
            else:
                for a in range(begin, end):
                    position = np.uint64(rank[k, rows[a]])
                    bits[position >> np.uint64(6)] |= ONE << (position & np.uint64(63))
            below, left_sum, last = np.uint64(0), 0.0, np.uint64(0)
            for word in range(len(bits)):
                remaining, bits[word] = bits[word], 0
                while remaining:
                    position = np.uint64(64 * word) + trailing_zeros(remaining)
                    remaining &= remaining - ONE
                    gain = left_sum * left_sum * scale[below]
                    if gain > best:  # noqa: SIM102 (nested, the rare second test stays out of the hot loop)
                        if ordered[k, position] > ordered[k, last]:
                            best, feature, threshold = gain, k, 0.5 * (ordered[k, position] + ordered[k, last])
                    below += count[row_at[k, position]]
                    left_sum += centred[row_at[k, position]]
                    last = position
        if feature < 0:
            continue
        middle = begin
        for a in range(begin, end):
            i = rows[a]
            rows[a], rows[middle] = rows[middle], i
            middle += np.uint64(values[feature, i] <= threshold)
        if middle == end:  # the midpoint of two neighbouring doubles rounded up
            continue
        tree.feature[node], tree.value[node], tree.left[node] = feature, threshold, nodes
        spans[nodes, 0], spans[nodes, 1], spans[nodes + 1, 0], spans[nodes + 1, 1] = (begin, middle, middle, end)
        nodes += 2


@kernel
def _permutation_loss(
    values: np.ndarray, y: np.ndarray, count: np.ndarray, tree: Tree, state: np.ndarray
) -> np.ndarray:
    """For each predictor, the rise in out-of-bag squared error when its values are shuffled."""
    d, n = values.shape
    out, donors, size = np.empty(n, np.uint32), np.empty(n, np.uint32), 0
    for i in range(n):
        if count[i] == 0:
            swap = _below(state, size + 1)
            out[size], donors[size] = i, donors[swap]
            donors[swap] = i
            size += 1
    leaves, detours = _routes(values, tree, out[:size], donors)
    _follow(values, tree, out, donors, detours)
    loss = np.zeros(d)
    for t in range(len(detours)):
        a, k, leaf = detours[t, 0], detours[t, 1], detours[t, 2]
        loss[k] += ((y[out[a]] - tree.value[leaf]) ** 2 - (y[out[a]] - tree.value[leaves[a]]) ** 2) / size
    return loss


# A step down a tree waits for the one before it, so these two let all rows take their steps in turn, with no branch.


@kernel
def _routes(values: np.ndarray, tree: Tree, rows: np.ndarray, donors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's leaf, and its detours: the row, a predictor, and the first node that the donor's value changes.

    Only a predictor on the row's own route can change its prediction.
    """
    (d, n), size = values.shape, len(rows)
    feature, value, left = tree
    at, has_parted = np.zeros(size, np.uint32), np.zeros((size, d), np.bool_)
    detours, found = np.empty((size * min(d, n) + 1, 3), np.uint32), 0
    waiting, remaining = np.arange(size).astype(np.uint32), size if feature[0] >= 0 else 0
    while remaining:
        turn, remaining = remaining, 0
        for position in range(turn):
            a = waiting[position]
            node = at[a]
            k = np.uint32(feature[node])
            goes_right, donor_goes_right = values[k, rows[a]] > value[node], values[k, donors[a]] > value[node]
            parts = (goes_right != donor_goes_right) & (not has_parted[a, k])
            has_parted[a, k] |= parts
            detours[found, 0], detours[found, 1], detours[found, 2] = a, k, left[node] + donor_goes_right
            found += parts
            at[a] = left[node] + goes_right
            waiting[remaining] = a
            remaining += feature[at[a]] >= 0
    return at, detours[:found]


@kernel
def _follow(values: np.ndarray, tree: Tree, rows: np.ndarray, donors: np.ndarray, detours: np.ndarray) -> None:
    """Move each detour down to its leaf, with the donor's value of its predictor."""
    feature, value, left = tree
    waiting, remaining = np.empty(len(detours) + 1, np.uint32), 0
    for t in range(len(detours)):
        waiting[remaining] = t
        remaining += feature[detours[t, 2]] >= 0
    while remaining:
        turn, remaining = remaining, 0
        for position in range(turn):
            t = waiting[position]
            a, k, node = detours[t, 0], detours[t, 1], detours[t, 2]
            own = np.uint32(feature[node])
            detours[t, 2] = node = left[node] + (values[own, donors[a] if own == k else rows[a]] > value[node])
            waiting[remaining] = t
            remaining += feature[node] >= 0
