"""The prior's settings, which a chain redraws from its current graph, so that the user has none to tune."""

import math

import numpy as np

from spacejam.solvers.dag_state import KINDS, MOST_PARENTS, Prior, Problem, State
from spacejam.solvers.jit import lean_helper, ordered_kernel, watching

SIGNALS = 0.05 * 2.0 ** np.arange(8)  # g / n
EVENNESS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 30.0])  # the shape of a gamma law for how much each variable is a hub
OUTLIERS = 0.02  # expected in each variable, before the data say otherwise


def first_prior(n: float, jacobian: np.ndarray, rows: int) -> Prior:
    d, next_parent = len(jacobian), np.append(np.ones(MOST_PARENTS), 0.0)
    edge, outlier = np.full((2, KINDS), 0.2 / d), np.full(rows, OUTLIERS / rows)
    return Prior(n, 0.4 * n, n * jacobian, edge, outlier, next_parent, np.ones(d))


def learned_prior(problem: Problem, state: State, n: float, jacobian: np.ndarray, rng: np.random.Generator) -> Prior:
    d, rows = state.shifted.shape
    prior = Prior(n, 0.0, n * jacobian, np.zeros((2, KINDS)), np.zeros(rows), np.zeros(MOST_PARENTS + 1), np.zeros(d))
    return prior._replace(g=_learn(problem, state, prior, rng))


@ordered_kernel
@watching(Problem)
def _learn(problem: Problem, state: State, prior: Prior, rng: np.random.Generator) -> float:
    """Fill in the prior's arrays, which hold zeros, and return g. In NumPy this took a fifth of a chain's time."""
    _edge_odds(problem, state, rng, prior.edge)
    _outlier_odds(state, rng, prior.outlier)
    _next_parent(state.n_parents, prior.next_parent)
    _next_child(state.n_children, rng, prior.next_child)
    return _signal(state.fits, prior.n, prior.for_scores, rng)


@lean_helper
def _edge_odds(problem: Problem, state: State, rng: np.random.Generator, edge: np.ndarray) -> None:
    d, slots = len(state.fits), len(problem.rising)
    for j in range(d):
        for slot in state.slots[j, : state.n_parents[j]]:
            edge[problem.rising[slot], state.kind[slot]] += 1
    rising = (problem.rising.sum() + 1) / (slots + 2) if slots == d * (d - 1) else 0.5
    for k in range(KINDS):
        # Over all pairs, candidates or not, so that the probabilities allow for all that were looked at.
        rate = rng.standard_gamma(edge[0, k] + edge[1, k] + 0.25) / d**2
        down, up = rng.standard_gamma(edge[0, k] + 4 * (1 - rising)), rng.standard_gamma(edge[1, k] + 4 * rising)
        edge[0, k], edge[1, k] = rate * down / (down + up) / (1 - rising), rate * up / (down + up) / rising


@lean_helper
def _outlier_odds(state: State, rng: np.random.Generator, outlier: np.ndarray) -> None:
    d, rows = state.shifted.shape
    for j in range(d):
        for row in state.shifts[j, : state.n_shifts[j]]:
            outlier[row] += 1
    usual = rng.standard_gamma(state.n_shifts.sum() + 1.0) / (d + 1 / OUTLIERS) / rows
    for row in range(rows):
        outlier[row] = rng.standard_gamma(outlier[row] + 1) / (d + 1 / usual)


@lean_helper
def _signal(fits: np.ndarray, n: float, for_scores: np.ndarray, rng: np.random.Generator) -> float:
    """Draw g, from the graph's evidence for each value."""
    best, drawn = -np.inf, 0.0
    for signal in SIGNALS:
        g, score = n * signal, _gumbel(rng)
        for j in range(len(fits)):
            values, scores = -0.5 * (n - 1) * np.log1p(g * fits[j, 0]), -0.5 * (n - 1) * np.log1p(g * fits[j, 1])
            score += np.logaddexp(values, scores + for_scores[j]) + 0.5 * (n - 1 - fits[j, 2]) * np.log1p(g)
        if score > best:
            best, drawn = score, g
    return drawn


@lean_helper
def _next_parent(n_parents: np.ndarray, odds: np.ndarray) -> None:
    """By how far the numbers of parents are from Poisson's law, as in a chain or a tree."""
    for count in n_parents:
        odds[count] += 1
    mean = max(n_parents.sum() / len(n_parents), 1e-3)
    expected = len(n_parents) * np.exp(-mean)
    for count in range(MOST_PARENTS):
        excess = (odds[count] + 5) / (expected + 5)
        expected *= mean / (count + 1)
        odds[count] = (odds[count + 1] + 5) / (expected + 5) / excess
    odds[MOST_PARENTS] = 0


@lean_helper
def _next_child(n_children: np.ndarray, rng: np.random.Generator, odds: np.ndarray) -> None:
    """The numbers of children are negative binomial, so that a hub attracts more."""
    mean, best, evenness = max(n_children.sum() / len(n_children), 1e-3), -np.inf, 0.0
    for shape in EVENNESS:
        score = _gumbel(rng) + len(n_children) * (shape * np.log(shape) - math.lgamma(shape))
        for count in n_children:
            score += math.lgamma(shape + count) - (shape + count) * np.log(shape + mean)
        if score > best:
            best, evenness = score, shape
    for count in range(len(odds)):
        odds[count] = (evenness + count) / (evenness + mean)


@lean_helper
def _gumbel(rng: np.random.Generator) -> float:
    """With this added to each choice's log odds, the largest is a draw."""
    return -np.log(rng.standard_exponential())
