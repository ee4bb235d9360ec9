"""Structural equations on a DAG: a sum of one function for each edge, or a mechanism that takes all the parents."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from spacejam.core.errors import ContractError, InputError, listing, unknown
from spacejam.simulate.graphs import causal_order, parents_of
from spacejam.simulate.mechanisms import MECHANISMS, Family, Mechanism, as_drawn

# Called once for each edge, with the parent's values; it draws that edge's function from the generator.
Equation = Callable[[np.ndarray, np.random.Generator], np.ndarray]
EQUATIONS = ("cubic", "linear", "sinusoidal", *MECHANISMS)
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
    equations: str | Callable[..., np.ndarray] = "cubic",
    noise: Noise = "gaussian",
    noise_df: float = 3.0,
    convention: Literal["paper", "package"] = "paper",
    function_rng: np.random.Generator | None = None,
    *,
    signal: float = 1.0,
    disturb: Callable[[np.ndarray], np.ndarray] | None = None,
    intervened: np.ndarray | None = None,
) -> np.ndarray:
    """Draw data in which each variable is a function of its parents and of noise of variance 1.

    Parameters
    ----------
    dag : array of shape (m, 2)
        The (parent, child) of each edge.
    nodes, samples : int
        The numbers of variables and of rows.
    rng : numpy.random.Generator
        The source of random numbers.
    equations : str or function
        "cubic", "linear" or "sinusoidal" is the function on each edge, and `f(x, rng)` makes one. Its values are scaled
        to unit sample variance, and added to the noise. A mechanism such as "neural" takes all of a variable's parents,
        as does `f(parents, noise, rng)`, which returns the variable.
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
    function_rng = function_rng or rng
    mechanism = _mechanism(equations, convention)
    parents = parents_of(dag)
    for child in causal_order(dag, nodes):
        family = Family(X[parents[child]].T, X[child].copy(), signal, function_rng, rng)
        try:
            X[child] = _checked((mechanism.child if parents[child] else mechanism.root)(family), samples)
        except ContractError as error:
            raise InputError(f"the equation for the edge {listing(parents[child])} -> {child} {error}") from None
        if intervened is not None:
            rows = intervened == child
            set_to = X[child].mean() + X[child].std() * rng.normal(SET_TO, SET_SPREAD, rows.sum())
            X[child, rows] = mechanism.nearest_value(set_to)
        if convention == "package" and mechanism not in MECHANISMS.values():
            X[child] = (X[child] - X[child].mean()) / X[child].std(ddof=1)
    return np.ascontiguousarray(mechanism.observed(X.T, function_rng, rng))


def takes_all_parents(function: Callable[..., Any]) -> bool:
    """Say whether a user's equation is a whole mechanism, which needs the parameters `parents` and `noise`."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
    return "parents" in parameters and "noise" in parameters and parameters["noise"].default is inspect.Parameter.empty


def _mechanism(equations: str | Callable[..., np.ndarray], convention: str) -> Mechanism:
    if isinstance(equations, str):
        if equations in MECHANISMS:
            return MECHANISMS[equations]
        equations = _named(equations, convention)
    return Mechanism(partial(_of_users if takes_all_parents(equations) else _additive, equations), observed=as_drawn)


def _additive(equation: Equation, family: Family) -> np.ndarray:
    values = family.noise
    for parent in family.parents.T:
        effect = _checked(equation(parent.copy(), family.function_rng), len(values), must_vary=True)
        values += family.signal * (effect - effect.mean()) / effect.std(ddof=1)
    return values


def _of_users(function: Callable[..., np.ndarray], family: Family) -> np.ndarray:
    offered = {"parents": family.parents, "noise": family.noise, "rng": family.function_rng, "signal": family.signal}
    wanted = inspect.signature(function).parameters
    if family.signal != 1 and "signal" not in wanted:
        raise ContractError("needs a parameter named signal, since signal is not 1")
    return _checked(function(**{name: offered[name] for name in wanted if name in offered}), len(family.noise), True)


def _checked(result: Any, samples: int, must_vary: bool = False) -> np.ndarray:
    values = np.asarray(result, dtype=float)
    if values.shape != (samples,) or not np.isfinite(values).all() or (must_vary and np.ptp(values) == 0):
        raise ContractError(f"must give {samples} finite values that are not all equal; their shape is {values.shape}")
    return values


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
