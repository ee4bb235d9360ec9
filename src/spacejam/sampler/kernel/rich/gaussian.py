"""The rich fit of a child with Gaussian noise, whose log variance may be a line or a square in each parent.

The log variance's columns are centred, so the weights have a geometric mean of 1. The weighted residual sum of squares
then takes the place of R(F) in the plain likelihood.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import ONE, ZERO, copy, dot, exp, single
from spacejam.sampler.kernel.rich.term_search import (
    keep_as_mean,
    list_candidates,
    list_mean,
    predict,
    select,
    select_mean,
    weigh,
)
from spacejam.sampler.model.likelihood import log_marginal
from spacejam.sampler.model.rich_terms import (
    COLUMNS,
    FIELDS,
    FIT,
    FORM,
    GAIN,
    IN_SPREAD,
    LOG_PRIOR,
    ROW,
    SPREAD,
    RichTerms,
    RichWorkspace,
)
from spacejam.solvers.jit import lean_helper, lean_inline

MAX_SCORING_STEPS = 12  # of Fisher's scoring, in each turn
CONVERGED = 0.05  # a step's gain in log likelihood
TURNS = 3  # of fitting the spread and then the mean
MAX_SQUARE = single(12)  # of a standardised residual in a scoring step, so that no wild row can throw the fit
GAUSSIAN_KURTOSIS = 3.0


@lean_helper
def log_evidence(entry: np.ndarray, n: float, g: float, for_scores: float) -> float:
    """Return the log of m'(P) from a Gaussian fit's entry. `for_scores` is n* J."""
    return log_marginal(n, g, entry[FIT], entry[COLUMNS]) + entry[FORM] * for_scores + entry[LOG_PRIOR]


@lean_helper
def _set_residuals(rich: RichTerms, p: int, response: np.ndarray, scratch: RichWorkspace) -> None:
    residuals = scratch.residuals
    predict(rich, p, scratch, residuals)
    for i in range(len(residuals)):
        residuals[i] = response[i] - residuals[i]


@lean_helper
def _weighted_squares(scratch: RichWorkspace) -> float:
    """Put each row's weighted squared residual into the first working vector, and return their sum."""
    squares = scratch.working[0]
    for i in range(len(squares)):
        squares[i] = scratch.weights[i] * scratch.residuals[i]
    total = dot(squares, scratch.residuals)
    for i in range(len(squares)):
        squares[i] *= scratch.residuals[i]
    return max(np.float64(total), 1e-12)


@lean_inline
def _score_spread(rich: RichTerms, j: int, bits: int, form: int, scratch: RichWorkspace) -> int:
    """Make one step of Fisher's scoring for the log variance, among the columns that pay. Return their number."""
    working = scratch.working[0]
    log_variance = scratch.predictor
    count = list_candidates(rich, j, bits, form, np.bool_(True), scratch)
    if not count:
        return 0
    scale = single(len(working) / _weighted_squares(scratch))
    for i in range(len(working)):
        working[i] = log_variance[i] + min(scale * working[i], MAX_SQUARE) - ONE
    for t in range(count):
        scratch.cross[t] = dot(rich.vectors[rich.columns[scratch.column[t], ROW]], working)
    total = np.float64(dot(working, working))
    q = select(rich, j, count, form, total, np.bool_(False), scratch)
    predict(rich, q, scratch, log_variance)
    for i in range(len(working)):
        scratch.weights[i] = exp(-log_variance[i])
    return q


@lean_inline
def _fit_spread(rich: RichTerms, j: int, bits: int, form: int, p: int, scratch: RichWorkspace) -> bool:
    """Fit the mean and the log variance in turn, into the last of `by_form`. Say whether any parent acts on the spread.

    The mean's columns are selected afresh under the first weights, since the noisiest rows chose those that it has.
    """
    response = rich.vectors[rich.columns[rich.first_column[j] + form, ROW]]
    entry = scratch.by_form[2]
    target = scratch.working[0]
    for turn in range(TURNS):
        left = np.inf
        q = 0
        for _ in range(MAX_SCORING_STEPS):
            q = _score_spread(rich, j, bits, form, scratch)
            if not q:
                return False
            before = left
            left = _weighted_squares(scratch)
            if 0.5 * rich.n * (before - left) < CONVERGED * left:
                break
        log_prior = scratch.outcome[LOG_PRIOR]
        in_spread = scratch.outcome[IN_SPREAD]
        for i in range(len(target)):
            target[i] = scratch.weights[i] * response[i]
        total = np.float64(dot(target, response))
        if turn:
            list_mean(p, scratch)
        else:
            p = list_candidates(rich, j, bits, form, np.bool_(False), scratch)
        weigh(rich, p, target, np.float64(0), scratch)
        p = select(rich, j, p, form, total, np.bool_(True), scratch)
        keep_as_mean(p, scratch)
        _set_residuals(rich, p, response, scratch)
        copy(scratch.outcome, entry, FIELDS)
        entry[COLUMNS] += q - 1
        entry[LOG_PRIOR] += log_prior
        entry[IN_SPREAD] = in_spread
    entry[FIT] = _weighted_squares(scratch)
    entry[FORM] = form
    return True


@lean_helper
def fit_gaussian(rich: RichTerms, j: int, bits: int, form: int, scratch: RichWorkspace) -> None:
    """Fit one form of j on the parents with these bits, into `by_form[form]`. It leaves standardised residuals."""
    entry = scratch.by_form[form]
    p = select_mean(rich, j, bits, form, form, scratch)
    copy(scratch.outcome, entry, FIELDS)
    entry[COLUMNS] -= 1  # the intercept
    entry[FORM] = form
    _set_residuals(rich, p, rich.vectors[rich.columns[rich.first_column[j] + form, ROW]], scratch)
    for i in range(len(scratch.weights)):
        scratch.weights[i] = ONE
        scratch.predictor[i] = ZERO
    if not _fit_spread(rich, j, bits, form, p, scratch):
        return

    # Heavy tails make a changing variance fit by chance. Its gain is divided as in Koenker's (1981) test.
    changing = scratch.by_form[2]
    share = (GAUSSIAN_KURTOSIS - 1) / (max(rich.kurtosis[j], GAUSSIAN_KURTOSIS) - 1)
    changing[FIT] = entry[FIT] * (changing[FIT] / max(entry[FIT], 1e-12)) ** share
    if changing[COLUMNS] < entry[COLUMNS]:  # columns that were dropped still hold their part of the rest
        changing[COLUMNS] += (1 - share) * (entry[COLUMNS] - changing[COLUMNS])
    gain = log_evidence(changing, rich.n, rich.g, np.float64(0)) - log_evidence(entry, rich.n, rich.g, np.float64(0))
    if gain > 0:
        copy(changing, entry, FIELDS)
        entry[GAIN + SPREAD] = gain
        for i in range(len(scratch.residuals)):
            scratch.residuals[i] *= np.sqrt(scratch.weights[i])
