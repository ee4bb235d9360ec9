"""Data from a user's function `draw(samples, rng, **options)`."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.commands import ROW_FACTS
from spacejam.core.contract.graphs import to_estimate
from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import as_matrix, check_data
from spacejam.core.errors import ContractError, InputError, SignatureError, unknown
from spacejam.study.config.schema import DIRECTED_TRUTHS, Recipe
from spacejam.study.data.data_set import DataSet, with_directed_truth


def load_generator(address: str, options: dict[str, Any]) -> Callable[..., Any]:
    """Load the function, and see that it takes those options."""
    function = load_object(address)
    signature = inspect.signature(function)
    if not any(parameter.kind == parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        known = list(signature.parameters)[2:]
        for key in options.keys() - set(known):
            raise unknown(f"option of {address}:", key, known)
    try:
        signature.bind(None, None, **options)
    except TypeError as error:
        raise SignatureError(f"{address} cannot be called as (samples, rng, **options): {error}") from None
    return function


def generate(recipe: Recipe, rng: np.random.Generator) -> DataSet:
    """Call the generator, and hold what it returns to its contract."""
    assert recipe.generator
    result = load_generator(recipe.generator, recipe.options)(recipe.samples, rng, **deepcopy(recipe.options))
    try:
        return _data_set(result, recipe)
    except InputError as error:
        raise ContractError(f"the generator {recipe.generator}: {error}") from None


def _data_set(result: Any, recipe: Recipe) -> DataSet:
    if not isinstance(result, tuple | list) or len(result) not in (2, 3) or not hasattr(result[1], "is_directed"):
        raise InputError("it must return X and a NetworkX Graph or DiGraph")
    X = as_matrix(result[0])
    check_data(with_medians(X))
    if len(X) != recipe.samples:
        raise InputError(f"it gave {len(X)} rows, where samples is {recipe.samples}")
    graph = result[1]
    try:
        edges = to_estimate(type(graph)(list(graph.edges)), X.shape[1], graph.is_directed()).edges
    except ContractError as error:
        raise InputError(f"its graph {error}") from None
    facts = _row_facts(result[2] if len(result) == 3 else {}, X.shape)
    if graph.is_directed():
        return with_directed_truth(X, edges, recipe.truth, **facts)
    if recipe.truth in DIRECTED_TRUTHS:
        raise InputError(f"truth: {recipe.truth} needs a DiGraph, but it gave a Graph")
    return DataSet(X, edges, edges[:0], **facts)


def _row_facts(given: Any, shape: tuple[int, ...]) -> dict[str, Any]:
    """Check the third thing that a generator may return: arrays by the names time, subject and intervened."""
    if not isinstance(given, dict):
        raise InputError(f"a third result must be a dict with any of the keys {', '.join(ROW_FACTS)}")
    facts = {}
    for name, values in given.items():
        if name not in ROW_FACTS:
            raise unknown("fact about the rows:", name, ROW_FACTS)
        values = np.asarray(values)
        if name == "subject":
            values = np.unique(values, return_inverse=True)[1]
        if values.shape != shape[:1] or values.dtype.kind not in "iuf":
            raise InputError(f"{name} must be one number for each row")
        if name == "intervened" and (values.dtype.kind == "f" or values.min() < -1 or values.max() >= shape[1]):
            raise InputError("intervened must hold column numbers, and -1 where no variable was set")
        facts[name] = values
    return facts
