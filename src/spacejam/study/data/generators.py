"""Data from a user's function `draw(samples, rng, **options)`."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.contract.commands import ROW_METADATA
from spacejam.core.contract.graphs import to_estimate
from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import as_matrix, check_data
from spacejam.core.errors import ContractError, InputError, SignatureError, unknown
from spacejam.core.types import Options
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS
from spacejam.study.config.sources import FromGenerator
from spacejam.study.data.data_set import DataSet, with_directed_truth


def load_generator(address: str, options: Options) -> Callable[..., Any]:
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


def generate(source: FromGenerator, rng: np.random.Generator) -> DataSet:
    """Call the generator, and hold what it returns to its contract."""
    result = load_generator(source.generator, source.options)(source.samples, rng, **deepcopy(source.options))
    try:
        return _data_set(result, source)
    except InputError as error:
        raise ContractError(f"the generator {source.generator}: {error}") from None


def _data_set(result: Any, source: FromGenerator) -> DataSet:
    if not isinstance(result, tuple | list) or len(result) not in (2, 3) or not hasattr(result[1], "is_directed"):
        raise InputError("it must return X and a NetworkX Graph or DiGraph")
    X = as_matrix(result[0])
    check_data(with_medians(X))
    if len(X) != source.samples:
        raise InputError(f"it gave {len(X)} rows, where samples is {source.samples}")
    graph = result[1]
    try:
        edges = to_estimate(type(graph)(list(graph.edges)), X.shape[1], graph.is_directed()).edges
    except ContractError as error:
        raise InputError(f"its graph {error}") from None
    metadata: Any = _row_metadata(result[2] if len(result) == 3 else {}, X.shape)
    if graph.is_directed():
        return with_directed_truth(X, edges, source.truth, **metadata)
    if source.truth in DIRECTED_TRUTHS:
        raise InputError(f"truth: {source.truth} needs a DiGraph, but it gave a Graph")
    return DataSet(X, edges, edges[:0], **metadata)


def _row_metadata(given: Any, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
    """Check the third thing that a generator may return: arrays by the names time, subject and intervened."""
    if not isinstance(given, dict):
        raise InputError(f"a third result must be a dict with any of the keys {', '.join(ROW_METADATA)}")
    metadata = {}
    for name, values in given.items():
        if name not in ROW_METADATA:
            raise unknown("metadata of the rows:", name, ROW_METADATA)
        values = np.asarray(values)
        if name == "subject":
            values = np.unique(values, return_inverse=True)[1]
        if values.shape != shape[:1] or values.dtype.kind not in "iuf":
            raise InputError(f"{name} must be one number for each row")
        if name == "intervened" and (values.dtype.kind == "f" or values.min() < -1 or values.max() >= shape[1]):
            raise InputError("intervened must hold column numbers, and -1 where no variable was set")
        metadata[name] = values
    return metadata
