"""Run a method in an interpreter that has NumPy and not spacejam. `interpreters.py` is the other end.

This file imports nothing of ours, and keeps to what Python 3.8 has. As a script, it reads one request from each line of
its standard input, and answers each with a line. Both are JSON, and arrays travel in a NumPy archive that they name.
"""

from __future__ import annotations

import sys

if __name__ == "__main__":
    del sys.path[0]  # this folder, whose files must not shadow the method's imports

import builtins
import contextlib
import functools
import glob
import importlib
import importlib.util
import inspect
import json
import multiprocessing
import os
import random
import threading
import time
import traceback
import warnings
from typing import Any

import numpy as np


class NoSuchAttribute(Exception):
    """A fitted estimator lacks the attribute. The argument lists those that it has."""


def fit_estimator(factory: Any, Z: np.ndarray, settings: dict[str, Any], attribute: str, seed: int) -> tuple[Any, bool]:
    """Fit a scikit-learn-style estimator. Return its attribute, and whether it converged."""
    estimator = factory(**settings)
    if getattr(estimator, "random_state", 0) is None:
        estimator.random_state = seed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimator.fit(Z.copy())  # it may work in place
    try:
        graph = functools.reduce(getattr, attribute.split("."), estimator)
    except AttributeError:
        raise NoSuchAttribute([name for name in dir(estimator) if name[-1] == "_" and name[0] != "_"]) from None
    return graph, not any(kind.__name__ == "ConvergenceWarning" for one in caught for kind in one.category.__mro__)


def _load(address: str) -> tuple[Any, list[str]]:
    """Return the object at the address, or None, and the names that its module offers."""
    home, _, name = address.rpartition(":" if ":" in address else ".")
    if home.endswith(".py"):
        # sitecustomize.py lets the processes that it starts import it by this name.
        spec = importlib.util.spec_from_file_location("spacejam_user_" + os.fsencode(os.path.abspath(home)).hex(), home)
        assert spec
        sys.path.append(os.path.dirname(os.path.abspath(home)))
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        with open(home, "rb") as source:
            exec(compile(source.read(), home, "exec"), vars(module))
    else:
        module = importlib.import_module(home)
    offered = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
    return getattr(module, name, None), offered


def _pack(graph: Any, key: str, arrays: dict[str, Any]) -> dict[str, Any]:
    """Put a graph's numbers into `arrays`, and return what else it takes to build the same object again."""
    if hasattr(graph, "is_directed"):
        index = {node: k for k, node in enumerate(graph)}
        edges = [(index[j], index[k], weight) for j, k, weight in graph.edges(data="weight", default=1.0)]
        arrays[key] = np.array(edges, dtype=float).reshape(-1, 3)
        return {"kind": "arrows" if graph.is_directed() else "lines", "nodes": list(map(_label, graph))}
    if hasattr(graph, "tocoo"):
        graph = graph.tocoo()
        arrays[key] = np.column_stack([graph.row, graph.col, graph.data]).astype(float)
        return {"kind": "sparse", "shape": list(map(int, graph.shape))}
    arrays[key] = np.array(graph, dtype=float)  # a copy, as a path may update one matrix
    if np.ma.isMaskedArray(graph):
        arrays[key + "_mask"] = np.ma.getmaskarray(graph).copy()
    if hasattr(graph, "iloc") and graph.ndim == 2:
        is_default = [getattr(axis, "step", None) == 1 for axis in graph.axes]
        return {"kind": "table", "axes": [None if is_default[k] else list(map(_label, graph.axes[k])) for k in (0, 1)]}
    return {"kind": "matrix"}


def _label(label: Any) -> Any:
    return int(label) if isinstance(label, (int, np.integer)) else str(label)


def seed_globals(seed: int) -> None:
    """Seed the generators that code uses when it is given none."""
    random.seed(seed)
    np.random.seed(seed)


def start_fork(function: Any, *arguments: Any) -> Any:
    """Return a started fork that calls the function, as this process would. multiprocessing would alter two things."""
    start_method, state = multiprocessing.get_start_method(allow_none=True), random.getstate()

    def call() -> None:
        multiprocessing.set_start_method(start_method, force=True)
        random.setstate(state)
        function(*arguments)

    fork = multiprocessing.get_context("fork").Process(target=call)
    fork.start()
    return fork


def has_threads() -> bool:
    """Say whether this process has threads that a fork of it would miss."""

    def count() -> int:
        names = []
        for file in glob.glob("/proc/self/task/*/comm"):
            with contextlib.suppress(OSError), open(file) as stream:  # the thread may have just ended
                names.append(stream.read())
        # pyarrow's allocator keeps one, and sees to forks itself.
        return sum(not name.startswith("jemalloc") for name in names) or threading.active_count()

    if count() > 1:  # BLAS ends its own threads at a fork, and starts them again when it needs them
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            os.waitpid(os.fork() or os._exit(0), 0)
    return count() > 1


def installed_since(before: set[str]) -> list[str]:
    """List the installed modules that have been loaded since those."""
    new = [name for name in list(sys.modules) if name not in before]
    return [name for name in new if "-packages/" in str(getattr(sys.modules[name], "__dict__", {}).get("__file__"))]


def import_quietly(names: list[str]) -> None:
    """Import what a fork had to, so that the next one need not."""
    for name in names:
        with contextlib.suppress(Exception):
            importlib.import_module(name)


class ImportClock:
    """Adds up the CPU time that a block spends on imports and in Numba's compiler, which are no part of a fit."""

    seconds = 0.0

    def __enter__(self) -> ImportClock:
        self.original = builtins.__import__
        self.depth = 0
        builtins.__import__ = self._timed
        self.listening = contextlib.ExitStack()
        if event := sys.modules.get("numba.core.event"):
            steps = {"on_start": lambda *_: self._begin(), "on_end": lambda *_: self._end(True)}
            listener = type("Compiling", (event.Listener,), steps)()
            self.listening.enter_context(event.install_listener("numba:compiler_lock", listener))
        return self

    def __exit__(self, *_: object) -> None:
        builtins.__import__ = self.original
        self.listening.close()

    def _begin(self) -> None:
        self.depth += 1
        if self.depth == 1:
            self.began = time.process_time()

    def _end(self, counts: bool) -> None:
        self.depth -= 1
        if self.depth == 0 and counts:
            self.seconds += time.process_time() - self.began

    def _timed(self, *arguments: Any, **keywords: Any) -> Any:
        modules = len(sys.modules)
        self._begin()
        try:
            return self.original(*arguments, **keywords)
        finally:
            self._end(len(sys.modules) > modules)


def _call(function: Any, request: dict[str, Any]) -> dict[str, Any]:
    with np.load(request["file"]) as archive:
        given = {key: archive[key] for key in archive.files}
    X = given.pop("X")
    alphas = [given.pop("alphas")] if "alphas" in given else []
    options = dict(request["options"], **given)
    converged = True
    seed_globals(request["global_seed"])
    if "attribute" in request:
        result, converged = fit_estimator(function, X, options, request["attribute"], request["seed"])
    else:
        if "rng" in inspect.signature(function).parameters:
            options["rng"] = np.random.default_rng(request["seed"])
        result = function(X, *alphas, **options)
    is_many = inspect.isgenerator(result) or (bool(alphas) and getattr(result, "ndim", 3) == 3)
    is_many = is_many and not hasattr(result, "is_directed")
    arrays: dict[str, Any] = {}
    kinds = [_pack(graph, str(k), arrays) for k, graph in enumerate(result if is_many else [result])]
    np.savez(request["file"], **arrays)
    return {"kinds": kinds, "is_many": is_many, "converged": converged}


def _describe(function: Any) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {"parameters": [[p.name, p.kind.name, p.default is not p.empty] for p in parameters]}


def _answered(step: Any, *arguments: Any) -> dict[str, Any]:
    before = set(sys.modules)
    try:
        with ImportClock() as imports:
            answer = step(*arguments)
        return dict(answer, import_seconds=imports.seconds, imports=installed_since(before))
    except NoSuchAttribute as error:
        return {"offered": error.args[0]}
    except BaseException as error:
        traceback.print_exc()
        return {"error": f"{type(error).__name__}: {error}"}


def _call_in_fork(pipe: Any, function: Any, request: dict[str, Any]) -> None:
    pipe.send(_answered(_call, function, request))
    pipe.recv()  # it stays until the next request, so that its memory can be read


def serve() -> None:
    """Load the function that the first request names. Answer each later one in a fork, so that none sees another's."""
    requests, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever the method prints goes to the log
    sys.stdout = sys.stderr
    found = []

    def load(address: str) -> dict[str, Any]:
        seed_globals(0)
        function, offered = _load(address)
        found.append(function)
        return _describe(function) if callable(function) else {"offered": offered}

    print(json.dumps(_answered(load, json.loads(requests.readline())["address"])), file=answers, flush=True)
    line = requests.readline()
    while line:
        if has_threads():
            print(
                json.dumps(dict(_answered(_call, found[0], json.loads(line)), is_last=True)), file=answers, flush=True
            )
            return
        pipe, other_end = multiprocessing.Pipe()
        fork = start_fork(_call_in_fork, other_end, found[0], json.loads(line))
        while not pipe.poll(0.1):
            if not fork.is_alive():
                os._exit(abs(fork.exitcode or 1))
        answer = pipe.recv()
        print(json.dumps(answer), file=answers, flush=True)
        line = requests.readline()
        pipe.send(None)
        fork.join(2)
        fork.kill()
        import_quietly(answer.get("imports", []))


if __name__ == "__main__":
    serve()
