"""From a config's entry to a Method: a function, an estimator or a command, fitted to what a scenario scores."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.commands import command_method
from spacejam.core.contract.graphs import to_estimate, to_ranking
from spacejam.core.contract.method import Method, Returns
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.core.errors import ContractError, unknown
from spacejam.methods import NAMED, find_method
from spacejam.simulate.graphs import moralize, skeleton
from spacejam.study.config.schema import DIRECTED_TRUTHS, MethodEntry
from spacejam.study.run.interpreters import ExternalInterpreter
from spacejam.study.run.portable import NoSuchAttribute, fit_estimator


def build_method(entry: MethodEntry, truth: str | None = None, shuffle: bool = False) -> tuple[Method, dict[str, Any]]:
    """Return the method as the scenario runs it, and its checked options."""
    scores_arrows = truth in DIRECTED_TRUTHS
    # Where directions are scored, a user's result is read as arrows unless the entry says that it has none.
    directed = True if scores_arrows and entry.directed is None and entry.use not in NAMED else entry.directed
    method = _as_written(entry, directed, scores_arrows)
    options = method.check_options(entry.options | entry.settings[0])
    if truth in ("skeleton", *DIRECTED_TRUTHS) and entry.use in NAMED and "direct" in method.options:
        options = {"direct": True} | options

    if scores_arrows:
        method = replace(method, directed=method.directed or method.orients, lines=True)
    elif method.directed and not (truth and shuffle):  # its columns stay in causal order
        method = replace(method, needs_order=True)
    elif method.is_ours:
        method = replace(method, needs_order=False)
    if truth and not scores_arrows and method.directed:
        method = undirected(method, truth)
    declared = {key: value for key in ("needs_order", "gaps") if (value := getattr(entry, key)) is not None}
    return replace(method, **declared), options


def _as_written(entry: MethodEntry, directed: bool | None, lines: bool) -> Method:
    returns = entry.returns or "path"
    if entry.command:
        return command_method(entry.command, bool(directed), returns)
    assert entry.use
    interpreter = ExternalInterpreter(entry.python, entry.use) if entry.python else None
    if entry.attribute:
        return estimator_method(
            entry.use,
            entry.sweep,
            entry.attribute,
            bool(directed),
            returns,
            lines,
            interpreter,
            entry.options | entry.settings[0],
        )
    method = Method(interpreter.function(), entry.use) if interpreter else find_method(entry.use)
    declared: dict[str, Any] = {"directed": directed, "returns": entry.returns}
    return replace(method, **{key: value for key, value in declared.items() if value is not None})


def estimator_method(
    dotted_name: str,
    sweep: str | None,
    attribute: str,
    directed: bool,
    returns: Returns = "path",
    lines: bool = False,
    interpreter: ExternalInterpreter | None = None,
    options: dict[str, Any] | None = None,
) -> Method:
    """Fit the estimator to the standardised data: once, or once for each alpha, given as its parameter `sweep`."""
    factory = None if interpreter else load_object(dotted_name)
    run = interpreter.fit_estimator if interpreter else partial(fit_estimator, factory)
    _check_parameters(
        dotted_name, interpreter.function() if interpreter else factory, [*(options or {}), *filter(None, [sweep])]
    )

    def estimate(Z: np.ndarray, settings: dict[str, Any], seed: int) -> Estimate:
        try:
            graph, converged = run(Z, settings, attribute, seed)
        except NoSuchAttribute as error:
            raise unknown(f"attribute of {dotted_name}:", attribute, error.args[0]) from None
        try:
            if returns in ("path", "graph"):
                found = to_estimate(graph, Z.shape[1], directed, lines)
            else:
                found = to_ranking(graph, Z.shape[1], directed, returns == "probabilities")
        except ContractError as error:
            raise ContractError(f"{attribute} of {dotted_name} {error}") from None
        return replace(found, converged=converged)

    def fit_path(X: np.ndarray, alphas: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Iterator[Estimate]:
        Z = standardize(X)
        seed = int(rng.integers(2**31))
        for alpha in alphas.tolist():
            yield estimate(Z, options | {str(sweep): alpha}, seed)

    def fit_once(X: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Estimate:
        return estimate(standardize(X), options, int(rng.integers(2**31)))

    return Method(fit_path if returns == "path" else fit_once, dotted_name, directed, returns=returns)


def _check_parameters(name: str, factory: Any, given: list[str]) -> None:
    """Refuse a parameter that the estimator's constructor lacks, where Python can tell."""
    try:
        known = inspect.signature(factory).parameters
    except (TypeError, ValueError):
        return
    if not any(parameter.kind == parameter.VAR_KEYWORD for parameter in known.values()):
        for key in given:
            if key not in known:
                raise unknown(f"parameter of {name}:", key, known)


def undirected(method: Method, truth: str) -> Method:
    """Turn a directed method's results into those for the skeleton or for the moral graph."""

    def converted(estimate: Estimate) -> Estimate:
        edges = skeleton(estimate.edges) if truth == "skeleton" else moralize(estimate.edges)
        return replace(estimate, edges=edges, weights=np.ones(len(edges)))

    def fit_path(X: np.ndarray, alphas: np.ndarray | None, **options: Any) -> Iterator[Estimate]:
        seed = options.pop("rng", None)
        for graph in method.call(X, alphas, options, seed):
            yield converted(to_estimate(graph, X.shape[1], directed=True))

    def fit_once(X: np.ndarray, **options: Any) -> Any:
        seed = options.pop("rng", None)
        found = method.call_once(X, options, seed)
        if method.returns == "graph":
            return converted(found)
        return _undirected_ranking(found, X.shape[1], method.probabilities, marry=truth == "moral")

    fit: Callable[..., Any] = fit_path if method.is_path else fit_once
    return replace(method, function=wraps(method.function)(fit), directed=False)


def _undirected_ranking(found: Estimate, d: int, are_probabilities: bool, marry: bool) -> Estimate:
    """Score a pair by its likelier arrow, or by the sum of both if they are probabilities.

    Two parents of a child are married as surely as the weaker of their two arrows is there.
    """
    arrows = np.full((d, d), 0.0 if are_probabilities else -np.inf)
    arrows[*found.edges.T] = found.weights
    pairs = np.minimum(arrows + arrows.T, 1) if are_probabilities else np.maximum(arrows, arrows.T)
    for into_child in arrows.T if marry else ():
        np.maximum(pairs, np.minimum.outer(into_child, into_child), out=pairs)
    edges = np.argwhere(np.triu(np.isfinite(pairs), 1))
    return replace(found, edges=edges, weights=pairs[*edges.T])
