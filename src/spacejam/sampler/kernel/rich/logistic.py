"""The marginal likelihood of a child with two values: a logistic regression, by Laplace's approximation.

Each slope has a standard Gaussian prior, for a column of variance 1. Least squares proposes the columns beyond the
parents' lines, and those that pay in the logistic fit are kept.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import HALF, ONE, ZERO, copy, dot, exp, log_sum, single
from spacejam.sampler.kernel.rich.term_search import keep_as_mean, list_mean, predict, select, select_mean, weigh
from spacejam.sampler.model.rich_terms import (
    COLUMNS,
    FIELDS,
    FIT,
    INTERCEPT,
    LOG_PRIOR,
    REFIT,
    ROW,
    SCORES,
    VALUES,
    RichTerms,
    RichWorkspace,
)
from spacejam.solvers.jit import lean_helper, lean_inline

MAX_STEPS = 30  # of Newton's method, halvings included
MIN_WEIGHT = single(1e-4)  # for a row whose outcome is all but certain
CONVERGED = 0.01  # the change of the log posterior in a step


@lean_helper
def _weigh(rich: RichTerms, p: int, outcomes: np.ndarray, scratch: RichWorkspace) -> None:
    """Set up the weighted least squares of one Newton step, from the current log odds."""
    target = scratch.working[0]
    log_odds = scratch.predictor
    for i in range(len(target)):
        chance = ONE / (ONE + exp(-log_odds[i]))
        scratch.weights[i] = chance * (ONE - chance)
        scratch.residuals[i] = outcomes[i] - chance
        target[i] = scratch.weights[i] * log_odds[i] + scratch.residuals[i]
    list_mean(p, scratch)
    weigh(rich, p, target, 1 / rich.n, scratch)


@lean_inline
def _log_posterior(rich: RichTerms, j: int, p: int, outcomes: np.ndarray, scratch: RichWorkspace) -> float:
    """Set the log odds from the slopes. Return the log posterior, over the share of the rows that count."""
    log_odds = scratch.predictor
    by_row = scratch.working[0]
    predict(rich, p, scratch, log_odds)
    for i in range(len(by_row)):
        by_row[i] = outcomes[i] * log_odds[i] - log_sum(ZERO, log_odds[i])
    constant = rich.vectors[rich.columns[rich.first_column[j] + INTERCEPT, ROW]]
    total = np.float64(dot(by_row, constant)) / constant[0]
    for a in range(1, p):
        total -= 0.5 * scratch.slopes[a] ** 2 / rich.n
    return total


@lean_helper
def _maximise(rich: RichTerms, j: int, p: int, outcomes: np.ndarray, scratch: RichWorkspace) -> float:
    """Fit the mean's p columns by Newton's method, halving any step that does not gain. Return the log posterior."""
    rows = np.float64(len(outcomes))
    share = dot(outcomes, outcomes) / rows
    start = np.log(share / (1 - share))
    for i in range(len(outcomes)):
        scratch.predictor[i] = single(start)
    for a in range(p):
        scratch.old_slopes[a] = start * np.sqrt(rows) * (a == 0)
    best = rows * (share * start + np.log(1 - share))
    change = 1.0
    for _ in range(MAX_STEPS):
        if change > 0:
            _weigh(rich, p, outcomes, scratch)
            p = select(rich, j, p, REFIT, rows, np.bool_(True), scratch)
            keep_as_mean(p, scratch)
        else:
            for a in range(p):
                scratch.slopes[a] = HALF * (scratch.slopes[a] + scratch.old_slopes[a])
        change = _log_posterior(rich, j, p, outcomes, scratch) - best
        if change > 0:
            best += change
            copy(scratch.slopes, scratch.old_slopes, p)
        if abs(change) < CONVERGED:
            break
    scratch.outcome[COLUMNS] = p
    return best


@lean_helper
def fit_logistic(rich: RichTerms, j: int, bits: int, scratch: RichWorkspace) -> None:
    """Fit j on the parents with these bits, into `by_form[0]`. It leaves Pearson's residuals."""
    entry = scratch.by_form[0]
    outcomes = rich.vectors[rich.columns[rich.first_column[j] + SCORES, ROW]]
    rows = np.float64(len(outcomes))
    p = select_mean(rich, j, bits, SCORES, VALUES, scratch)
    best = 0.0
    for _ in range(2):
        best = _maximise(rich, j, p, outcomes, scratch)
        proposed = int(scratch.outcome[COLUMNS])
        _weigh(rich, proposed, outcomes, scratch)
        p = select(rich, j, proposed, SCORES, rows, np.bool_(True), scratch)
        keep_as_mean(p, scratch)
        if p == proposed:
            break
    copy(scratch.outcome, entry, FIELDS)
    entry[FIT] = best / rows
    for a in range(p):
        entry[LOG_PRIOR] -= 0.5 * np.log(rich.n * scratch.factor[a, scratch.selected[a]] ** 2)
    for i in range(len(outcomes)):
        scratch.residuals[i] /= np.sqrt(scratch.weights[i] + MIN_WEIGHT)
