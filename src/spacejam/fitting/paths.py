"""Run any method over a tuning grid."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage, warn
from spacejam.core.contract.labels import variables_named
from spacejam.core.contract.method import RETURNS_HINT, Method
from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.core.data.basis import BSpline
from spacejam.core.data.validation import check_data
from spacejam.core.errors import ContractError, InputError, listing
from spacejam.core.limits import require_memory
from spacejam.core.types import Options
from spacejam.methods import find_method

MAX_EDGES_PER_VARIABLE = 10
DENSE_PATH = WarningMessage(
    "dense_path", "all its graphs are dense matrices of numbers, and any that is not 0 counts as an edge", RETURNS_HINT
)
MAX_SPLINES = 1000  # unless there are more rows; making them orthonormal takes minutes


def fit_path(
    X: Any,
    method: Any = "spacejam",
    alphas: Any = None,
    *,
    random_state: Any = 0,
    progress: Callable[[], None] | None = None,
    **options: Any,
) -> GraphPath:
    """Estimate one graph for each alpha.

    Parameters
    ----------
    X : array or table
        A row for each observation and a column for each variable, with no missing values.
    method : str or function
        A built-in method's name, `"file.py:function"`, or a function that keeps the method contract.
    alphas : list of float, optional
        The penalties, which are sorted into decreasing order. By default a grid starts at the empty graph, and stops
        before the fits saturate.
    random_state : int or numpy.random.Generator
        Fixes whatever the method draws at random.
    progress : function, optional
        It is called with no argument after each graph.
    **options
        The method's own options, which `spacejam methods` lists.

    Returns
    -------
    GraphPath
        The graphs, from sparse to dense.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> path = fit_path(load_sachs(), "glasso", alphas=[1.0, 0.3])
    >>> len(path.edges(0)), path.graph(1).has_edge("Raf", "Mek")
    (0, True)
    """
    X, names = check_data(X)
    method = find_method(method)
    options = method.check_options(options, names)
    check_memory(method, len(X), len(names), options)
    estimates = []
    with variables_named(names):
        for estimate in run_method(method, X, check_alphas(alphas), options, random_state):
            estimates.append(estimate)
            if progress:
                progress()
    if missed := [f"{estimate.alpha:.3g}" for estimate in estimates if not estimate.converged]:
        cause = f"{method.name} did not converge at {len(missed)} of {len(estimates)} alphas ({listing(missed, 3)})"
        remedy = "those graphs are flagged in `converged`. Raise max_iter, or use larger alphas."
        warn(WarningMessage("unconverged", cause, remedy))
    if method.is_path and not method.is_ours and is_all_numbers(estimates, len(names)):
        warn(WarningMessage(DENSE_PATH.kind, f"{method.name}: {DENSE_PATH.cause}", DENSE_PATH.remedy))
    for note in notes_on(estimates):
        warn(WarningMessage("cured", f"{method.name}: {note}"))
    return GraphPath(estimates, names, method.directed)


def notes_on(estimates: list[Estimate]) -> list[str]:
    """List the cures that any of the graphs got."""
    return list(dict.fromkeys(note for estimate in estimates for note in estimate.notes))


def is_all_numbers(estimates: list[Estimate], d: int) -> bool:
    """Say whether every graph is one dense matrix of numbers, as when a method yields its scores and cuts nothing."""
    pairs = d * (d - 1) // 2
    is_dense = all(len(estimate.edges) >= 0.9 * pairs for estimate in estimates)
    return is_dense and d > 3 and len(np.unique(estimates[0].weights)) > 2


def check_alphas(alphas: Any) -> np.ndarray | None:
    if alphas is None:
        return None
    try:
        values = np.array(alphas, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"alpha must be a number, not {alphas!r}") from None
    if values.ndim != 1 or not values.size:
        raise InputError("alphas must be a non-empty list of numbers")
    if (bad := values[~np.isfinite(values) | (values < 0)]).size:
        raise InputError(f"alpha must be finite and not negative, but got {bad[0]:g}")
    return np.sort(values)[::-1].copy()


def check_memory(method: Method, n: int, d: int, options: Options) -> None:
    needed, work = method.memory(n, d), f"{method.name} on {n} rows and {d} columns"
    if isinstance(basis := options.get("basis"), BSpline):
        needed += 8.0 * d * basis.df * (4 * basis.df + 6 * min(n, 2 * d * basis.df)) + 40.0 * n * basis.df
        work += f" with {basis.df} B-splines each"
        if basis.df > max(n, MAX_SPLINES):
            raise InputError(f"{basis.df} B-splines are more than {n} rows can determine; try bspline:5")
    require_memory(needed, work)


def run_method(
    method: Method,
    X: np.ndarray,
    alphas: np.ndarray | None,
    options: Options,
    seed: Any,
    keep_going: bool = False,
) -> Iterator[Estimate]:
    """The method's estimates on checked input, one at a time, held to the contract.

    One that failed is raised, unless `keep_going` says that the caller looks at each one's `error`.
    """
    if alphas is not None or method.grid:
        yield from _on_grid(method, X, np.array(method.grid) if alphas is None else alphas, options, seed, keep_going)
        return
    if not method.is_path:
        yield from method.call(X, None, options, seed)
        return
    if method.own_grid:
        estimates = method.call(X, None, options, seed)
    else:
        estimates = islice(descend(method, X, options, seed), 100)
    for count, estimate in enumerate(estimates):
        if estimate.error:
            raise InputError(estimate.error)
        yield estimate
        if count >= 2 and is_saturated(estimate, method.directed, *X.shape):
            return


def is_saturated(estimate: Estimate, directed: bool, n: int, d: int) -> bool:
    """Past a third of a degree of freedom for each row, BIC starts to reward interpolation."""
    size = len(estimate.edges)
    df = estimate.df if estimate.df is not None else size * (1 if directed else 2)
    regressions = len(np.unique(estimate.edges[:, 1] if directed else estimate.edges))
    return size > MAX_EDGES_PER_VARIABLE * d or df > regressions * n / 3


def _on_grid(
    method: Method, X: np.ndarray, alphas: np.ndarray, options: Options, seed: Any, keep_going: bool = False
) -> Iterator[Estimate]:
    count = 0
    for graph in method.call(X, alphas, options, seed):
        if count == len(alphas):
            raise ContractError(f"too many graphs: {method.name} gave more than one for each of {count} alphas")
        alpha = float(alphas[count])
        try:
            estimate = graph if method.own_grid else method.read(graph, X)
        except ContractError as error:
            raise ContractError(f"graph {count + 1} of {method.name} (alpha {alpha:.4g}) {error}") from None
        if estimate.error and not keep_going:
            raise InputError(estimate.error)
        yield estimate if estimate.alpha == alpha else replace(estimate, alpha=alpha)
        count += 1
    if count < len(alphas):
        hint = f"; {RETURNS_HINT}" if count == 1 else ""
        raise ContractError(f"too few graphs: {method.name} gave {count} for {len(alphas)} alphas{hint}")


def descend(method: Method, X: np.ndarray, options: Options, seed: Any, keep_going: bool = False) -> Iterator[Estimate]:
    """Estimates from the empty graph down through four decades of alpha, for as long as the caller reads."""
    steps = 0.95 ** np.arange(180)
    if method.own_grid:
        top = next(method.call(X, None, options, seed)).alpha
        yield from _on_grid(method, X, top * steps, options, seed, keep_going)
        return
    # A user's method may solve its whole grid before it yields, so it gets a short stretch at a time.
    for stretch in np.split(_empty_alpha(method, X, options, seed) * steps, 18):
        yield from _on_grid(method, X, stretch, options, seed, keep_going)


def _empty_alpha(method: Method, X: np.ndarray, options: Options, seed: Any) -> float:
    """The smallest power of two at which the graph is empty."""

    def empty(alpha: float) -> bool:
        (estimate,) = _on_grid(method, X, np.array([alpha]), options, seed)
        return not len(estimate.edges)

    alpha, was_empty = 1.0, empty(1.0)
    for _ in range(20):
        trial = alpha / 2 if was_empty else alpha * 2
        if empty(trial) != was_empty:
            return max(alpha, trial)
        alpha = trial
    raise ContractError(
        f"{method.name} gives {'no' if was_empty else 'some'} edges at every alpha from 1 to {alpha:.0e}, "
        "so no grid can be found. A larger alpha must give a sparser graph; or set `alphas` yourself"
        + ("" if was_empty else f"; {RETURNS_HINT}")
    )
