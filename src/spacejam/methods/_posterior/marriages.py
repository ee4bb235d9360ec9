"""Two parents of one child are dependent given the rest, and so are joined in the conditional independence graph.

Where all is linear, that dependence may cancel. It always does when a DAG imitates a Markov field, whose graph it
can cover only with extra edges and marriages. So such pairs are tested, given their other neighbours.
"""

from dataclasses import dataclass

import numpy as np

from spacejam.methods._posterior.features import Features
from spacejam.solvers.dag_state import CUBIC, KINDS, MOST_PARENTS, NONE, SCORES
from spacejam.solvers.least_squares import partial_products


@dataclass
class Couples:
    """Pairs that share a child, as j d + k, with the probability of each way of doing so."""

    codes: np.ndarray
    married: np.ndarray  # they are not adjacent
    linear_apart: np.ndarray  # they are not adjacent, and act on their common children through lines only
    linear_joined: np.ndarray  # the same, but adjacent


def couples(features: Features, draws: np.ndarray) -> Couples:
    """Over the DAGs that `sweeps` drew."""
    count, d, _ = draws.shape
    edges = np.flatnonzero(draws != NONE)
    family, place = np.divmod(edges, MOST_PARENTS)
    (draw, child), (slots, kinds) = np.divmod(family, d), np.divmod(draws.ravel()[edges], KINDS)
    parent = features.parent[slots]

    def keys(draw: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return (np.minimum(a, b) * d + np.maximum(a, b)) * count + draw

    # Each edge with each earlier one of its family.
    one = np.repeat(np.arange(len(edges)), place)
    other = one + np.arange(len(one)) - np.cumsum(place)[one]
    found, which = np.unique(keys(draw[one], parent[one], parent[other]), return_inverse=True)
    linear = np.bincount(which, np.maximum(kinds[one], kinds[other]) >= CUBIC, len(found)) == 0
    joined = np.sort(keys(draw, child, parent))
    adjacent = joined.take(np.searchsorted(joined, found), mode="clip") == found
    codes, which = np.unique(found // count, return_inverse=True)
    ways = ~adjacent, linear & ~adjacent, linear & adjacent
    return Couples(codes, *(np.bincount(which, way, len(codes)) / count for way in ways))


def neighbours_of(pairs: np.ndarray, probability: np.ndarray, most: int) -> dict[int, list[int]]:
    """Each variable's likeliest neighbours, among those that are likelier than not."""
    neighbours: dict[int, list[int]] = {}
    for j, k in pairs[probability > 0.5][np.argsort(-probability[probability > 0.5], kind="stable")].tolist():
        neighbours.setdefault(j, []).append(k)
        neighbours.setdefault(k, []).append(j)
    return {j: around[:most] for j, around in neighbours.items()}


def other_neighbours(neighbours: dict[int, list[int]], j: int, k: int) -> list[int]:
    return sorted({*neighbours.get(j, []), *neighbours.get(k, [])} - {j, k})


def share_kept(
    features: Features, pairs: np.ndarray, probability: np.ndarray, doubts: list[np.ndarray], n: float, g: float
) -> list[np.ndarray]:
    """For each kind of doubt, the chance that each pair's dependence does not cancel. How often it does is learned."""
    neighbours, factor = neighbours_of(pairs, probability, int(n / 8)), np.ones(len(pairs))
    doubted = np.flatnonzero(np.sum(doubts, axis=0) > 0.02)
    given = [other_neighbours(neighbours, j, k) for j, k in pairs[doubted].tolist()]
    factor[doubted] = np.mean([_bayes_factors(features, pairs[doubted], given, form, n, g) for form in (0, SCORES)], 0)
    return [_mixture(factor, doubt * (doubt > 0.02)) for doubt in doubts]


def _bayes_factors(
    features: Features, pairs: np.ndarray, given: list[list[int]], form: int, n: float, g: float
) -> np.ndarray:
    """For each pair's partial correlation."""
    lines = slice(form * len(features.jacobian), (form + 1) * len(features.jacobian))
    products = partial_products(features.matrix[lines], pairs, given)
    left = 1 - products[:, 0, 1] ** 2 / (products[:, 0, 0] * products[:, 1, 1])
    free = n - 1 - np.array([len(others) for others in given])
    return np.exp(np.minimum(0.5 * (free - 1) * np.log1p(g) - 0.5 * free * np.log1p(g * left), 30))


def _mixture(factor: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """By expectation-maximisation for the share that is real, from a prior of three real pairs and one that is not."""
    real, factors, weights = 0.75, factor[weight > 0], weight[weight > 0]
    for _ in range(100):
        kept = real * factors / (real * factors + 1 - real)
        real = (weights @ kept + 3) / (weights.sum() + 4)
    return real * factor / (real * factor + 1 - real)
