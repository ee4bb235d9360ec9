"""Two parents of one child are dependent given the rest, and so are joined in the conditional independence graph.

Where all is linear, that dependence may cancel. It always does when a DAG imitates a Markov field, whose graph it
can cover only with extra edges and marriages. So such pairs are tested, given their other neighbours.
"""

from dataclasses import dataclass

import numpy as np

from spacejam.methods._posterior.features import Features
from spacejam.solvers.dag_sampler import FEATURES, MOST_PARENTS, NONE, SCORES, State

_FIRST, _SECOND = np.triu_indices(MOST_PARENTS, 1)


@dataclass
class Couples:
    """Pairs that share a child, as j d + k, with the probability of each way of doing so."""

    codes: np.ndarray
    married: np.ndarray  # they are not adjacent
    linear_apart: np.ndarray  # they are not adjacent, and act on their common children through lines only
    linear_joined: np.ndarray  # the same, but adjacent

    @staticmethod
    def mean(draws: list["Couples"]) -> "Couples":
        codes, which = np.unique(np.concatenate([draw.codes for draw in draws]), return_inverse=True)
        ways = np.concatenate([[draw.married, draw.linear_apart, draw.linear_joined] for draw in draws], axis=1)
        return Couples(codes, *(np.bincount(which, way, len(codes)) / len(draws) for way in ways))


def couples(features: Features, state: State) -> Couples:
    d = len(state.n_parents)
    child, place = np.nonzero(state.n_parents[:, None] > _SECOND)
    slots = state.slots[child, _FIRST[place]], state.slots[child, _SECOND[place]]
    a, b = features.parent[slots[0]], features.parent[slots[1]]
    codes, which = np.unique(np.minimum(a, b) * d + np.maximum(a, b), return_inverse=True)
    linear = np.bincount(which, state.kind[slots[0]] % 2 + state.kind[slots[1]] % 2, len(codes)) == 0
    present = np.flatnonzero(state.kind != NONE)
    a, b = features.child[present], features.parent[present]
    edges = set((np.minimum(a, b) * d + np.maximum(a, b)).tolist())
    adjacent = np.array([code in edges for code in codes.tolist()], bool)
    return Couples(codes, ~adjacent, linear & ~adjacent, linear & adjacent)


def neighbours_of(pairs: np.ndarray, probability: np.ndarray, most: int) -> dict[int, list[int]]:
    """Each variable's likeliest neighbours, among those that are likelier than not."""
    neighbours: dict[int, list[int]] = {}
    for j, k in pairs[probability > 0.5][np.argsort(-probability[probability > 0.5], kind="stable")].tolist():
        neighbours.setdefault(j, []).append(k)
        neighbours.setdefault(k, []).append(j)
    return {j: around[:most] for j, around in neighbours.items()}


def share_kept(
    features: Features, pairs: np.ndarray, probability: np.ndarray, doubts: list[np.ndarray], n: float, g: float
) -> list[np.ndarray]:
    """For each kind of doubt, the chance that each pair's dependence does not cancel. How often it does is learned."""
    neighbours, factor = neighbours_of(pairs, probability, int(n / 8)), np.ones(len(pairs))
    for place in np.flatnonzero(np.sum(doubts, axis=0) > 0.02):
        j, k = pairs[place].tolist()
        others = sorted({*neighbours.get(j, []), *neighbours.get(k, [])} - {j, k})
        factor[place] = np.mean([_bayes_factor(features, [j, k, *others], form, n, g) for form in (0, SCORES)])
    return [_mixture(factor, doubt * (doubt > 0.02)) for doubt in doubts]


def _bayes_factor(features: Features, variables: list[int], form: int, n: float, g: float) -> float:
    """For a partial correlation between the first two variables."""
    places = FEATURES * np.array(variables) + form
    gram = features.gram[np.ix_(places, places)] if len(features.gram) else np.inner(*[features.matrix[places]] * 2)
    precision = np.linalg.inv(gram + 1e-8 * np.eye(len(gram)))
    left = 1 - precision[0, 1] ** 2 / (precision[0, 0] * precision[1, 1])
    free = n - len(variables) + 1
    return float(np.exp(min(0.5 * (free - 1) * np.log1p(g) - 0.5 * free * np.log1p(g * left), 30)))


def _mixture(factor: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """By expectation-maximisation for the share that is real, from a prior of three real pairs and one that is not."""
    real, counted = 0.75, weight > 0
    for _ in range(100):
        kept = real * factor[counted] / (real * factor[counted] + 1 - real)
        real = (weight[counted] @ kept + 3) / (weight.sum() + 4)
    return real * factor / (real * factor + 1 - real)
