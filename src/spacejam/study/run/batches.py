"""Fit one method to a batch of data sets."""

import os
import time
from contextlib import suppress
from typing import Any

import numpy as np
import psutil

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.fitting.paths import DENSE_PATH, is_all_numbers, run_method
from spacejam.study import jobs, store
from spacejam.study.data.data_set import DataSet, read_data, stream
from spacejam.study.run.blinding import blind
from spacejam.study.run.grids import fixed_grid
from spacejam.study.run.worker import Outcome, Worker

Fitted = tuple[dict[str, Any], dict[str, np.ndarray]]  # facts for the header, and arrays


def cpu_seconds(method: Method) -> float:
    """Return the CPU time of this process, of the commands that it has waited for, and of an external interpreter."""
    seconds = time.process_time() + os.times().children_user + os.times().children_system
    for child in [] if method.is_ours else psutil.Process().children():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])
    return seconds


def fit_one(
    method: Method, options: dict[str, Any], data: DataSet, alphas: np.ndarray, seed: list[int], shuffle: bool
) -> Fitted:
    """Fit one data set. The edges that come back are in the data set's own numbering."""
    blinded = blind(data, method, options, seed, shuffle)
    began = cpu_seconds(method)
    if method.is_path:
        estimates = list(run_method(method, blinded.X, alphas, blinded.options, seed, keep_going=True))
    else:
        estimates = [method.call_once(blinded.X, blinded.options, seed)]
    facts = {
        "cpu_seconds": cpu_seconds(method) - began,
        "told_order": blinded.told_order,
        "gaps": blinded.gaps,
        "failed_points": {k: estimate.error for k, estimate in enumerate(estimates) if estimate.error},
    }
    if method.is_path and not method.is_ours and is_all_numbers(estimates, len(blinded.columns)):
        facts["warning"] = DENSE_PATH
    path = GraphPath(estimates, list(blinded.columns), method.directed)
    return facts | _choices(method, path, alphas), _arrays(method, estimates, blinded.columns)


def _arrays(method: Method, estimates: list[Estimate], columns: np.ndarray) -> dict[str, np.ndarray]:
    """Return every edge on the path, and either at which alphas each is present, or its score."""
    d = len(columns)
    ends = columns[np.concatenate([estimate.edges for estimate in estimates])]
    codes, which = np.unique((ends if method.directed else np.sort(ends, axis=1)) @ (d, 1), return_inverse=True)
    arrays = {
        "edges": np.column_stack(np.divmod(codes, d)),
        "converged": np.array([estimate.converged for estimate in estimates]),
    }
    if method.returns in ("path", "graph"):
        steps = np.repeat(np.arange(len(estimates)), [len(estimate.edges) for estimate in estimates])
        arrays["present"] = np.zeros((len(estimates), len(codes)), bool)
        arrays["present"][steps, which] = True
    if method.probabilities or method.returns == "scores":
        weights = arrays["probability" if method.probabilities else "score"] = np.zeros(len(codes))
        weights[which] = np.concatenate([estimate.weights for estimate in estimates])
    return arrays


def _choices(method: Method, path: GraphPath, alphas: np.ndarray) -> dict[str, Any]:
    """Return the places on the path that BIC and the method's own rule choose, and the name of that rule."""
    if not method.is_path:
        rule = {"graph": "itself", "probabilities": "fdr"}.get(method.returns)
        return {"bic": None, "chosen": 0 if method.returns == "graph" else None, "rule": rule}
    rule = method.select if path.criterion(method.select) is not None else "bic"
    choices = {"bic": _best(path, "bic"), "chosen": _best(path, rule), "rule": rule}
    if method.usual is not None and (usual := np.flatnonzero(np.isclose(alphas, method.usual))).size:
        choices |= {"chosen": int(usual[0]), "rule": "usual"}
    return choices


def _best(path: GraphPath, rule: str) -> int | None:
    values = path.criterion(rule)
    return None if values is None or np.isnan(values).all() else int(np.nanargmin(values))


def write_fits(job: jobs.Fit, outputs: list[str]) -> None:
    grid: dict[str, Any] = store.read_json(job.inputs[1]) if job.alphas is None else {"alphas": fixed_grid(job.alphas)}
    alphas = np.array(grid["alphas"])
    replicates = {}
    arrays: dict[str, np.ndarray] = {}
    with Worker(job.entry, job.truth, job.shuffle) as worker:
        for replicate, data in read_data(job.inputs[0]).items():
            seed = stream(job.seed, job.scenario, "fit", replicate)
            if "error" in grid:
                outcome = Outcome(error=grid["error"])
            else:
                outcome = worker.run(fit_one, data, alphas, seed, job.shuffle)
            outcome.report(f"replicate {replicate}")
            facts, path = outcome.value or ({"failed_points": {}}, {})
            for error in facts["failed_points"].values():
                print(f"replicate {replicate}: {error}")
            replicates[replicate] = {"error": outcome.error, **facts}
            arrays |= {f"{name}_{replicate}": values for name, values in path.items()}
        traits = worker.loaded.value or {"directed": bool(job.directed), "returns": job.entry.returns or "path"}
    header = {"alphas": grid["alphas"], "exhausted": grid.get("exhausted", False), **traits}
    store.write_arrays(outputs[0], header | {"replicates": replicates}, arrays, compress=True)
    print(f"fitted {sum(not facts['error'] for facts in replicates.values())} of {len(replicates)} data sets")
