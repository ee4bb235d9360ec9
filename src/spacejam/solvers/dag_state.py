"""What a chain of additive DAGs reads and keeps.

A variable's *family* is a set of terms: parents, each with one of four kinds of function, and outlying rows, each
with a shift of its own. Only candidate pairs have entries, so nothing here is d by d unless they all are.
"""

from typing import Any, NamedTuple

import numpy as np

from spacejam.solvers.quick_math import STRIDE

# A variable's features: the three powers of an orthonormal cubic, each in its values and then in its normal scores;
# last, its scores as a response. Feature f of variable j has the number f d + j.
FEATURES, SCORES, RESPONSE = 7, 1, 6
KINDS, CUBIC = 4, 2  # a line in the values or in the scores, then a cubic in either
NO_EDGE = 2 * KINDS  # a pair's last choice, after each kind in each direction
MOST_PARENTS, MOST_OUTLIERS = 10, 5
MOST_COLUMNS = 3 * MOST_PARENTS + MOST_OUTLIERS
NONE: Any = np.int64(-1)  # Numba compiles a function again for each plain constant that it is called with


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
