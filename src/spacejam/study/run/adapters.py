"""From a config's entry to a Method: a function, an estimator or a command, fitted to what a scenario scores."""

import inspect
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.commands import command_method
from spacejam.core.contract.graphs import read_result
from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.core.errors import ContractError, unknown
from spacejam.core.types import Options
from spacejam.methods import NAMED, find_method
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS
from spacejam.study.run.conversion import undirected
from spacejam.study.run.interpreters import ExternalInterpreter
from spacejam.study.run.portable import NoSuchAttribute, fit_estimator


def build_method(entry: MethodEntry, truth: str | None = None, shuffle: bool = False) -> tuple[Method, Options]:
    """Return the method as the scenario runs it, and its checked options."""
    scores_arrows = truth in DIRECTED_TRUTHS
    interpreter = ExternalInterpreter(entry.python, entry.use) if entry.python and entry.use else None
    function = None if entry.command or entry.attribute else _function(entry, interpreter)
    target = entry.target or (function.target if function and function.target != "any" else None)
    is_declared = bool(function and function.directed) if entry.directed is None else entry.directed
    directed = is_declared or _gives_arrows(entry, function, target, scores_arrows)
    if directed and not is_declared:  # so it is converted, and not told the order and ranked apart
        truth = truth or "moral"
    lines = scores_arrows or target == "arrows"
    method = function or _without_function(entry, directed, lines, interpreter)

    given = entry.options | entry.settings[0]
    if method.has_fdr and "fdr" not in method.options:  # `vary` sweeps the level, which scoring applies
        given.pop("fdr", None)
    options = method.check_options(given)
    if entry.use in NAMED and "direct" in method.options:  # the option that sets its target
        if target == "skeleton" or (target != "moral" and truth in ("skeleton", *DIRECTED_TRUTHS)):
            options = {"direct": True} | options
        target = "arrows" if directed else "skeleton" if options.get("direct") else "moral"
    method = replace(method, directed=directed, lines=lines, target=target, as_is=entry.as_is)

    if directed and not scores_arrows and not (truth and shuffle):  # its columns stay in causal order
        method = replace(method, needs_order=True)
    elif method.is_ours and not scores_arrows:
        method = replace(method, needs_order=False)
    if truth and directed and not scores_arrows:
        method = undirected(method, truth)
    declared = {key: value for key in ("needs_order", "gaps") if (value := getattr(entry, key)) is not None}
    return replace(method, **declared), options


def _gives_arrows(entry: MethodEntry, function: Method | None, target: str | None, scores_arrows: bool) -> bool:
    """Say whether the result of a method that is not declared directed is to be read as arrows."""
    if entry.use in NAMED:
        return scores_arrows and bool(function and function.orients) and target in (None, "arrows")
    return entry.directed is None and (target == "arrows" or (scores_arrows and target is None))


def _function(entry: MethodEntry, interpreter: ExternalInterpreter | None) -> Method:
    method = Method(interpreter.function(), str(entry.use)) if interpreter else find_method(entry.use)
    return replace(method, returns=entry.returns or method.returns)


def _without_function(
    entry: MethodEntry, directed: bool, lines: bool, interpreter: ExternalInterpreter | None
) -> Method:
    if entry.command:
        return command_method(entry.command, directed, entry.returns or "path")
    return estimator_method(entry, directed, lines, interpreter)


def estimator_method(
    entry: MethodEntry, directed: bool, lines: bool, interpreter: ExternalInterpreter | None
) -> Method:
    """Fit the estimator to the standardised data: once, or once for each alpha, given as its parameter `sweep`."""
    name, attribute, returns = str(entry.use), str(entry.attribute), entry.returns or "path"
    factory = None if interpreter else load_object(name)
    run = interpreter.fit_estimator if interpreter else partial(fit_estimator, factory)
    given = [*entry.options, *entry.settings[0], *filter(None, [entry.sweep])]
    _check_parameters(name, interpreter.function() if interpreter else factory, given)

    def estimate(Z: np.ndarray, settings: Options, seed: int) -> Estimate:
        try:
            graph, converged = run(Z, settings, attribute, seed)
        except NoSuchAttribute as error:
            raise unknown(f"attribute of {name}:", attribute, error.args[0]) from None
        try:
            return replace(read_result(graph, Z, returns, directed, lines, not entry.as_is), converged=converged)
        except ContractError as error:
            raise ContractError(f"{attribute} of {name} {error}") from None

    def fit_path(X: np.ndarray, alphas: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Iterator[Estimate]:
        Z = standardize(X)
        seed = int(rng.integers(2**31))
        for alpha in alphas.tolist():
            yield estimate(Z, options | {str(entry.sweep): alpha}, seed)

    def fit_once(X: np.ndarray, *, rng: np.random.Generator, **options: Any) -> Estimate:
        return estimate(standardize(X), options, int(rng.integers(2**31)))

    return Method(fit_path if returns == "path" else fit_once, name, directed, returns=returns)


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
