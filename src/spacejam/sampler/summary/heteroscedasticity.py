"""Whether a supposed child in truth acts on its supposed parent's variance.

If y = exp(x) e, then x is nearly log |y| plus independent noise, so the additive model fits well the wrong way round,
and no test of its noise would tell. Only the better fit of a heteroscedastic model does.
"""

import numpy as np

VARIANCE_TERMS = 2  # the log variance is a line and a square in the other's normal scores
SCORING_STEPS = 12
MAX_STEP = 2.0  # of the log variance in any row, so that one wild row cannot throw the fit


def log_bf_heteroscedastic(parent: np.ndarray, child: np.ndarray, negentropies: np.ndarray) -> float:
    """Return the log Bayes factor for child -> the parent's variance, against parent -> the child's mean.

    `parent` and `child` are (2, 3, n): orthonormal cubics in the values, and in the scores. `negentropies` has J for
    both. Each model is measured by its gain in log likelihood over independence, with the likelier response. The
    variance must also earn its own coefficients, or a straight line would fit either way.
    """
    n = parent.shape[2]
    costs = n * np.outer(negentropies, [1, 0])  # a Gaussian law for the values starts this far behind
    by_mean = np.max(-0.5 * n * np.log(np.square(_left(child[:, 0], parent)).sum(axis=1) + 1e-12) - costs[1])
    errors = _left(parent[:, 0], child)
    basis = np.vstack([np.full(n, n**-0.5), child[1, :VARIANCE_TERMS]])
    steady = -0.5 * n * np.log(np.square(errors).sum(axis=1) + 1e-12) - costs[0]
    changing = steady + [_gain_of_variance(own, basis) for own in errors]
    return float(min(changing.max() - by_mean, changing.max() - steady.max() - VARIANCE_TERMS * np.log(n)))


def _left(responses: np.ndarray, cubics: np.ndarray) -> np.ndarray:
    """Return what the better of two cubics leaves of each of two responses, (2, n)."""
    slopes = np.einsum("ftn,yn->yft", cubics, responses)
    form = np.square(slopes).sum(axis=2).argmax(axis=1)
    return responses - np.einsum("yt,ytn->yn", slopes[[0, 1], form], cubics[form])


def _gain_of_variance(errors: np.ndarray, basis: np.ndarray) -> float:
    """Return what a log variance in the span of `basis`, which is orthonormal, adds to the Gaussian log likelihood."""
    squares = np.square(errors) / (np.mean(np.square(errors)) + 1e-300)
    log_variance = np.zeros(len(errors))
    for _ in range(SCORING_STEPS):  # Fisher's scoring
        step = basis @ (squares * np.exp(-log_variance) - 1) @ basis
        log_variance += step / max(1, np.abs(step).max() / MAX_STEP)
    return max(0.0, float(-0.5 * np.sum(log_variance + squares * np.exp(-log_variance) - 1)))
