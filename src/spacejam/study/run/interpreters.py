"""A method that lives in another Python environment, as the key `python` names one. It runs `portable.py` there."""

import inspect
import json
import os
import subprocess
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from spacejam.core.errors import ContractError, InputError, unknown
from spacejam.core.types import Json, Options
from spacejam.study.run import portable


class ExternalInterpreter:
    """The other interpreter, with one function or estimator loaded. It lasts for a batch, so it imports only once."""

    import_seconds = 0.0  # the CPU time that calls in any such interpreter have spent on imports

    def __init__(self, python: str, address: str) -> None:
        self.python = python
        self.address = address
        answer = self._start()
        if "offered" in answer:
            home, _, name = address.rpartition(":" if ":" in address else ".")
            raise unknown(f"name in {home}:", name, answer["offered"])
        self.signature = inspect.Signature([_parameter(*described) for described in answer["parameters"]])

    def function(self) -> Callable[..., Any]:
        """Return a stand-in for the function, with its signature."""

        def fit(X: np.ndarray, *alphas: np.ndarray, rng: np.random.Generator | None = None, **options: Any) -> Any:
            seed = None if rng is None else int(rng.integers(2**63))
            graphs, answer = self._call({"X": X} | dict(zip(["alphas"], alphas, strict=False)), options, seed=seed)
            if not answer["is_many"]:
                return graphs[0]
            return (graph for graph in graphs)

        vars(fit)["__signature__"] = self.signature
        return fit

    def fit_estimator(self, Z: np.ndarray, settings: Options, attribute: str, seed: int) -> tuple[Any, bool]:
        """Do what `portable.fit_estimator` does, in the other interpreter."""
        graphs, answer = self._call({"X": Z}, settings, attribute=attribute, seed=seed)
        return graphs[0], answer["converged"]

    def _start(self) -> Json:
        pipes: Options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        try:
            self.process = subprocess.Popen([self.python, portable.__file__], **pipes)
        except OSError as error:
            raise InputError(f"the interpreter {self.python} cannot be started: {error.strerror}") from None
        return self._ask({"address": self.address})

    def _call(self, arrays: Any, options: Options, **more: Any) -> tuple[list[Any], Json]:
        arrays = arrays | {name: value for name, value in options.items() if isinstance(value, np.ndarray)}
        plain = {name: value for name, value in options.items() if not isinstance(value, np.ndarray)}
        with TemporaryDirectory(prefix="spacejam-") as folder:
            file = os.path.join(folder, "arrays.npz")
            np.savez(file, **arrays)
            global_seed = int(np.random.randint(2**31))  # this process's generator was seeded for the fit
            answer = self._ask({"file": file, "options": plain, "global_seed": global_seed, **more})
            ExternalInterpreter.import_seconds += answer.get("import_seconds", 0.0)
            if "offered" in answer:
                raise portable.NoSuchAttribute(answer["offered"])
            with np.load(file, allow_pickle=False) as archive:
                return [_unpack(archive, str(k), about) for k, about in enumerate(answer["kinds"])], answer

    def _ask(self, request: Json) -> Json:
        assert self.process.stdin and self.process.stdout
        try:
            print(json.dumps(request, default=str), file=self.process.stdin, flush=True)
            line = self.process.stdout.readline()
        except BrokenPipeError:
            line = ""
        if not line:
            status = self.process.wait()
            if "address" in request:
                raise InputError(f"{self.python} ended with status {status}; it needs NumPy and Python 3.8 or later")
            os._exit(status % 256 or 1)  # the method crashed, and the batch starts both processes afresh
        answer = json.loads(line)
        if answer.get("is_last"):  # the method's imports started threads, so that interpreter could not fork
            self.process.kill()
            self.process.communicate()
            ExternalInterpreter.import_seconds += self._start().get("import_seconds", 0.0)
        if "error" in answer:
            raise ContractError(f"{self.address} raised {answer['error']}, in {self.python}")
        return answer


def _parameter(name: str, kind: str, has_default: bool) -> inspect.Parameter:
    default = None if has_default else inspect.Parameter.empty
    return inspect.Parameter(name, getattr(inspect.Parameter, kind), default=default)


def _unpack(archive: Any, key: str, about: Json) -> Any:
    """Build the object that `portable._pack` took apart, so that it is read as it would be in this interpreter."""
    values = archive[key]
    if about["kind"] == "matrix":
        return np.ma.array(values, mask=archive[f"{key}_mask"]) if f"{key}_mask" in archive else values
    if about["kind"] == "table":
        import pandas as pd

        return pd.DataFrame(values, *about["axes"])
    ends = values[:, :2].astype(int)
    if about["kind"] == "sparse":
        from scipy.sparse import coo_array

        return coo_array((values[:, 2], tuple(ends.T)), tuple(about["shape"]))
    import networkx as nx

    nodes = about["nodes"]
    graph = nx.empty_graph(nodes, nx.DiGraph if about["kind"] == "arrows" else nx.Graph)
    graph.add_weighted_edges_from(
        (nodes[j], nodes[k], w) for (j, k), w in zip(ends.tolist(), values[:, 2], strict=True)
    )
    return graph
