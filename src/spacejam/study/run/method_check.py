"""Try a config's method on a tiny problem."""

from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.errors import ContractError
from spacejam.core.types import Options
from spacejam.simulate import draw_graph, moralize, sample_dag
from spacejam.study.config.method_entry import Grid, MethodEntry
from spacejam.study.config.rules import check_rules
from spacejam.study.data.data_set import DataSet
from spacejam.study.records import FitRecord, Traits
from spacejam.study.run.fits import fit_one
from spacejam.study.run.grids import fixed_grid, pilot_grid
from spacejam.study.run.loading import method_worker

NODES, SAMPLES, ALPHAS, TIMEOUT = 8, 60, 5, 30.0
UNSEEDED = (
    "two fits of the same data with the same seed differ, so a study with it cannot be repeated; draw from the "
    "keyword rng, or in a command seed from {seed}"
)


def _tiny_problem() -> DataSet:
    rng = np.random.default_rng(0)
    dag = draw_graph("chain", NODES, rng)
    return DataSet(sample_dag(dag, NODES, SAMPLES, rng, "linear"), moralize(dag), dag)


def try_rules(method: Method, options: Options, entry: MethodEntry) -> None:
    """Refuse settings and rules that cannot serve a user's method. Only a fit can tell whether it has a BIC."""
    for setting in entry.settings:
        method.check_options(options | setting)
    check_rules(entry, method, has_bic=True)
    if method.is_path and ({"bic", "ebic"} & set(entry.rules) or (entry.tune and "own" in entry.rules)):
        metadata, _ = fit_one(method, options, _tiny_problem(), np.array([0.8, 0.4]), [0], False)
        check_rules(entry, method, has_bic="bic" in metadata["choices"])


def try_method(entry: MethodEntry) -> str:
    """Say what the method did, or raise a ContractError that says what it broke."""
    data = _tiny_problem()
    with method_worker(entry.model_copy(update={"timeout": min(entry.timeout or TIMEOUT, TIMEOUT)})) as worker:

        def run(*call: Any) -> Any:
            outcome = worker.run(*call)
            if outcome.error:
                raise ContractError(outcome.error)
            return outcome.value

        def twice(alphas: np.ndarray) -> tuple[FitRecord, dict[str, np.ndarray], list[str]]:
            """Fit with one seed, and again in a fresh process. Return the first fit, and any warnings."""
            metadata, arrays = run(fit_one, data, alphas, [0], False)
            worker.stop()
            again = run(fit_one, data, alphas, [0], False)[1]
            is_same = all(
                np.shape(again.get(name)) == own.shape and np.allclose(again[name], own) for name, own in arrays.items()
            )
            warnings = [f"warning: {text}" for text in (metadata.get("warning"), None if is_same else UNSEEDED) if text]
            return metadata, arrays, [*(f"note: {note}" for note in metadata["notes"]), *warnings]

        worker.start()
        if (worker.loaded.value or {}).get("returns", "path") != "path":
            metadata, arrays, warnings = twice(np.empty(0))
            return "\n".join([_describe_one(metadata, arrays, worker.loaded.value), *warnings])
        if isinstance(entry.alphas, list | Grid):
            grid = fixed_grid(entry.alphas)
        else:
            run(fit_one, data, np.array([0.8, 0.4]), [0], False)  # a plain fault is clearer here than in the search
            grid = run(pilot_grid, data, [0])["alphas"]
        alphas = np.array(grid)[np.unique(np.linspace(0, len(grid) - 1, ALPHAS).astype(int))]
        metadata, path, warnings = twice(alphas)
        kind = "directed" if worker.loaded.value["directed"] else "undirected"
    sizes = path["present"].sum(axis=1)
    lines = [f"keeps the contract: {len(alphas)} {kind} graphs on {NODES} variables in {metadata['cpu_seconds']:.2g} s"]
    for alpha, size, converged in zip(alphas, sizes, path["converged"], strict=True):
        lines.append(f"  alpha {alpha:<10.4g} {size} edges{'' if converged else ', not converged'}")
    lines += warnings
    if "warning" not in metadata and sizes[0] >= sizes[-1] and len(sizes) > 1:
        lines.append("warning: the graphs do not grow as alpha falls; a larger alpha should give a sparser graph")
    return "\n".join(lines)


def _describe_one(metadata: FitRecord, arrays: dict[str, np.ndarray], traits: Traits) -> str:
    kind = "directed" if traits["directed"] else "undirected"
    what = "a graph of" if traits["returns"] == "graph" else f"{traits['returns']} for"
    took = f"{NODES} variables in {metadata['cpu_seconds']:.2g} s"
    return f"keeps the contract: {what} {len(arrays['edges'])} {kind} edges on {took}"
