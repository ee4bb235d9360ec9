"""The prior's settings, which a chain redraws from its current graph, so that the user has none to tune."""

import math

import numpy as np

from spacejam.sampler.kernel.arithmetic import uniform
from spacejam.sampler.kernel.state import Prior, Problem, State
from spacejam.sampler.model.likelihood import log_marginal
from spacejam.sampler.model.rich_terms import RichTerms
from spacejam.sampler.model.terms import (
    BARRED,
    BASES,
    FALLING,
    FROM_CATEGORY,
    FROM_EXOGENOUS,
    MAX_PARENTS,
    OWN,
    PRIOR_CLASSES,
    RISING,
    Blocks,
)
from spacejam.solvers.jit import lean_helper, ordered_kernel, watching

# The values that g / n* may take. It is about the variance that one column explains over the
# noise's, so these run from faint effects (0.05) to children that are all but functions of their parents (819).
SIGNALS = 0.05 * 2.0 ** np.arange(15)
# They are equally likely up to 6.4. Beyond it each is half as likely as the last, as in a hyper-g prior.
SIGNAL_PRIOR = np.minimum(1, 6.4 / SIGNALS)
# The shapes that the gamma law of preferential attachment may take: from a few hubs (0.03) to all alike (30).
EVENNESS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 30.0])
OUTLIERS = 0.02  # expected in each variable before the data say otherwise: so few that clean data get none
OWN_ODDS = 1e12  # of a variable's own past or experiment, which no Bayes factor against it comes near

# A chain starts with a middling signal and a sparse graph: 0.2 edges of each basis for each variable.
FIRST_SIGNAL = 0.4
FIRST_EDGES_PER_BASIS = 0.2

# The priors of the learned settings, as counts that are taken to be seen already. All are small beside a real graph.
PSEUDO_EDGES_PER_BASIS = 0.25  # one edge in all
PSEUDO_SIGNS = 4  # edges, whose signs are split as those of all pairs are
PSEUDO_FAMILIES = 5  # of each size, both among those observed and among those that Poisson's law expects
MIN_OPEN_SHARE = 0.5  # of the arrows, so that the rate stays finite in a complete graph
MIN_MEAN_DEGREE = 1e-3  # keeps the laws of the degrees defined on an empty graph


def first_prior(n: float, jacobian: np.ndarray, outlier_candidates: int) -> Prior:
    """Return the fixed prior of the first rounds, when the chain has no graph to learn from."""
    d = len(jacobian)
    edge = np.full((PRIOR_CLASSES, BASES), FIRST_EDGES_PER_BASIS / d)
    edge[OWN] = OWN_ODDS
    edge[BARRED] = 0
    return Prior(
        n=n,
        g=FIRST_SIGNAL * n,
        for_scores=n * jacobian,
        edge=edge,
        outlier=np.full(outlier_candidates, OUTLIERS / outlier_candidates),
        next_parent=np.append(np.ones(MAX_PARENTS), 0.0),
        next_child=np.ones(d),
    )


def learned_prior(problem: Problem, state: State, n: float, jacobian: np.ndarray, rng: np.random.Generator) -> Prior:
    """Draw every setting of the prior given the chain's current state."""
    d, outlier_candidates = state.is_outlier.shape
    prior = Prior(
        n=n,
        g=0.0,
        for_scores=n * jacobian,
        edge=np.zeros((PRIOR_CLASSES, BASES)),
        outlier=np.zeros(outlier_candidates),
        next_parent=np.zeros(MAX_PARENTS + 1),
        next_child=np.zeros(d),
    )
    g = _learn(problem, state, prior, rng)
    return prior._replace(g=g)


@ordered_kernel
@watching(Problem, Blocks, RichTerms, log_marginal, uniform)
def _learn(problem: Problem, state: State, prior: Prior, rng: np.random.Generator) -> float:
    """Fill in the prior's arrays, which hold zeros, and return g. In NumPy this takes a fifth of a chain's time."""
    _outlier_odds(state, problem.modelled, rng, prior.outlier)
    if problem.looked_at[OWN]:  # Poisson's law says nothing of families that all start with their own terms
        prior.next_parent[:MAX_PARENTS] = 1
    else:
        _next_parent(state.n_parents[: problem.modelled], prior.next_parent)
    _next_child(state.n_children, problem.acts, rng, prior.next_child)
    _edge_odds(problem, state, prior.next_child, _open_share(problem, state), rng, prior.edge)
    return _signal(state.fits, prior.n, prior.for_scores, rng)


@lean_helper
def _edge_odds(
    problem: Problem,
    state: State,
    next_child: np.ndarray,
    open_share: float,
    rng: np.random.Generator,
    edge: np.ndarray,
) -> None:
    """Draw `edge`, (PRIOR_CLASSES, BASES): a gamma rate for each prior class and basis.

    The two signs share one, by a beta draw.
    A rate is over all the pairs of its prior class, candidates or not, so that the probabilities allow for all that
    were looked at.
    """
    for j in range(problem.modelled):  # `edge` first holds the counts
        for slot in state.slots[j, : state.n_parents[j]]:
            edge[problem.prior_class[slot], state.basis[slot]] += 1
    pairs = problem.looked_at
    rising = pairs[RISING] / (pairs[FALLING] + pairs[RISING])
    for basis in range(BASES):
        edges = rng.standard_gamma(edge[FALLING, basis] + edge[RISING, basis] + PSEUDO_EDGES_PER_BASIS) / open_share
        down = rng.standard_gamma(edge[FALLING, basis] + PSEUDO_SIGNS * (1 - rising))
        up = rng.standard_gamma(edge[RISING, basis] + PSEUDO_SIGNS * rising)
        edge[FALLING, basis] = edges * down / (down + up) / pairs[FALLING]
        edge[RISING, basis] = edges * up / (down + up) / pairs[RISING]
        edge[OWN, basis] = OWN_ODDS
    for prior_class in range(FROM_CATEGORY, FROM_EXOGENOUS + 1):
        if pairs[prior_class]:
            # A prior class may have few parents. Were one a hub, its edges would raise both its attachment and the
            # rate.
            attachment = 0.0
            slots = 0
            for slot, parent in enumerate(problem.parent):
                if problem.prior_class[slot] == prior_class:
                    attachment += next_child[min(state.n_children[parent], len(next_child) - 1)]
                    slots += 1
            exposure = pairs[prior_class] * max(attachment / max(slots, 1), 1)
            for basis in range(BASES):
                edge[prior_class, basis] = (
                    rng.standard_gamma(edge[prior_class, basis] + PSEUDO_EDGES_PER_BASIS) / exposure
                )


@lean_helper
def _open_share(problem: Problem, state: State) -> float:
    """Return the share of the d^2 arrows whose ends differ and are not joined yet.

    The odds of an independent edge are the edges over those arrows. Over all d^2, a small table's would be too low.
    Arrows that would close a longer cycle stay in the count. Each new edge closes many, so leaving them out would raise
    the odds of the next, and among weak effects the graph would fill up.
    """
    d = problem.modelled
    closed = d + 2 * state.n_children[:d].sum()
    return max(1 - closed / d**2, MIN_OPEN_SHARE)


@lean_helper
def _outlier_odds(state: State, d: int, rng: np.random.Generator, outlier: np.ndarray) -> None:
    """Draw `outlier`, (candidate outliers,): the usual rate of outliers, and then each row's own around it."""
    rows = len(outlier)
    for j in range(d):  # `outlier` first holds the counts
        for row in state.outliers[j, : state.n_outliers[j]]:
            outlier[row] += 1
    usual = rng.standard_gamma(state.n_outliers.sum() + 1.0) / (d + 1 / OUTLIERS) / rows
    for row in range(rows):
        outlier[row] = rng.standard_gamma(outlier[row] + 1) / (d + 1 / usual)


@lean_helper
def _signal(fits: np.ndarray, n: float, for_scores: np.ndarray, rng: np.random.Generator) -> float:
    """Draw g among n* SIGNALS, in proportion to the product of m(F) over all variables. `fits` is as in `State`."""
    best = -np.inf
    drawn = 0.0
    for index, signal in enumerate(SIGNALS):
        g = n * signal
        score = _gumbel(rng) + np.log(SIGNAL_PRIOR[index])
        for j in range(len(fits)):
            values = log_marginal(n, g, fits[j, 0], fits[j, 2])
            scores = log_marginal(n, g, fits[j, 1], fits[j, 2])
            score += np.logaddexp(values, scores + for_scores[j])
        if score > best:
            best = score
            drawn = g
    return drawn


@lean_helper
def _next_parent(n_parents: np.ndarray, odds: np.ndarray) -> None:
    """Set odds[c] to excess(c + 1) / excess(c), where excess(c) is the families with c parents over Poisson's count.

    Independent edges give Poisson's law. In a chain or a tree nearly all have one parent, so a second becomes dear.
    """
    for count in n_parents:  # `odds` first holds the number of families of each size
        odds[count] += 1
    mean = max(n_parents.sum() / len(n_parents), MIN_MEAN_DEGREE)
    expected = len(n_parents) * np.exp(-mean)
    for count in range(MAX_PARENTS):
        excess = (odds[count] + PSEUDO_FAMILIES) / (expected + PSEUDO_FAMILIES)
        expected *= mean / (count + 1)
        next_excess = (odds[count + 1] + PSEUDO_FAMILIES) / (expected + PSEUDO_FAMILIES)
        odds[count] = next_excess / excess
    odds[MAX_PARENTS] = 0


@lean_helper
def _next_child(n_children: np.ndarray, acts: np.ndarray, rng: np.random.Generator, odds: np.ndarray) -> None:
    """Set odds[c] to (a + c) / (a + mean), so that a hub attracts more children.

    Among the variables that may have any, the numbers of children are negative binomial. Their shape a is drawn among
    EVENNESS by its likelihood.
    """
    mean = max(n_children.sum() / max(acts.sum(), 1), MIN_MEAN_DEGREE)
    best = -np.inf
    evenness = 0.0
    for shape in EVENNESS:
        score = _gumbel(rng) + acts.sum() * (shape * np.log(shape) - math.lgamma(shape))
        for j, count in enumerate(n_children):
            if acts[j]:
                score += math.lgamma(shape + count) - (shape + count) * np.log(shape + mean)
        if score > best:
            best = score
            evenness = shape
    for count in range(len(odds)):
        odds[count] = (evenness + count) / (evenness + mean)


@lean_helper
def _gumbel(rng: np.random.Generator) -> float:
    """Draw Gumbel noise. With one such draw added to each choice's log odds, the largest sum is a draw of a choice."""
    return -np.log(rng.standard_exponential())
