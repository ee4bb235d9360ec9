"""The prior's settings, which a chain redraws from its current graph, so that the user has none to tune."""

import numpy as np
from scipy.special import gammaln

from spacejam.solvers.dag_sampler import KINDS, MOST_PARENTS, NONE, Prior, Problem, State, total_evidence

SIGNALS = 0.05 * 2.0 ** np.arange(8)  # g / n
EVENNESS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 30.0])  # the shape of a gamma law for how much each variable is a hub
CAUTION = 0.5  # a price in log odds on every edge, for what the model leaves out
OUTLIERS = 0.02  # expected in each variable, before the data say otherwise


def first_prior(n: float, d: int, rows: int) -> Prior:
    next_parent = np.append(np.ones(MOST_PARENTS), 0.0)
    return Prior(n, 0.4 * n, np.full((2, KINDS), 0.2 / d), np.full(rows, OUTLIERS / rows), next_parent, np.ones(d))


def learned_prior(problem: Problem, state: State, n: float, rng: np.random.Generator) -> Prior:
    d, rows = state.shifted.shape
    present = state.kind != NONE
    counts = np.bincount(KINDS * problem.rising[present] + state.kind[present], minlength=2 * KINDS).reshape(2, KINDS)
    # Over all pairs, candidates or not, so that the probabilities allow for all that were looked at.
    rates = rng.gamma(counts.sum(axis=0) + 0.25) / d**2 * np.exp(-CAUTION)
    rising = (problem.rising.sum() + 1) / (len(problem.rising) + 2) if len(problem.rising) == d * (d - 1) else 0.5
    shares = np.array([1 - rising, rising])
    by_sign = rng.gamma(counts + 4 * shares[:, None])
    edge = rates * by_sign / by_sign.sum(axis=0) / shares[:, None]
    g = n * _draw(SIGNALS, np.array([total_evidence(problem, state, n, n * signal) for signal in SIGNALS]), rng)
    shifts = state.shifted.sum(axis=0)
    usual = rng.gamma(shifts.sum() + 1) / (d + 1 / OUTLIERS) / rows
    outlier = rng.gamma(shifts + 1) / (d + 1 / usual)
    return Prior(n, g, edge, outlier, _next_parent(state.n_parents), _next_child(state.n_children, rng))


def _next_parent(n_parents: np.ndarray) -> np.ndarray:
    """By how far the numbers of parents are from Poisson's law, as in a chain or a tree."""
    count, mean = np.arange(MOST_PARENTS + 1), max(n_parents.mean(), 1e-3)
    expected = len(n_parents) * np.exp(count * np.log(mean) - mean - gammaln(count + 1))
    excess = (np.bincount(n_parents, minlength=len(count)) + 5) / (expected + 5)
    return np.append(excess[1:] / excess[:-1], 0.0)


def _next_child(n_children: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The numbers of children are negative binomial, so that a hub attracts more."""
    mean, shape = max(n_children.mean(), 1e-3), EVENNESS[:, None]
    logs = (
        gammaln(shape + n_children)
        - gammaln(shape)
        + shape * np.log(shape)
        - (shape + n_children) * np.log(shape + mean)
    )
    evenness = _draw(EVENNESS, logs.sum(axis=1), rng)
    return (evenness + np.arange(len(n_children))) / (evenness + mean)


def _draw(values: np.ndarray, log_odds: np.ndarray, rng: np.random.Generator) -> float:
    return float(values[np.argmax(log_odds + rng.gumbel(size=len(values)))])
