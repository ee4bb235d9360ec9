"""Try a config's method on a tiny problem."""

from typing import Any

import numpy as np

from spacejam.core.errors import ContractError
from spacejam.simulate import draw_graph, moralize, sample_dag
from spacejam.study.config.schema import Grid, MethodEntry
from spacejam.study.data.data_set import DataSet
from spacejam.study.run.batches import fit_one
from spacejam.study.run.grids import fixed_grid, pilot_grid
from spacejam.study.run.worker import Worker

NODES, SAMPLES, ALPHAS, TIMEOUT = 8, 60, 5, 30.0


def try_method(entry: MethodEntry) -> str:
    """Say what the method did, or raise a ContractError that says what it broke."""
    rng = np.random.default_rng(0)
    dag = draw_graph("chain", NODES, rng)
    data = DataSet(sample_dag(dag, NODES, SAMPLES, rng, "linear"), moralize(dag), dag)
    with Worker(entry.model_copy(update={"timeout": min(entry.timeout or TIMEOUT, TIMEOUT)})) as worker:

        def run(*call: Any) -> Any:
            outcome = worker.run(*call)
            if outcome.error:
                raise ContractError(outcome.error)
            return outcome.value

        worker.start()
        if (worker.loaded.value or {}).get("returns", "path") != "path":
            facts, arrays = run(fit_one, data, np.empty(0), [0], False)
            return _describe_one(facts, arrays, worker.loaded.value)
        if isinstance(entry.alphas, list | Grid):
            grid = fixed_grid(entry.alphas)
        else:
            run(fit_one, data, np.array([0.8, 0.4]), [0], False)  # a plain fault is clearer here than in the search
            grid = run(pilot_grid, data, [0])["alphas"]
        alphas = np.array(grid)[np.unique(np.linspace(0, len(grid) - 1, ALPHAS).astype(int))]
        facts, path = run(fit_one, data, alphas, [0], False)
        kind = "directed" if worker.loaded.value["directed"] else "undirected"
    sizes = path["present"].sum(axis=1)
    lines = [f"keeps the contract: {len(alphas)} {kind} graphs on {NODES} variables in {facts['cpu_seconds']:.2g} s"]
    for alpha, size, converged in zip(alphas, sizes, path["converged"], strict=True):
        lines.append(f"  alpha {alpha:<10.4g} {size} edges{'' if converged else ', not converged'}")
    if "warning" in facts:
        lines.append(f"warning: {facts['warning']}")
    elif sizes[0] >= sizes[-1] and len(sizes) > 1:
        lines.append("warning: the graphs do not grow as alpha falls; a larger alpha should give a sparser graph")
    return "\n".join(lines)


def _describe_one(facts: dict[str, Any], arrays: dict[str, np.ndarray], traits: dict[str, Any]) -> str:
    kind = "directed" if traits["directed"] else "undirected"
    what = "a graph of" if traits["returns"] == "graph" else f"{traits['returns']} for"
    took = f"{NODES} variables in {facts['cpu_seconds']:.2g} s"
    return f"keeps the contract: {what} {len(arrays['edges'])} {kind} edges on {took}"
