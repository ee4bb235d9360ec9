"""Graphs of a given size, from any method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage, warn
from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.fitting.paths import check_memory, descend, run_method
from spacejam.methods import find_method

ROUNDS, POINTS = 6, 8  # of refinement between two alphas


def graph_of_size(
    X: Any, edges: int | Sequence[int], method: Any = "spacejam", *, random_state: Any = 0, **options: Any
) -> GraphPath:
    """Find the graph that has a given number of edges.

    Where no alpha gives a size exactly, it warns and takes the next larger graph.

    Parameters
    ----------
    X : array or table
        A row for each observation and a column for each variable, with no missing values.
    edges : int or list of int
        The sizes.
    method : str or function
        A built-in method's name, `"file.py:function"`, or a function that keeps the method contract.
    random_state : int or numpy.random.Generator
        Fixes whatever the method draws at random.
    **options
        The method's own options.

    Returns
    -------
    GraphPath
        One graph for each size, smallest first.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> graph_of_size(load_sachs(), [5, 10]).n_edges.tolist()
    [5, 10]
    """
    X, names = check_data(X)
    method = find_method(method)
    options = method.check_options(options, names)
    check_memory(method, len(X), len(names), options)
    sizes = np.sort(np.array(edges, ndmin=1))
    pairs = len(names) * (len(names) - 1) // 2
    if sizes.dtype.kind not in "iu" or not sizes.size or sizes[0] < 0 or sizes[-1] > pairs:
        raise InputError(f"edges must be a whole number from 0 to {pairs} for {len(names)} variables, not {edges}")
    found = estimates_of_size(method, X, sizes.tolist(), options, random_state)
    for size, estimate in zip(sizes, found, strict=True):
        if len(estimate.edges) != size:
            which = "next larger graph" if len(estimate.edges) > size else "largest graph found"
            cause = f"no alpha gives {method.name} exactly {size} edges"
            warn(WarningMessage("other_size", cause, f"the {which} has {len(estimate.edges)}"))
        if not estimate.converged:
            warn(WarningMessage("unconverged", f"{method.name} did not converge at alpha = {estimate.alpha:.3g}"))
    return GraphPath(found, names, method.directed)


def estimates_of_size(
    method: Method, X: np.ndarray, sizes: Sequence[int], options: Options, seed: Any
) -> list[Estimate]:
    seen = []
    has_every_graph = method.stepwise or not method.is_path
    for estimate in method.call(X, None, options, seed) if has_every_graph else descend(method, X, options, seed):
        seen.append(estimate)
        if len(estimate.edges) >= max(sizes):
            break
    return [_refine(method, X, size, seen, options, seed) for size in sizes]


def _refine(method: Method, X: np.ndarray, size: int, seen: list[Estimate], options: Options, seed: Any) -> Estimate:
    for _ in range(0 if method.stepwise or method.returns == "graph" else ROUNDS):
        first = next((i for i, estimate in enumerate(seen) if len(estimate.edges) >= size), 0)
        if first == 0 or any(len(estimate.edges) == size for estimate in seen):
            break
        alphas = np.linspace(seen[first - 1].alpha, seen[first].alpha, POINTS + 2)[1:-1]
        seen = [*seen[:first], *run_method(method, X, alphas, options, seed), *seen[first:]]
    enough = [estimate for estimate in seen if len(estimate.edges) >= size]
    return min(enough, key=lambda e: len(e.edges)) if enough else max(seen, key=lambda e: len(e.edges))
