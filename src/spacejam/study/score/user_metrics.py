"""A user's metric: a function of some of `truth`, `chosen` and `scores`, each d by d, which returns one number."""

import inspect
import math
import os
import reprlib
from collections.abc import Callable
from contextlib import chdir
from typing import Any

import numpy as np

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError, SignatureError
from spacejam.core.seeds import global_generators
from spacejam.study.config.schema import MetricEntry
from spacejam.study.data.data_set import digest
from spacejam.study.score.evaluation import Evaluation
from spacejam.study.score.metrics import Metric

ARGUMENTS = ("truth", "chosen", "scores")


def load_metric(address: str) -> tuple[Callable[..., Any], list[str]]:
    """Return the function, and which of the matrices it takes."""
    function = load_object(address)
    signature = inspect.signature(function)
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    wanted = [name for name in ARGUMENTS if name in signature.parameters or takes_any]
    try:
        signature.bind(**dict.fromkeys(wanted))
    except TypeError as error:
        raise SignatureError(f"{address} may take only {', '.join(ARGUMENTS)}: {error}") from None
    return function, wanted


def user_metric(name: str, entry: MetricEntry) -> Metric:
    """Return the metric. It is loaded and seeded anew for each fit, so that its value depends on that fit alone."""

    def compute(fit: Evaluation) -> float:
        seed = int(digest(fit.truth, fit.fit.edges, fit.support), 16) % 2**31
        with global_generators(seed), chdir(os.getcwd()):
            function, wanted = load_metric(entry.use)
            if "chosen" in wanted and fit.chosen is None:
                return math.nan
            return _as_number(function(**{argument: _matrix(fit, argument) for argument in wanted}))

    return Metric(entry.label or name, "", compute, entry.lower_is_better, (-math.inf, math.inf), needs_edges=False)


def _matrix(fit: Evaluation, argument: str) -> np.ndarray:
    """Return a fresh matrix, which is symmetric unless directions are scored.

    A pair with no score is below all others.
    """
    if argument == "scores":
        lowest = fit.support.min(initial=1)
        matrix = np.full((fit.d, fit.d), 0.0 if lowest > 0 else lowest - 1)
        edges, values = fit.fit.edges, fit.support
    else:
        matrix = np.zeros((fit.d, fit.d), bool)
        edges, values = np.asarray(fit.truth if argument == "truth" else fit.chosen), np.array(True)
    matrix[*edges.T] = values
    if not fit.directed:
        matrix[*edges[:, ::-1].T] = values
    return matrix


def _as_number(value: Any) -> float:
    number = np.asarray(value)
    if number.size != 1 or number.dtype.kind not in "biuf" or not np.isfinite(number).all():
        raise InputError(f"it returned {reprlib.repr(value)}, which is no number")
    return float(number.item())
