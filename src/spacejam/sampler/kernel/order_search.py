"""A search over the variables' orders for a linear DAG of low BIC, from which a chain can start.

With very strong effects, a chain that fell into a wrong order covers it with extra edges, and no move of a few edges
leads out. This search takes one variable at a time to its best position in the order, and lets every family regrow on
the way (Andrews et al. 2023). Each child keeps its Gram matrix *swept* on its parents, in which the gain from adding or
dropping any one parent can be read off.
"""

from typing import NamedTuple

import numpy as np

from spacejam.sampler.kernel.arithmetic import uniform
from spacejam.sampler.kernel.state import NONE
from spacejam.solvers.jit import lean_helper, lean_kernel, watching

MIN_LEFT = 1e-6  # of a unit vector's squared length; the Gram matrix is in single precision
MIN_GAIN = 1e-6


class OrderSearch(NamedTuple):
    """The first of the d columns are the m variables. Any others are exogenous, and earlier than them all."""

    swept: np.ndarray  # (m, d, d)
    allowed: np.ndarray  # (m, d): whether the column may be the child's parent
    is_parent: np.ndarray  # (m, d)
    order: np.ndarray  # (m,)
    position: np.ndarray  # (d,): in that order, or -1
    penalty: float  # for each parent, against the log of the residual sum of squares
    max_parents: int


def searched_dag(
    grams: np.ndarray, allowed: np.ndarray, penalty: float, max_parents: int, restarts: int, rng: np.random.Generator
) -> np.ndarray:
    """Return `is_parent` for the best DAG found. `grams`, (m, d, d), is each child's Gram matrix of lines."""
    m, d = allowed.shape
    search = OrderSearch(
        grams.astype(float), allowed, np.zeros((m, d), bool), np.arange(m), np.full(d, -1), penalty, max_parents
    )
    best_order = rng.permutation(m)
    best_score = np.inf
    best = search.is_parent
    for _ in range(restarts):
        search.order[:] = best_order
        shuffled = rng.choice(m, min(m, 2 + int(np.log(m))), replace=False)
        search.order[shuffled] = search.order[np.roll(shuffled, 1)]
        search.position[search.order] = np.arange(m)
        score = _climb(search, np.array([rng.integers(2**63)], np.uint64))
        if score < best_score:
            best_score = score
            best_order = search.order.copy()
            best = search.is_parent.copy()
    return best


@lean_helper
def _toggle(search: OrderSearch, j: int, k: int) -> None:
    """Add k to j's parents or drop it, by Goodnight's sweep, which is its own inverse."""
    swept = search.swept[j]
    pivot = swept[k]
    scale = 1 / pivot[k]
    pivot[k] = 1
    for b in range(len(pivot)):
        pivot[b] *= scale
    for a in range(len(swept)):
        if a != k:
            row = swept[a]
            overlap = row[k]
            row[k] = 0
            for b in range(len(row)):
                row[b] -= overlap * pivot[b]
    search.is_parent[j, k] = not search.is_parent[j, k]


@lean_helper
def _regrow(search: OrderSearch, j: int) -> float:
    """Drop j's parents that are now later than it, make the best change while one gains, and return its score."""
    swept = search.swept[j]
    is_parent = search.is_parent[j]
    size = 0
    for k in range(len(is_parent)):
        if is_parent[k] and search.position[k] > search.position[j]:
            _toggle(search, j, k)
        size += is_parent[k]
    price = np.exp(search.penalty)
    for _ in range(4 * search.max_parents):
        left = max(swept[j, j], 0) + MIN_LEFT
        best = NONE
        best_left = left * (1 - MIN_GAIN)
        for k in range(len(is_parent)):
            is_free = search.allowed[j, k] and search.position[k] < search.position[j] and size < search.max_parents
            if is_parent[k] or (is_free and swept[k, k] > MIN_LEFT):
                changed = max(swept[j, j] - swept[j, k] * swept[k, j] / swept[k, k], 0) + MIN_LEFT
                changed = changed / price if is_parent[k] else changed * price
                if changed < best_left:
                    best = k
                    best_left = changed
        if best == NONE:
            break
        size += -1 if is_parent[best] else 1
        _toggle(search, j, best)
    return np.log(max(swept[j, j], 0) + MIN_LEFT) + search.penalty * size


@lean_helper
def _exchange(search: OrderSearch, position: int) -> float:
    """Exchange the variables at that position and the next, and return the change in the score."""
    first = search.order[position]
    second = search.order[position + 1]
    before = _regrow(search, first) + _regrow(search, second)
    search.order[position] = second
    search.order[position + 1] = first
    search.position[second] = position
    search.position[first] = position + 1
    return _regrow(search, first) + _regrow(search, second) - before


@lean_kernel
@watching(uniform, OrderSearch)  # an older cache names that class otherwise, and Numba would fail to read it
def _climb(search: OrderSearch, counter: np.ndarray) -> float:
    """Move each variable in turn to its best position, until a pass gains nothing. Return the score."""
    m = len(search.order)
    last = np.inf
    while True:
        score = 0.0
        for j in range(m):
            score += _regrow(search, j)
        if not score < last - MIN_GAIN:
            return score
        last = score
        for j in range(m):
            for position in range(search.position[j] - 1, -1, -1):
                _exchange(search, position)
            change = 0.0
            least = 0.0
            best = 0
            for position in range(m - 1):
                change += _exchange(search, position)
                noisy = change + MIN_GAIN * uniform(counter)  # equivalent orders are chosen among at random
                if noisy < least:
                    least = noisy
                    best = position + 1
            for position in range(m - 2, best - 1, -1):
                _exchange(search, position)
