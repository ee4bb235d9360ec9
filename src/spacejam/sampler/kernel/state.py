"""The records that a chain reads and keeps, and the constants that fix their layout.

Edges are stored by *slot*. A slot is one candidate parent of one child, so each candidate pair has two slots, one
for each direction. Nothing here is d by d unless all pairs are candidates.
"""

from typing import Any, NamedTuple

import numpy as np

from spacejam.sampler.kernel.arithmetic import STRIDE
from spacejam.sampler.model.rich_terms import NO_RICH_TERM, RichTerms, RichWorkspace, new_rich_workspace
from spacejam.sampler.model.terms import (
    BASES,
    CUBIC_COLUMNS,
    MAX_COLUMNS,
    MAX_FACTORS,
    MAX_OUTLIERS,
    MAX_PARENTS,
    PARENT_FEATURES,
    RESPONSES,
    Blocks,
)

# An empty slot. It is a NumPy integer because Numba compiles a function again for each plain constant passed to it.
NONE: Any = np.int64(-1)

# The cached score vectors of one chain may take this many bytes. Caching changes only the speed.
CACHE_BYTES = 200e6
MIN_FAMILIES_KEPT = 6  # even past that budget, since a chain moves back and forth among a few families
MAX_FAMILIES_KEPT = 32  # the keys are searched one by one
# A family's *fit* is R(F) for the values, R(F) for the scores and p(F), followed by these.
RICH_ODDS = 3  # the log odds of the rich likelihood against the plain one
RICH_EVIDENCE = 4  # the log of their sum, for a child that has both
RIDGE_PENALTY = 5  # the log penalty of the categories' ridged columns, which p(F) leaves out
FIT_SIZE = 6
CACHE_LINE = 16  # single-precision numbers in 64 bytes


class Problem(NamedTuple):
    """The data as a chain reads them. Exactly one of `features` and `gram` is empty.

    A *whitened design* is all the features under one whitener. Independent rows need no whitener, and have one whitened
    design.
    """

    features: np.ndarray  # (whitened designs, features, n), in single precision
    gram: np.ndarray  # each whitened design's inner products, where those squares are small enough to keep
    design_of: np.ndarray  # (d,): the whitened design in which each variable's regression is run
    factors: int  # the last features, which are in every family
    start: np.ndarray  # (d + 1,): the slots of child j run from start[j] up to start[j + 1]
    parent: np.ndarray  # (slots,): the candidate parent in each slot
    mirror: np.ndarray  # (slots,): the slot of the same pair in the other direction
    prior_class: np.ndarray  # (slots,): FALLING, RISING and so on
    looked_at: np.ndarray  # (PRIOR_CLASSES,): the ordered pairs of each prior class, candidates or not
    acts: np.ndarray  # (d,): whether the variable may have children
    modelled: int  # the first variables, which have families. The others are given, and can only be parents
    max_parents: int  # at most MAX_PARENTS
    blocks: Blocks | None  # None compiles a faster sampler, for numbers alone
    rich: RichTerms


class Prior(NamedTuple):
    """The settings that stay fixed during a round of sweeps."""

    n: float  # n*, the effective sample size
    g: float  # Zellner's g: the prior variance of the coefficients, as a multiple of their sampling variance
    for_scores: np.ndarray  # (d,): n* J, the log Jacobian that makes the evidence of scores and values comparable
    edge: np.ndarray  # (PRIOR_CLASSES, BASES): the prior odds of an edge, by its slot's prior class and its basis
    outlier: np.ndarray  # (candidate outliers,): the prior odds that the row is a variable's mean-shift outlier
    next_parent: np.ndarray  # (MAX_PARENTS + 1,): multiplies an edge's odds, by its child's other parents
    next_child: np.ndarray  # (d,): multiplies an edge's odds, by its parent's other children


class State(NamedTuple):
    """A chain's current DAG and outliers, the odds that follow from them, and its running sums."""

    basis: np.ndarray  # (slots,): the basis in each slot, or NONE
    slots: np.ndarray  # (d, MAX_PARENTS): each child's slots that hold an edge, in increasing order
    n_parents: np.ndarray  # (d,): how many of those slots are in use
    n_children: np.ndarray  # (d,): the edges that leave each variable
    is_outlier: np.ndarray  # (d, candidate outliers): whether that row is an outlier of the variable
    outliers: np.ndarray  # (d, MAX_OUTLIERS): the same rows as a list, in increasing order
    n_outliers: np.ndarray  # (d,): how many of those slots are in use
    edge_odds: np.ndarray  # (slots,): the sum over bases of prior odds times B(t|F), without the priors on degrees
    outlier_odds: np.ndarray  # (d, candidate outliers): the prior odds of each outlier times its B(t|F)
    fits: np.ndarray  # (d, FIT_SIZE), as of the end of the last sweep
    adjacent: np.ndarray  # (slots,): at a pair's lower slot, its conditional probability of an edge, summed over sweeps


class ScoreCache(NamedTuple):
    """The score vectors of each variable's recent families.

    A *score vector* holds log B(t|F) for every term t: all the candidates for basis 0, then those for basis 1 and so
    on, and last the candidate outliers. For a term that is in F already, the factor is against F without it.
    """

    keys: np.ndarray  # (d, families kept): a hash of each family, with the n* and g that it was scored under
    last_used: np.ndarray  # (d, families kept): a clock that says which family to forget first
    current: np.ndarray  # (d,): which of them is the variable's family now
    log_bf: np.ndarray  # all the score vectors, end to end; `scores.log_bf_start` finds one
    fits: np.ndarray  # (d, families kept, FIT_SIZE)


class Workspace(NamedTuple):
    """Scratch arrays, so that the kernels allocate nothing. A *target* is a feature that takes part in a regression."""

    work: np.ndarray  # (columns + responses, targets): the family's and the responses' products with every target
    targets: np.ndarray  # (targets,): the feature number of each
    sums: np.ndarray  # (6, 2 candidates): the lower triangle of each candidate cubic's 3 by 3 matrix
    weights: np.ndarray  # (2, targets): R(F + t) for each response while scoring, and weights during a move
    odds: np.ndarray  # ((BASES + 1)^2,): the unnormalised probabilities of the states among which a move draws
    sides: np.ndarray  # (2, BASES + 1): in a reversal, the log odds of one parent's choices at each end
    trial: np.ndarray  # a score vector for a family that a move only tries out
    shared: np.ndarray  # (MAX_PARENTS, 2, 3): in a reversal, each parent's slot, old basis and new basis at both ends
    order: np.ndarray  # (modelled,): the order in which a sweep visits the variables
    queue: np.ndarray  # (d,): the ancestors found in a search for a cycle
    seen: np.ndarray  # (d,): which variables are in that queue; all False between searches
    ridge: np.ndarray  # (columns + responses,): what is added to the squared length of a category's features
    small: np.ndarray  # (2, b + 1, 2 b), for blocks of up to b features: one candidate's products, and their factor
    random: np.ndarray  # (1,): the counter of the random number generator
    fit: np.ndarray  # (FIT_SIZE,): that of the family that was scored last
    cache: ScoreCache
    rich: RichWorkspace


def empty_state(problem: Problem, outlier_candidates: int) -> State:
    """Return the state with no edge and no outlier."""
    d = len(problem.start) - 1
    slots = len(problem.parent)
    return State(
        basis=np.full(slots, NONE, np.int8),
        slots=np.zeros((d, MAX_PARENTS), np.int64),
        n_parents=np.zeros(d, np.int64),
        n_children=np.zeros(d, np.int64),
        is_outlier=np.zeros((d, outlier_candidates), np.bool_),
        outliers=np.zeros((d, MAX_OUTLIERS), np.int64),
        n_outliers=np.zeros(d, np.int64),
        edge_odds=np.zeros(slots, np.float32),
        outlier_odds=np.zeros((d, outlier_candidates), np.float32),
        fits=np.tile([1.0, 1.0, 0.0, NO_RICH_TERM, 0.0, 0.0], (d, 1)),
        adjacent=np.zeros(slots),
    )


def families_kept(entries: float) -> int:
    """Return how many score vectors to cache for each variable, if one for each takes `entries` numbers in all."""
    return int(np.clip(CACHE_BYTES / (4 * entries), MIN_FAMILIES_KEPT, MAX_FAMILIES_KEPT))


def new_workspace(problem: Problem, outlier_candidates: int) -> Workspace:
    """Allocate a chain's scratch arrays. Each has a STRIDE or two to spare, for loops that run past their ends."""
    d = len(problem.start) - 1
    max_candidates = np.diff(problem.start).max()
    sizes = np.sort(problem.blocks.size)[::-1] if problem.blocks else np.zeros(1, int)
    own = MAX_COLUMNS + RESPONSES + sizes[: MAX_PARENTS + 1].sum()
    candidates = PARENT_FEATURES * max_candidates + sizes[:max_candidates].sum()
    targets = own + candidates + outlier_candidates + MAX_FACTORS + 2 * STRIDE
    block = max(sizes[0], CUBIC_COLUMNS)
    entries = BASES * len(problem.parent) + d * outlier_candidates
    kept = families_kept(entries)
    cache = ScoreCache(
        keys=np.zeros((d, kept), np.uint64),
        last_used=np.zeros((d, kept), np.int64),
        current=np.zeros(d, np.int64),
        log_bf=np.zeros(kept * entries + STRIDE, np.float32),
        fits=np.empty((d, kept, FIT_SIZE), np.float32),
    )
    return Workspace(
        work=_aligned(own, targets),
        targets=np.empty(targets, np.uint32),
        sums=_aligned(6, 2 * max_candidates + STRIDE),
        weights=_aligned(RESPONSES, targets),
        odds=np.empty((BASES + 1) ** 2),
        sides=np.empty((2, BASES + 1)),
        trial=np.zeros(BASES * max_candidates + outlier_candidates + STRIDE, np.float32),
        shared=np.zeros((MAX_PARENTS, 2, 3), np.int64),
        order=np.arange(problem.modelled),
        queue=np.empty(d, np.int64),
        seen=np.zeros(d, np.bool_),
        ridge=np.zeros(own, np.float32),
        small=_aligned(2 * block + 2, 2 * block + STRIDE).reshape(2, block + 1, -1),
        random=np.zeros(1, np.uint64),
        fit=np.zeros(FIT_SIZE, np.float32),
        cache=cache,
        rich=new_rich_workspace(problem.rich),
    )


def _aligned(rows: int, least_length: int) -> np.ndarray:
    """Return single-precision zeros whose rows each start a cache line, so that no vector load straddles two."""
    length = CACHE_LINE * int(np.ceil(least_length / CACHE_LINE))
    block = np.zeros(rows * length + CACHE_LINE, np.float32)
    bytes_to_next_line = -block.ctypes.data % (CACHE_LINE * block.itemsize)
    first = bytes_to_next_line // block.itemsize
    return block[first : first + rows * length].reshape(rows, length)
