"""Additive structural equations: x_j = sum over parents k of f_jk(x_k) + noise."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from spacejam.core.errors import InputError, unknown
from spacejam.simulate.graphs import causal_order, parents_of

# Called once for each edge, with the parent's values; it draws that edge's function from the generator.
Equation = Callable[[np.ndarray, np.random.Generator], np.ndarray]
EQUATIONS = ("cubic", "linear", "sinusoidal")
Noise = Literal["gaussian", "uniform", "student_t"]
# An experiment sets its variable this many standard deviations above its mean, give or take the spread.
SET_TO = 2.0
SET_SPREAD = 0.5
CUBIC_SPREAD = np.array([1.0, 0.5, 0.5])


def sample_dag(
    dag: np.ndarray,
    nodes: int,
    samples: int,
    rng: np.random.Generator,
    equations: str | Equation = "cubic",
    noise: Noise = "gaussian",
    noise_df: float = 3.0,
    convention: Literal["paper", "package"] = "paper",
    function_rng: np.random.Generator | None = None,
    *,
    signal: float = 1.0,
    disturb: Callable[[np.ndarray], np.ndarray] | None = None,
    intervened: np.ndarray | None = None,
) -> np.ndarray:
    """Draw data in which each variable is a sum of functions of its parents, plus noise of variance 1.

    Parameters
    ----------
    dag : array of shape (m, 2)
        The (parent, child) of each edge.
    nodes, samples : int
        The numbers of variables and of rows.
    rng : numpy.random.Generator
        The source of random numbers.
    equations : {"cubic", "linear", "sinusoidal"} or function
        The function on each edge, or `f(x, rng)` to make it. Its values are scaled to unit sample variance.
    noise : {"gaussian", "uniform", "student_t"}
        The law of the noise.
    noise_df : float
        The degrees of freedom of "student_t".
    convention : {"paper", "package"}
        The paper takes 1, 0.5 and 0.5 as the variances of the cubic's coefficients. The authors' package takes them as
        standard deviations, and rescales each variable before its children use it.
    function_rng : numpy.random.Generator, optional
        A separate source for the functions, so that several data sets can share them.
    signal : float
        Multiplies every function.
    disturb : function, optional
        It changes the noise, of shape (nodes, samples), before that is used.
    intervened : array of shape (samples,), optional
        The variable that each row's experiment set, or -1. Its parents have no effect in that row.

    Returns
    -------
    array of shape (samples, nodes)
        The data.

    Examples
    --------
    >>> sample_dag(np.array([[0, 1]]), nodes=3, samples=50, rng=np.random.default_rng(0)).shape
    (50, 3)
    """
    X = _noise(noise, noise_df, (nodes, samples), rng)
    if disturb is not None:
        X = disturb(X)
    equation = equations if callable(equations) else _named(equations, convention)
    parents = parents_of(dag)
    for child in causal_order(dag, nodes):
        for parent in parents[child]:
            effect = np.asarray(equation(X[parent].copy(), function_rng or rng), dtype=float)
            if effect.shape != (samples,) or not np.isfinite(effect).all() or np.ptp(effect) == 0:
                raise InputError(
                    f"the equation for the edge {parent} -> {child} must give {samples} finite values that "
                    f"are not all equal; their shape is {effect.shape}"
                )
            X[child] += signal * (effect - effect.mean()) / effect.std(ddof=1)
        if intervened is not None:
            rows = intervened == child
            X[child, rows] = X[child].mean() + X[child].std() * rng.normal(SET_TO, SET_SPREAD, rows.sum())
        if convention == "package":
            X[child] = (X[child] - X[child].mean()) / X[child].std(ddof=1)
    return np.ascontiguousarray(X.T)


def _named(name: str, convention: str) -> Equation:
    if name == "linear":
        return lambda x, rng: x
    if name == "sinusoidal":
        return lambda x, rng: np.sin(rng.uniform(1, 2) * x / x.std() + rng.uniform(0, 2 * np.pi))
    if name == "cubic":
        sd = CUBIC_SPREAD if convention == "package" else np.sqrt(CUBIC_SPREAD)
        return lambda x, rng: x * np.polyval(rng.normal(0, sd)[::-1], x)
    raise unknown("equations", name, EQUATIONS)


def _noise(name: str, df: float, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    if name == "gaussian":
        return rng.standard_normal(shape)
    if name == "uniform":
        return rng.uniform(-np.sqrt(3), np.sqrt(3), shape)
    if name == "student_t":
        return rng.standard_t(df, shape) * np.sqrt((df - 2) / df)
    raise unknown("noise", name, ("gaussian", "uniform", "student_t"))
