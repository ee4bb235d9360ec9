"""Run a method in an interpreter that has NumPy and not spacejam. `interpreters.py` is the other end.

This file imports nothing of ours, and keeps to what Python 3.8 has. As a script, it reads one request from each line of
its standard input, and answers each with a line. Both are JSON, and arrays travel in a NumPy archive that they name.
"""

from __future__ import annotations

import sys

if __name__ == "__main__":
    del sys.path[0]  # this folder, whose files must not shadow the method's imports

import builtins
import functools
import importlib
import importlib.util
import inspect
import json
import os
import random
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
        estimator.fit(Z)
    try:
        graph = functools.reduce(getattr, attribute.split("."), estimator)
    except AttributeError:
        raise NoSuchAttribute([name for name in dir(estimator) if name[-1] == "_" and name[0] != "_"]) from None
    return graph, not any(kind.__name__ == "ConvergenceWarning" for one in caught for kind in one.category.__mro__)


def _load(address: str) -> tuple[Any, list[str]]:
    """Return the object at the address, or None, and the names that its module offers."""
    home, _, name = address.rpartition(":" if ":" in address else ".")
    if home.endswith(".py"):
        spec = importlib.util.spec_from_file_location("spacejam_user_" + os.path.basename(home)[:-3], home)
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
        place = {node: k for k, node in enumerate(graph)}
        edges = [(place[j], place[k], weight) for j, k, weight in graph.edges(data="weight", default=1.0)]
        arrays[key] = np.array(edges, dtype=float).reshape(-1, 3)
        return {"kind": "arrows" if graph.is_directed() else "lines", "nodes": list(map(_label, graph))}
    if hasattr(graph, "tocoo"):
        graph = graph.tocoo()
        arrays[key] = np.column_stack([graph.row, graph.col, graph.data]).astype(float)
        return {"kind": "sparse", "shape": list(map(int, graph.shape))}
    arrays[key] = np.asarray(graph, dtype=float)
    if np.ma.isMaskedArray(graph):
        arrays[key + "_mask"] = np.ma.getmaskarray(graph)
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


class ImportClock:
    """Adds up the CPU time of the imports within a block. A method that imports late pays for that only once."""

    seconds = 0.0

    def __enter__(self) -> ImportClock:
        self.original = builtins.__import__
        self.is_inside = False
        builtins.__import__ = self._timed
        return self

    def __exit__(self, *_: object) -> None:
        builtins.__import__ = self.original

    def _timed(self, *arguments: Any, **keywords: Any) -> Any:
        if self.is_inside:
            return self.original(*arguments, **keywords)
        self.is_inside = True
        modules, began = len(sys.modules), time.process_time()
        try:
            return self.original(*arguments, **keywords)
        finally:
            self.is_inside = False
            if len(sys.modules) > modules:
                self.seconds += time.process_time() - began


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


def serve() -> None:
    """Answer requests until the input ends. Each answer also lists the files that were newly loaded or read."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever the method prints goes to the log
    sys.dont_write_bytecode = True
    read: set[str] = set()
    written: set[str] = set()
    reported: set[str] = set()

    def note_open(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            is_writing = arguments[2] & (os.O_WRONLY | os.O_RDWR)
            (written if is_writing else read).add(os.path.abspath(os.fsdecode(arguments[0])))

    sys.addaudithook(note_open)
    function = None
    for line in sys.stdin:
        request = json.loads(line)
        try:
            if "address" in request:
                seed_globals(0)
                function, offered = _load(request["address"])
                answer = _describe(function) if callable(function) else {"offered": offered}
            else:
                with ImportClock() as imports:
                    returned = _call(function, request)
                answer = dict(returned, import_seconds=imports.seconds)
        except NoSuchAttribute as error:
            answer = {"offered": error.args[0]}
        except BaseException as error:
            traceback.print_exc()
            answer = {"error": f"{type(error).__name__}: {error}"}
        modules = {getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())}
        files = {os.path.abspath(file) for file in modules if isinstance(file, str)} | (read - written)
        answer.update(files=sorted(files - reported), homes=[sys.prefix, sys.base_prefix], path=sys.path)
        reported |= files
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve()
