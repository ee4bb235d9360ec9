"""Local search over DAGs for the lowest decomposable score

    sum_j log RSS_j + cost[linear parents of j, cubic parents of j]

Every move that is kept lowers this one score, so the search cannot cycle; a limit on moves guards
against rounding error. `gram` holds the inner products
of all basis functions, three to a variable, of which the first is the variable itself.
"""

from typing import NamedTuple

import numpy as np

from spacejam.solvers.jit import kernel

ABSENT, LINEAR, CUBIC = 0, 1, 2
MAX_PARENTS = 20
REPAIR_MOVES = 8  # after one forced move
MAX_ROUNDS = 5  # of forced moves at one alpha
TINY = 1e-9  # a squared length below this is rounding error
MIN_GAIN = 1e-6


class Search(NamedTuple):
    gram: np.ndarray  # (3d, 3d)
    kind: np.ndarray  # (child, parent): ABSENT, LINEAR or CUBIC
    parents: np.ndarray  # (d, MAX_PARENTS), in use up to the row's count
    counts: np.ndarray  # (d, 3): all, linear and cubic parents
    fit: np.ndarray  # (child, kind, parent): the child's log RSS if that one parent had that kind
    gain: np.ndarray  # (child, kind, parent): the fall in score that the change would bring


def start(gram: np.ndarray) -> Search:
    """A search at the empty graph."""
    d = len(gram) // 3
    lists = np.zeros((d, MAX_PARENTS), np.int64), np.zeros((d, 3), np.int64)
    search = Search(gram, np.zeros((d, d), np.int8), *lists, np.zeros((d, 3, d)), np.zeros((d, 3, d)))
    for child in range(d):
        _refit(search, child)
    return search


@kernel
def _condition(search: Search, child: int, without: int) -> np.ndarray:
    """The coordinates of every basis function on an orthonormal basis of the child's parents, less one."""
    gram = search.gram
    rows, size = np.empty((3 * search.counts[child, 0], len(gram))), 0
    for parent in search.parents[child, : search.counts[child, 0]]:
        width = 0 if parent == without else 1 if search.kind[child, parent] == LINEAR else 3
        for column in range(3 * parent, 3 * parent + width):
            for i in range(len(gram)):
                rows[size, i] = gram[column, i]
            for earlier in range(size):
                overlap = rows[earlier, column]
                for i in range(len(gram)):
                    rows[size, i] -= overlap * rows[earlier, i]
            if rows[size, column] > TINY:
                scale = 1 / np.sqrt(rows[size, column])
                for i in range(len(gram)):
                    rows[size, i] *= scale
                size += 1
    return rows[:size]


@kernel
def _try_parents(gram: np.ndarray, rows: np.ndarray, child: int, first: int, last: int, fit: np.ndarray) -> None:
    """For a range of candidates, the child's log RSS given `rows` alone, with their line and with their cubic."""
    y, rss = 3 * child, gram[3 * child, 3 * child]
    for row in range(len(rows)):
        rss -= rows[row, y] ** 2
    absent = np.log(max(rss, TINY))
    for parent in range(first, last):
        # Inner products of the candidate's functions a, b, c and the child y, once `rows` are projected out.
        a, b, c = 3 * parent, 3 * parent + 1, 3 * parent + 2
        aa, ab, ac, bb, bc, cc = gram[a, a], 0.0, 0.0, gram[b, b], 0.0, gram[c, c]
        ay, by, cy = gram[y, a], gram[y, b], gram[y, c]
        for row in range(len(rows)):
            u, v, w, z = rows[row, a], rows[row, b], rows[row, c], rows[row, y]
            aa, ab, ac, bb, bc, cc = aa - u * u, ab - u * v, ac - u * w, bb - v * v, bc - v * w, cc - w * w
            ay, by, cy = ay - u * z, by - v * z, cy - w * z
        pivot = 1 / aa if aa > TINY else 0.0
        line = rss - ay * ay * pivot
        bb, bc, by = bb - ab * ab * pivot, bc - ab * ac * pivot, by - ab * ay * pivot
        cc, cy = cc - ac * ac * pivot, cy - ac * ay * pivot
        pivot = 1 / bb if bb > TINY else 0.0
        cc, cy = cc - bc * bc * pivot, cy - bc * by * pivot
        cubic = line - by * by * pivot - (cy * cy / cc if cc > TINY else 0.0)
        fit[child, ABSENT, parent] = absent
        fit[child, LINEAR, parent] = np.log(max(line, TINY))
        fit[child, CUBIC, parent] = np.log(max(cubic, TINY))


@kernel
def _refit(search: Search, child: int) -> None:
    _try_parents(search.gram, _condition(search, child, -1), child, 0, len(search.kind), search.fit)
    for parent in search.parents[child, : search.counts[child, 0]]:
        _try_parents(search.gram, _condition(search, child, parent), child, parent, parent + 1, search.fit)


@kernel
def _penalty(search: Search, child: int, cost: np.ndarray) -> None:
    _, kinds, parents, counts, fit, gain = search
    linear, cubic = counts[child, LINEAR], counts[child, CUBIC]
    score = fit[child, ABSENT, child] + cost[linear, cubic]
    for kind in range(3):
        price = cost[linear + (kind == LINEAR), cubic + (kind == CUBIC)]
        for parent in range(len(kinds)):
            gain[child, kind, parent] = score - fit[child, kind, parent] - price
        for parent in parents[child, : counts[child, 0]]:
            now = kinds[child, parent]
            price = cost[linear - (now == LINEAR) + (kind == LINEAR), cubic - (now == CUBIC) + (kind == CUBIC)]
            gain[child, kind, parent] = score - fit[child, kind, parent] - price if kind != now else 0.0
        gain[child, kind, child] = -np.inf


@kernel
def _set(search: Search, child: int, parent: int, kind: int, cost: np.ndarray) -> float:
    """Give one edge a kind, and return the fall in score."""
    gain = search.gain[child, kind, parent]
    search.kind[child, parent] = kind
    search.counts[child, :] = 0
    for k in range(len(search.kind)):
        if search.kind[child, k] != ABSENT:
            search.parents[child, search.counts[child, 0]] = k
            search.counts[child, 0] += 1
            search.counts[child, search.kind[child, k]] += 1
    _refit(search, child)
    _penalty(search, child, cost)
    return gain


@kernel
def _closes_cycle(search: Search, child: int, parent: int) -> bool:
    """Whether the child is an ancestor of the parent by a route of two or more edges."""
    seen, stack, size = np.zeros(len(search.kind), np.bool_), np.full(len(search.kind), parent), 1
    while size:
        size -= 1
        node = stack[size]
        for above in search.parents[node, : search.counts[node, 0]]:
            if above == child and node != parent:
                return True
            if above != child and not seen[above]:
                seen[above], stack[size] = True, above
                size += 1
    return False


@kernel
def _move(search: Search, child: int, parent: int, kind: int, cost: np.ndarray, touched: np.ndarray) -> float:
    """Set an edge, in place of its opposite if that is present."""
    gain, touched[child] = 0.0, True
    if kind != ABSENT and search.kind[parent, child] != ABSENT:
        gain, touched[parent] = _set(search, parent, child, np.int64(ABSENT), cost), True
    return gain + _set(search, child, parent, kind, cost)


@kernel
def _climb(search: Search, cost: np.ndarray, touched: np.ndarray, taboo: tuple[int, int], moves: int) -> float:
    """Take the best move at a `touched` node, the taboo pair aside, while one gains and `moves` last."""
    kinds, gains, d, total = search.kind, search.gain, len(search.kind), 0.0
    for _ in range(moves):
        best, move = MIN_GAIN, (-1, -1, -1)
        for j in range(d):
            for k in range(d if touched[j] else 0):
                joined = kinds[j, k] != ABSENT or kinds[k, j] != ABSENT
                if not joined and max(gains[j, LINEAR, k], gains[j, CUBIC, k]) <= best:
                    continue
                for turned in range(0 if (j, k) == taboo or (k, j) == taboo else 1 + joined):
                    child, parent = (k, j) if turned else (j, k)
                    for kind in range(3):
                        gain = gains[child, kind, parent] + (kind != ABSENT) * gains[parent, ABSENT, child]
                        if gain > best and (kind == ABSENT or not _closes_cycle(search, child, parent)):
                            best, move = gain, (child, parent, kind)
        if move[0] < 0:
            break
        total += _move(search, move[0], move[1], move[2], cost, touched)
    return total


@kernel
def _copy_rows(source: Search, target: Search, rows: np.ndarray) -> None:
    for j in range(len(rows)):
        if rows[j]:
            for k in range(len(rows)):
                target.kind[j, k] = source.kind[j, k]
            for kind in range(3):
                target.counts[j, kind] = source.counts[j, kind]
                for k in range(len(rows)):
                    target.fit[j, kind, k], target.gain[j, kind, k] = (source.fit[j, kind, k], source.gain[j, kind, k])
            for position in range(MAX_PARENTS):
                target.parents[j, position] = source.parents[j, position]


@kernel
def _reverse(search: Search, child: int, parent: int, cost: np.ndarray, touched: np.ndarray) -> float:
    """Turn an edge round, whatever that costs; minus infinity if its new child has no room for it."""
    kind = LINEAR + (search.gain[parent, CUBIC, child] > search.gain[parent, LINEAR, child])
    if np.isinf(search.gain[parent, kind, child]):
        return -np.inf
    return _move(search, parent, child, kind, cost, touched)


@kernel
def _settle(
    search: Search, saved: Search, cost: np.ndarray, touched: np.ndarray, taboo: tuple[int, int], gain: float
) -> None:
    """After forced moves that brought `gain`, let their surroundings adjust. Keep the outcome only if it is better."""
    if gain > -np.inf and gain + _climb(search, cost, touched, taboo, np.int64(REPAIR_MOVES)) > MIN_GAIN:
        _copy_rows(search, saved, touched)
    else:
        _copy_rows(saved, search, touched)
    touched[:] = False


@kernel
def _kick(search: Search, cost: np.ndarray, due: np.ndarray) -> None:
    """At each `due` node, force moves against the score: reverse an edge, delete one, turn all edges inwards."""
    gram, kinds, parents, counts, fit, gains = search
    saved = Search(gram, kinds.copy(), parents.copy(), counts.copy(), fit.copy(), gains.copy())
    touched = np.zeros(len(due), np.bool_)
    for node in range(len(due)):
        for other in range(len(due) if due[node] else 0):
            if kinds[node, other] != ABSENT and not _closes_cycle(search, other, node):
                _settle(search, saved, cost, touched, (node, other), _reverse(search, node, other, cost, touched))
            if kinds[node, other] != ABSENT:
                gain = _move(search, node, other, np.int64(ABSENT), cost, touched)
                _settle(search, saved, cost, touched, (node, other), gain)
        gain, last = 0.0, -1
        for other in range(len(due) if due[node] else 0):
            if kinds[other, node] != ABSENT and gain > -np.inf:  # a node without children is on no cycle
                gain, last = gain + _reverse(search, other, node, cost, touched), other
        _settle(search, saved, cost, touched, (node, last), gain)


def improve(search: Search, cost: np.ndarray, tabu: bool) -> bool:
    """Climb to a local optimum under `cost`, and say whether one was reached.

    With `tabu`, try to escape it around each node that changed, and around that node's neighbours.
    """
    d = len(search.kind)
    before = search.kind.copy()
    _price_all(search, cost)
    for rounds in range(MAX_ROUNDS + 1):
        _climb(search, cost, np.ones(d, bool), (-1, -1), 10 * MAX_PARENTS * d)
        due = (search.kind != before).any(axis=1)
        if not tabu or not due.any() or rounds == MAX_ROUNDS:
            break
        before = search.kind.copy()
        _kick(search, cost, due | before[:, due].any(axis=1) | before[due].any(axis=0))
    return _climb(search, cost, np.ones(d, bool), (-1, -1), 1) == 0.0


@kernel
def _price_all(search: Search, cost: np.ndarray) -> None:
    for child in range(len(search.kind)):
        _penalty(search, child, cost)
