"""The prior's settings, which a chain redraws from its current graph, so that the user has none to tune."""

import numpy as np
from scipy.special import gammaln

from spacejam.solvers.dag_sampler import KINDS, MOST_PARENTS, Prior, Problem, State

SIGNALS = 0.05 * 2.0 ** np.arange(8)  # g / n
EVENNESS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 30.0])  # the shape of a gamma law for how much each variable is a hub
OUTLIERS = 0.02  # expected in each variable, before the data say otherwise


def first_prior(n: float, jacobian: np.ndarray, rows: int) -> Prior:
    d, next_parent = len(jacobian), np.append(np.ones(MOST_PARENTS), 0.0)
    edge, outlier = np.full((2, KINDS), 0.2 / d), np.full(rows, OUTLIERS / rows)
    return Prior(n, 0.4 * n, n * jacobian, edge, outlier, next_parent, np.ones(d))


def learned_prior(problem: Problem, state: State, n: float, jacobian: np.ndarray, rng: np.random.Generator) -> Prior:
    d, rows = state.shifted.shape
    present = state.slots[np.arange(MOST_PARENTS) < state.n_parents[:, None]]
    counts = np.bincount(KINDS * problem.rising[present] + state.kind[present], minlength=2 * KINDS).reshape(2, KINDS)
    # Over all pairs, candidates or not, so that the probabilities allow for all that were looked at.
    rates = rng.standard_gamma(counts.sum(axis=0) + 0.25) / d**2
    all_pairs = len(problem.rising) == d * (d - 1)
    rising = (np.count_nonzero(problem.rising) + 1) / (len(problem.rising) + 2) if all_pairs else 0.5
    shares = np.array([[1 - rising], [rising]])
    by_sign = rng.standard_gamma(counts + 4 * shares)
    edge = rates * by_sign / by_sign.sum(axis=0) / shares
    shifts = state.shifted.sum(axis=0)
    usual = rng.standard_gamma(shifts.sum() + 1) / (d + 1 / OUTLIERS) / rows
    outlier = rng.standard_gamma(shifts + 1) / (d + 1 / usual)
    g = _signal(state.fits, n, jacobian, rng)
    return Prior(n, g, n * jacobian, edge, outlier, _next_parent(state.n_parents), _next_child(state.n_children, rng))


def _signal(fits: np.ndarray, n: float, jacobian: np.ndarray, rng: np.random.Generator) -> float:
    """Draw g, from the graph's evidence for each value."""
    g = n * SIGNALS
    values, scores = (-0.5 * (n - 1) * np.log1p(g[:, None] * fits[:, response]) for response in (0, 1))
    free = len(fits) * (n - 1) - fits[:, 2].sum()
    return g[_draw(np.logaddexp(values, scores + n * jacobian).sum(axis=1) + 0.5 * free * np.log1p(g), rng)]


def _next_parent(n_parents: np.ndarray) -> np.ndarray:
    """By how far the numbers of parents are from Poisson's law, as in a chain or a tree."""
    count, mean = np.arange(MOST_PARENTS + 1), max(n_parents.mean(), 1e-3)
    expected = len(n_parents) * np.exp(count * np.log(mean) - mean - gammaln(count + 1))
    excess = (np.bincount(n_parents, minlength=len(count)) + 5) / (expected + 5)
    return np.append(excess[1:] / excess[:-1], 0.0)


def _next_child(n_children: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The numbers of children are negative binomial, so that a hub attracts more."""
    mean, shape, nodes = max(n_children.mean(), 1e-3), EVENNESS[:, None], np.bincount(n_children)
    raised = shape + np.arange(len(nodes))
    logs = gammaln(raised) - gammaln(shape) + shape * np.log(shape) - raised * np.log(shape + mean)
    evenness = EVENNESS[_draw(logs @ nodes, rng)]
    return (evenness + np.arange(len(n_children))) / (evenness + mean)


def _draw(log_odds: np.ndarray, rng: np.random.Generator) -> int:
    return int((log_odds + rng.gumbel(size=len(log_odds))).argmax())
