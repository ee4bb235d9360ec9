"""A scikit-learn-style estimator as a method, and any method fitted to what a scenario scores."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce, wraps
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.method import Method, to_estimate
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.core.errors import ContractError, unknown
from spacejam.simulate.graphs import moralize, skeleton


def estimator_method(dotted_name: str, sweep: str, attribute: str, directed: bool) -> Method:
    """Fit the estimator to the standardised data once for each alpha, given as its parameter `sweep`."""
    from sklearn.exceptions import ConvergenceWarning

    factory = load_object(dotted_name)

    def fit(X: np.ndarray, alphas: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Iterator[Estimate]:
        Z, seed = standardize(X), int(rng.integers(2**31))
        for alpha in alphas.tolist():
            estimator = factory(**options, **{sweep: alpha})
            if getattr(estimator, "random_state", 0) is None:
                estimator.random_state = seed
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                estimator.fit(Z)
            try:
                graph = reduce(getattr, attribute.split("."), estimator)
            except AttributeError:
                fitted = [name for name in vars(estimator) if name.endswith("_")]
                raise unknown(f"attribute of {dotted_name}:", attribute, fitted) from None
            try:
                estimate = to_estimate(graph, X.shape[1], directed)
            except ContractError as error:
                raise ContractError(f"{attribute} of {dotted_name} {error}") from None
            estimate.converged = not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
            yield estimate

    return Method(fit, dotted_name, directed)


def undirected(method: Method, truth: str) -> Method:
    """A directed method's graphs as skeletons or moral graphs."""
    convert = skeleton if truth == "skeleton" else moralize

    @wraps(method.function)
    def fit(X: np.ndarray, alphas: np.ndarray | None, **options: Any) -> Iterator[Estimate]:
        seed = options.pop("rng", None)
        for graph in method.call(X, alphas, options, seed):
            estimate = to_estimate(graph, X.shape[1], directed=True)
            edges = convert(estimate.edges)
            yield replace(estimate, edges=edges, weights=np.ones(len(edges)))

    return replace(method, function=fit, directed=False)
