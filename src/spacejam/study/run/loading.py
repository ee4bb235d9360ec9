"""A worker with a config's method loaded in it."""

import inspect
import shutil
from functools import partial

import numpy as np

from spacejam.core.contract.commands import filled
from spacejam.core.contract.packages import r_description
from spacejam.methods import BUILT_IN, NAMED
from spacejam.study.config.entries import needed_package
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.control import tracing
from spacejam.study.records import Traits
from spacejam.study.run.adapters import build_method
from spacejam.study.run.worker import Loaded, Worker

DEFAULT_TIMEOUT = 600.0  # seconds for one data set, for a method that is not built in
LOADING_TIME = 60.0  # allowed beyond the timeout for its imports


def method_worker(entry: MethodEntry, truth: str | None = None, shuffle: bool = False) -> Worker:
    """Return a worker whose tasks take the method and its options first. Its traits go into the fits' header.

    Only a user's function or estimator needs a fork for each fit. Ours keep no state, a command starts anew, and
    another interpreter makes its own forks.
    """
    is_built_in = entry.use in BUILT_IN
    timeout = entry.timeout or (None if is_built_in else DEFAULT_TIMEOUT)
    return Worker(
        partial(load_method, entry, truth, shuffle),
        timeout,
        afresh=not (entry.use in NAMED or entry.command or entry.python),
        loading_time=None if is_built_in else (timeout or 0) + LOADING_TIME,
        starts_processes=not is_built_in,
    )


def load_method(entry: MethodEntry, truth: str | None, shuffle: bool) -> Loaded:
    tracing.watch(*entry.files)
    if (package := needed_package(entry)).startswith("R:"):  # what R loads cannot be traced
        tracing.watch(r_description(package))
    method, options = build_method(entry, truth, shuffle)
    if entry.command:
        tracing.watch(*(shutil.which(filled(entry.command[0], entry.options | own)) for own in entry.settings))
    else:  # even if pip installed it
        tracing.watch(getattr(inspect.getmodule(method.function), "__file__", None))
    if method.own_grid:  # load or compile the kernels now, so that no timing includes that
        sizeless = {key: value for key, value in options.items() if key not in ("mask", "order", "lags")}
        list(method.call(np.random.default_rng(0).normal(size=(12, 4)), np.array([0.5]), sizeless, 0))
    elif entry.use in NAMED and not method.needs.startswith("R:"):  # nor a peer's imports
        list(method.call(np.random.default_rng(0).normal(size=(40, 2)), np.array(method.grid[:1]), options, 0))
    return Loaded((method, options), Traits(directed=method.directed, returns=method.returns, target=method.target))
