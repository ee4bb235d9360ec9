"""Moralisation. Co-parents of a child are dependent given the rest, so the conditional independence graph joins them.

Where all is linear, that dependence may cancel. It always does when a DAG imitates a Markov field, whose graph it
can cover only with extra edges and co-parents. So such pairs are tested, given their other neighbours.
"""

from dataclasses import dataclass

import numpy as np

from spacejam.core.discoveries import learned_share, posterior_chance
from spacejam.sampler.kernel.state import NONE
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.likelihood import log_marginal
from spacejam.sampler.model.rich_design import takes_logistic
from spacejam.sampler.model.terms import BASES, FIRST_CUBIC_BASIS, MAX_PARENTS
from spacejam.sampler.summary.neighbours import ROWS_PER_NEIGHBOUR, neighbours_of, other_neighbours
from spacejam.solvers.least_squares import Regressions

TESTED_FROM = 0.02  # a test costs a regression, and could change a less doubted pair's probability by no more than this
MAX_LOG_BF = 30  # certainty, for all purposes, and far from overflow
# Before the data, the dependence is taken to have been real in three pairs, and to have cancelled in one.
PSEUDO_REAL = 3
PSEUDO_PAIRS = 4


@dataclass
class Coparents:
    """The pairs that share a child, with the share of a chain's draws in which they do so in each way."""

    codes: np.ndarray  # each pair j < k as j d + k
    moralised: np.ndarray  # they are not adjacent
    linear_apart: np.ndarray  # they are not adjacent, and act on their common children through lines only
    linear_joined: np.ndarray  # they are adjacent, and act on their common children through lines only


def coparents(features: Features, draws: np.ndarray, is_rich: np.ndarray) -> Coparents:
    """Count the co-parents in `draws`, (sweeps, d, MAX_PARENTS). `is_rich` says who has more than lines and cubics."""
    count, d, _ = draws.shape
    # Exogenous columns have the highest numbers, so their edges come last in each family, and can be left out.
    edges = np.flatnonzero(draws != NONE)
    edges = edges[features.parent[draws.ravel()[edges] // BASES] < features.modelled]
    family, index = np.divmod(edges, MAX_PARENTS)
    draw, child = np.divmod(family, d)
    slots, bases = np.divmod(draws.ravel()[edges], BASES)
    parent = features.parent[slots]

    def keys(draw: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Number a pair within one draw."""
        return (np.minimum(a, b) * d + np.maximum(a, b)) * count + draw

    # An edge at position i of its family makes its parent a co-parent with those of the i edges before it.
    later = np.repeat(np.arange(len(edges)), index)
    steps_back = np.cumsum(index)[later] - np.arange(len(later))
    earlier = later - steps_back

    # A pair may share several children in one draw, and counts once.
    found, which = np.unique(keys(draw[later], parent[later], parent[earlier]), return_inverse=True)
    # A cubic in two values is a line, and so is a logistic regression, whatever the basis.
    is_cubic = (bases >= FIRST_CUBIC_BASIS) & (features.levels[parent] > 2) & ~takes_logistic(features)[child]
    is_curved = is_cubic | is_rich[child]
    if features.blocks:
        is_curved |= features.blocks.size[parent] + features.blocks.size[child] > 0
    linear = np.bincount(which, is_curved[later] | is_curved[earlier], len(found)) == 0
    joined = np.sort(keys(draw, child, parent))
    adjacent = joined.take(np.searchsorted(joined, found), mode="clip") == found

    codes, pair = np.unique(found // count, return_inverse=True)
    ways = ~adjacent, linear & ~adjacent, linear & adjacent
    return Coparents(codes, *(np.bincount(pair, way, len(codes)) / count for way in ways))


def share_kept(
    lines: np.ndarray, pairs: np.ndarray, probability: np.ndarray, doubts: list[np.ndarray], n: float, g: float
) -> list[np.ndarray]:
    """Return, for each kind of doubt, the chance that each pair's dependence does not cancel.

    Each of `doubts` is (m,): the probability that the pair is linear co-parents of that kind. `n` is n*.
    `lines` is (2, d, n): each variable's values, then its scores, as unit vectors after any corrections.
    """
    neighbours = neighbours_of(pairs, probability, int(n / ROWS_PER_NEIGHBOUR))
    tested = np.flatnonzero(np.sum(doubts, axis=0) > TESTED_FROM)
    given = [other_neighbours(neighbours, j, k) for j, k in pairs[tested].tolist()]
    by_form = [_bayes_factors(own, pairs[tested], given, n, g) for own in lines]
    bayes_factor = np.ones(len(pairs))
    bayes_factor[tested] = np.mean(by_form, axis=0)
    return [_mixture(bayes_factor, doubt * (doubt > TESTED_FROM)) for doubt in doubts]


def _bayes_factors(lines: np.ndarray, pairs: np.ndarray, given: list[list[int]], n: float, g: float) -> np.ndarray:
    """Return the g-prior's Bayes factor for each pair's partial correlation, among `lines`, (d, n)."""
    products = Regressions(lines).partial_products(pairs, given)
    unexplained = 1 - products[:, 0, 1] ** 2 / (products[:, 0, 0] * products[:, 1, 1])
    rows_left = n - np.array([len(others) for others in given])
    log_bf = log_marginal(rows_left, np.float64(g), unexplained, 1)
    return np.exp(np.minimum(log_bf, MAX_LOG_BF))


def _mixture(bayes_factor: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Return each pair's chance of being real, with the share of real ones learned from the weighted pairs."""
    tested = weight > 0
    return posterior_chance(
        bayes_factor, learned_share(bayes_factor[tested], weight[tested], PSEUDO_REAL, PSEUDO_PAIRS)
    )
