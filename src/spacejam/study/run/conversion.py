"""Turn a directed method's results into those for the skeleton or for the moral graph."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.simulate.graphs import moralize, skeleton
from spacejam.simulate.patterns import split


def undirected(method: Method, truth: str) -> Method:
    """Return the method with its results converted. P-values give no moral graph, so they aim at the skeleton."""
    marry = truth == "moral"

    def fit_path(X: np.ndarray, alphas: np.ndarray | None, **options: Any) -> Iterator[Estimate]:
        seed = options.pop("rng", None)
        for graph in method.call(X, alphas, options, seed):
            yield _graph(method.read(graph, X), marry)

    def fit_once(X: np.ndarray, **options: Any) -> Any:
        seed = options.pop("rng", None)
        found = method.call_once(X, options, seed)
        if method.returns == "graph":
            return _graph(found, marry)
        if method.returns == "pvalues":
            return _p_values(found, X.shape[1])
        return _ranking(found, X.shape[1], method.probabilities, marry)

    fit: Callable[..., Any] = fit_path if method.is_path else fit_once
    target: Any = "skeleton" if method.returns == "pvalues" else "arrows"
    return replace(method, function=wraps(method.function)(fit), directed=False, target=target)


def _graph(found: Estimate, marry: bool) -> Estimate:
    """Marry only through arrows. A line makes no collider, and all DAGs of a class share one moral graph."""
    arrows = np.array(sorted(split(found.edges)[0]) if marry else [], np.int64).reshape(-1, 2)
    edges = skeleton(np.concatenate([found.edges, moralize(arrows)]))
    return replace(found, edges=edges, weights=np.ones(len(edges)))


def _p_values(found: Estimate, d: int) -> Estimate:
    """Give a pair the smaller of its two p-values, doubled for the two tests."""
    arrows = np.ones((d, d))
    arrows[*found.edges.T] = found.weights
    edges = skeleton(found.edges)
    return replace(found, edges=edges, weights=np.minimum(2 * np.minimum(arrows, arrows.T), 1)[*edges.T])


def _ranking(found: Estimate, d: int, are_probabilities: bool, marry: bool) -> Estimate:
    """Score a pair by its likelier arrow, or by the sum of both if they are probabilities.

    Two parents of a child are married as surely as the weaker of their two arrows is there.
    """
    absent = 0.0 if are_probabilities else -np.inf
    arrows = np.full((d, d), absent)
    arrows[*found.edges.T] = found.weights
    pairs = np.minimum(arrows + arrows.T, 1) if are_probabilities else np.maximum(arrows, arrows.T)
    if marry:
        for into_child in np.where(arrows > arrows.T, arrows, absent).T:
            np.maximum(pairs, np.minimum.outer(into_child, into_child), out=pairs)
    edges = np.argwhere(np.triu(np.isfinite(pairs), 1))
    return replace(found, edges=edges, weights=pairs[*edges.T])
