"""The marginal likelihood of a family. Everything that needs it takes it from here.

Under Zellner's g-prior, one response's marginal likelihood is, up to a constant,

    (1 + g)^(-p / 2) [S(R) / S(1)]^(-(n* - 1) / 2),   where S(R) = 1 + g R.

A variable has two responses, its values and its normal scores. m(F) is their sum, with the Jacobian e^(n* J) on the
second. These functions run on NumPy's arrays, and are compiled into the kernels, where they keep single precision.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import HALF, ONE, log
from spacejam.solvers.jit import portable_inline


@portable_inline
def shrunk_residual(g: Any, unexplained: Any) -> Any:
    """Return S(R): g + 1 times the share of the sum of squares that the posterior mean leaves."""
    return ONE + g * unexplained


@portable_inline
def likelihood_power(n: Any) -> Any:
    """Return the power of 1 / S in the likelihood of n effective rows, one of which goes to the intercept."""
    return 0.5 * (n - 1)


@portable_inline
def log_gain(power: Any, ratio: Any) -> Any:
    """Return what the log likelihood gains when S is multiplied by `ratio`."""
    return -power * log(ratio)


@portable_inline
def column_penalty(g: Any) -> Any:
    """Return what each column of the regression costs the log marginal likelihood."""
    return HALF * log(ONE + g)


@portable_inline
def log_marginal(n: Any, g: Any, unexplained: Any, columns: Any) -> Any:
    """Return one response's log marginal likelihood, less that of the empty family."""
    ratio = shrunk_residual(g, unexplained) / shrunk_residual(g, np.float64(1))
    return log_gain(likelihood_power(n), ratio) - columns * column_penalty(g)
