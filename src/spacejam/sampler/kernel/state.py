"""The records that a chain reads and keeps, and the constants that fix their layout.

Edges are stored by *slot*. A slot is one candidate parent of one child, so each candidate pair has two slots, one
for each direction. Nothing here is d by d unless all pairs are candidates.
"""

from typing import Any, NamedTuple

import numpy as np

from spacejam.sampler.kernel.arithmetic import STRIDE

# Each variable has seven features, which are centred vectors of length 1. Feature f of variable j is vector f d + j.
#   0, 2, 4   the orthonormal line, square and cube of its values. The line is also the response "values".
#   1, 3, 5   the same of its normal scores
#   6         the response "scores": feature 1 again, but with any ties broken
# After all of these come the indicators of the rows that may be outliers, the categories' blocks, and hidden factors.
FEATURES_PER_VARIABLE = 7
PARENT_FEATURES = 6
RESPONSE_FEATURE = 6
NORMAL_SCORES_BIT = 1  # set in the number of a feature, or of a kind of edge, that uses normal scores

# The kinds of edge: 0 is a line in the parent's values and 1 a line in its scores; 2 and 3 are cubics in the same.
KINDS = 4
FIRST_CUBIC_KIND = 2
CUBIC_COLUMNS = 3
NO_EDGE = 2 * KINDS  # a pair's last state, after the four kinds in each direction

# The sorts of slot, each of which has prior odds of its own.
FALLING = 0  # the pair's normal scores have a negative correlation
RISING = 1
FROM_CATEGORY = 2  # the parent is a category, for which the kinds of edge are four sizes of effect
FROM_GIVEN = 3  # the parent is not modelled: it is an earlier row's value, or marks an experiment
OWN = 4  # the same, but it is the child's own past or own experiment, and so is always there
BARRED = 5  # the edge cannot be
SORTS = 6

# These caps fix the size of the scratch arrays. Scoring a family costs the square of its columns.
MOST_PARENTS = 10
MOST_OUTLIERS = 5
MOST_FACTORS = 20
MOST_COLUMNS = CUBIC_COLUMNS * MOST_PARENTS + MOST_OUTLIERS + MOST_FACTORS
RESPONSES = 2  # a variable's values and its normal scores

# An empty place. It is a NumPy integer because Numba compiles a function again for each plain constant passed to it.
NONE: Any = np.int64(-1)

# The remembered tables of one chain may take this many bytes. Remembering changes only the speed.
TABLE_BYTES = 200e6
FEWEST_FAMILIES_KEPT = 6  # even past that budget, since a chain moves back and forth among a few families
MOST_FAMILIES_KEPT = 32  # the keys are searched one by one
CACHE_LINE = 16  # single-precision numbers in 64 bytes


class Blocks(NamedTuple):
    """The categories of three or more levels. Each is a *block* of orthonormal features that span its levels."""

    size: np.ndarray  # (d,): the features in each variable's block; 0 for a number
    as_parent: np.ndarray  # (d,): the first of them
    as_response: np.ndarray  # (d,): the same, or the first of a noisy copy if the category seldom changes in a series
    weight: np.ndarray  # (features,): lambda, which is near 1 for a contrast of common levels and small for rare ones
    dimensions: np.ndarray  # (d,): r, the equally weighted features that a block is worth; 1 for a number
    rows: float  # n


class Problem(NamedTuple):
    """The data as a chain reads them. Exactly one of `features` and `gram` is empty.

    A *view* is all the features under one filter. Independent rows need no filter, and have one view.
    """

    features: np.ndarray  # (views, features, n), in single precision
    gram: np.ndarray  # each view's inner products, where those squares are small enough to keep
    view_of: np.ndarray  # (d,): the view in which each variable's regression is run
    factors: int  # the last features, which are in every family
    start: np.ndarray  # (d + 1,): the slots of child j run from start[j] up to start[j + 1]
    parent: np.ndarray  # (slots,): the candidate parent in each slot
    mirror: np.ndarray  # (slots,): the slot of the same pair in the other direction
    sort: np.ndarray  # (slots,): FALLING, RISING and so on
    looked_at: np.ndarray  # (SORTS,): the ordered pairs of each sort, candidates or not
    acts: np.ndarray  # (d,): whether the variable may have children
    modelled: int  # the first variables, which have families. The others are given, and can only be parents
    most_parents: int  # at most MOST_PARENTS
    blocks: Blocks | None  # None compiles a faster sampler, for numbers alone


class Prior(NamedTuple):
    """The settings that stay fixed during a round of sweeps."""

    n: float  # n*, the rows that the data count for
    g: float  # Zellner's g: the prior variance of the coefficients, as a multiple of their sampling variance
    for_scores: np.ndarray  # (d,): n* J, the log Jacobian that makes the evidence of scores and values comparable
    edge: np.ndarray  # (SORTS, KINDS): the prior odds of an edge, by its slot's sort and its kind
    outlier: np.ndarray  # (suspect rows,): the prior odds that a variable is shifted in that row
    next_parent: np.ndarray  # (MOST_PARENTS + 1,): multiplies an edge's odds, by its child's other parents
    next_child: np.ndarray  # (d,): multiplies an edge's odds, by its parent's other children


class State(NamedTuple):
    """A chain's current DAG and shifts, the odds that follow from them, and its running sums."""

    kind: np.ndarray  # (slots,): the kind of edge in each slot, or NONE
    slots: np.ndarray  # (d, MOST_PARENTS): each child's slots that hold an edge, in increasing order
    n_parents: np.ndarray  # (d,): how many of those places are in use
    n_children: np.ndarray  # (d,): the edges that leave each variable
    shifted: np.ndarray  # (d, suspect rows): whether the variable has a shift of its own in that row
    shifts: np.ndarray  # (d, MOST_OUTLIERS): the same rows as a list, in increasing order
    n_shifts: np.ndarray  # (d,): how many of those places are in use
    edge_odds: np.ndarray  # (slots,): the sum over kinds of prior odds times B(t|F), without the priors on degrees
    shift_odds: np.ndarray  # (d, suspect rows): the prior odds of each shift times its B(t|F)
    fits: np.ndarray  # (d, 3): R(F) for the values, R(F) for the scores, and p(F), as of the end of the last sweep
    adjacent: np.ndarray  # (slots,): at a pair's lower slot, its conditional probability of an edge, summed over sweeps


class Memory(NamedTuple):
    """The tables of each variable's recent families.

    A *table* holds log B(t|F) for every term t: all the candidates for kind 0, then those for kind 1 and so on, and
    last the suspect rows. For a term that is in F already, the factor is against F without it.
    """

    keys: np.ndarray  # (d, families kept): a hash of each family, with the n* and g that it was scored under
    last_used: np.ndarray  # (d, families kept): a clock that says which family to forget first
    current: np.ndarray  # (d,): which of them is the variable's family now
    gain: np.ndarray  # all the tables, end to end; `scores.table_start` finds one
    fits: np.ndarray  # (d, families kept, 3): as in `State.fits`


class Space(NamedTuple):
    """Scratch arrays, so that the kernels allocate nothing. A *target* is a feature that takes part in a regression."""

    work: np.ndarray  # (columns + responses, targets): the family's and the responses' products with every target
    targets: np.ndarray  # (targets,): the feature number of each
    sums: np.ndarray  # (6, 2 candidates): the lower triangle of each candidate cubic's 3 by 3 matrix
    weights: np.ndarray  # (2, targets): R(F + t) for each response while scoring, and weights during a move
    odds: np.ndarray  # ((KINDS + 1)^2,): the unnormalised probabilities of the states among which a move draws
    sides: np.ndarray  # (2, KINDS + 1): in a reversal, the log odds of one parent's choices at each end
    trial: np.ndarray  # a table for a family that a move only tries out
    shared: np.ndarray  # (MOST_PARENTS, 2, 3): in a reversal, each parent's slot, old kind and new kind at both ends
    order: np.ndarray  # (modelled,): the order in which a sweep visits the variables
    queue: np.ndarray  # (d,): the ancestors found in a search for a cycle
    seen: np.ndarray  # (d,): which variables are in that queue; all False between searches
    ridge: np.ndarray  # (columns + responses,): what is added to the squared length of a category's features
    small: np.ndarray  # (2, b + 1, 2 b), for blocks of up to b features: one candidate's products, and their factor
    random: np.ndarray  # (1,): the counter of the random number generator
    memory: Memory


def empty_state(problem: Problem, suspect_rows: int) -> State:
    """Return the state with no edge and no shift."""
    d = len(problem.start) - 1
    slots = len(problem.parent)
    return State(
        kind=np.full(slots, NONE, np.int8),
        slots=np.zeros((d, MOST_PARENTS), np.int64),
        n_parents=np.zeros(d, np.int64),
        n_children=np.zeros(d, np.int64),
        shifted=np.zeros((d, suspect_rows), np.bool_),
        shifts=np.zeros((d, MOST_OUTLIERS), np.int64),
        n_shifts=np.zeros(d, np.int64),
        edge_odds=np.zeros(slots, np.float32),
        shift_odds=np.zeros((d, suspect_rows), np.float32),
        fits=np.tile([1.0, 1.0, 0.0], (d, 1)),
        adjacent=np.zeros(slots),
    )


def families_kept(entries: float) -> int:
    """Return how many tables to remember for each variable, when one table for each holds `entries` numbers in all."""
    return int(np.clip(TABLE_BYTES / (4 * entries), FEWEST_FAMILIES_KEPT, MOST_FAMILIES_KEPT))


def scratch_space(problem: Problem, suspect_rows: int) -> Space:
    """Allocate a chain's scratch arrays. Each has a STRIDE or two to spare, for loops that run past their ends."""
    d = len(problem.start) - 1
    most_candidates = np.diff(problem.start).max()
    sizes = np.sort(problem.blocks.size)[::-1] if problem.blocks else np.zeros(1, int)
    own = MOST_COLUMNS + RESPONSES + sizes[: MOST_PARENTS + 1].sum()
    candidates = PARENT_FEATURES * most_candidates + sizes[:most_candidates].sum()
    targets = own + candidates + suspect_rows + MOST_FACTORS + 2 * STRIDE
    block = max(sizes[0], CUBIC_COLUMNS)
    entries = KINDS * len(problem.parent) + d * suspect_rows
    kept = families_kept(entries)
    memory = Memory(
        keys=np.zeros((d, kept), np.uint64),
        last_used=np.zeros((d, kept), np.int64),
        current=np.zeros(d, np.int64),
        gain=np.zeros(kept * entries + STRIDE, np.float32),
        fits=np.empty((d, kept, 3), np.float32),
    )
    return Space(
        work=_aligned(own, targets),
        targets=np.empty(targets, np.uint32),
        sums=_aligned(6, 2 * most_candidates + STRIDE),
        weights=_aligned(RESPONSES, targets),
        odds=np.empty((KINDS + 1) ** 2),
        sides=np.empty((2, KINDS + 1)),
        trial=np.zeros(KINDS * most_candidates + suspect_rows + STRIDE, np.float32),
        shared=np.zeros((MOST_PARENTS, 2, 3), np.int64),
        order=np.arange(problem.modelled),
        queue=np.empty(d, np.int64),
        seen=np.zeros(d, np.bool_),
        ridge=np.zeros(own, np.float32),
        small=_aligned(2 * block + 2, 2 * block + STRIDE).reshape(2, block + 1, -1),
        random=np.zeros(1, np.uint64),
        memory=memory,
    )


def _aligned(rows: int, least_length: int) -> np.ndarray:
    """Return single-precision zeros whose rows each start a cache line, so that no vector load straddles two."""
    length = CACHE_LINE * int(np.ceil(least_length / CACHE_LINE))
    block = np.zeros(rows * length + CACHE_LINE, np.float32)
    bytes_to_next_line = -block.ctypes.data % (CACHE_LINE * block.itemsize)
    first = bytes_to_next_line // block.itemsize
    return block[first : first + rows * length].reshape(rows, length)
