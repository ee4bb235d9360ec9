"""Fit one method to a batch of data sets."""

import os
import time
from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import GraphPath
from spacejam.core.data.matrices import check_data
from spacejam.fitting.paths import run_method
from spacejam.study import jobs, store
from spacejam.study.run.data_sets import DataSet, read_data, stream
from spacejam.study.run.grids import fixed_grid
from spacejam.study.run.worker import Outcome, Worker


def cpu_seconds() -> float:
    """Of this process, and of the commands that it has waited for."""
    return time.process_time() + os.times().children_user + os.times().children_system


def fit_one(
    method: Method, options: dict[str, Any], data: DataSet, alphas: np.ndarray, seed: list[int], shuffle: bool
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Facts about one path, and the path: every edge on it, and at which alphas each is present."""
    data.truth(method.directed)
    X, names = check_data(data.X)
    d, columns = len(names), np.arange(len(names))
    if shuffle and not method.directed:  # so that the column order cannot give the answer away
        columns = np.random.default_rng([*seed, 1]).permutation(d)
        X = X[:, columns]
    began = cpu_seconds()
    estimates = list(run_method(method, X, alphas, options, seed, keep_going=True))
    seconds = cpu_seconds() - began
    path = GraphPath(estimates, names, method.directed)
    ends = columns[np.concatenate([estimate.edges for estimate in estimates])]
    codes, which = np.unique((ends if method.directed else np.sort(ends, axis=1)) @ (d, 1), return_inverse=True)
    present = np.zeros((len(alphas), len(codes)), bool)
    present[np.repeat(np.arange(len(alphas)), path.n_edges), which] = True
    own_rule = method.select if path.criterion(method.select) is not None else "bic"
    facts: dict[str, Any] = {
        "cpu_seconds": seconds,
        "bic": _best(path, "bic"),
        "chosen": _best(path, own_rule),
        "rule": own_rule,
    }
    if method.usual in alphas.tolist():
        facts |= {"chosen": alphas.tolist().index(method.usual), "rule": "usual"}
    facts["failed_points"] = {k: estimate.error for k, estimate in enumerate(estimates) if estimate.error}
    arrays = {"edges": np.column_stack(np.divmod(codes, d)), "present": present, "converged": path.converged}
    if method.probabilities:
        arrays["probability"] = np.zeros(len(codes))
        arrays["probability"][which] = np.concatenate([estimate.weights for estimate in estimates])
    return facts, arrays


def _best(path: GraphPath, rule: str) -> int | None:
    values = path.criterion(rule)
    return None if values is None or np.isnan(values).all() else int(np.nanargmin(values))


def write_fits(job: jobs.Fit, outputs: list[str]) -> None:
    grid: dict[str, Any] = store.read_json(job.inputs[1]) if job.alphas is None else {"alphas": fixed_grid(job.alphas)}
    alphas, replicates = np.array(grid["alphas"]), {}
    arrays: dict[str, np.ndarray] = {}
    with Worker(job.entry, job.truth) as worker:
        for replicate, data in read_data(job.inputs[0]).items():
            seed = stream(job.seed, job.scenario, "fit", replicate)
            outcome = (
                worker.run(fit_one, data, alphas, seed, job.shuffle) if len(alphas) else Outcome(error=grid["error"])
            )
            outcome.report(f"replicate {replicate}")
            facts, path = outcome.value or ({"failed_points": {}}, {})
            for error in facts["failed_points"].values():
                print(f"replicate {replicate}: {error}")
            replicates[replicate] = {"error": outcome.error, **facts}
            arrays |= {f"{name}_{replicate}": values for name, values in path.items()}
        directed = job.directed if worker.loaded.value is None else worker.loaded.value
    header = {"alphas": grid["alphas"], "exhausted": grid.get("exhausted", False), "directed": bool(directed)}
    store.write_arrays(outputs[0], header | {"replicates": replicates}, arrays, compress=True)
    print(f"fitted {sum(not facts['error'] for facts in replicates.values())} of {len(replicates)} data sets")
