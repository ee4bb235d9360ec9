"""The job in which a method writes a twin's graph, by its fit to the real table."""

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.errors import InputError
from spacejam.fitting.paths import run_method
from spacejam.fitting.selection import RULES, select_graph
from spacejam.simulate.patterns import nearest_dag
from spacejam.study import jobs, store
from spacejam.study.data.data_set import DataSet, stream
from spacejam.study.data.twins import real_table
from spacejam.study.run.adapters import build_method
from spacejam.study.run.blinding import Blinded
from spacejam.study.run.fits import as_seen
from spacejam.study.score.evaluation import NO_EDGES, Fit


def write_graph(job: jobs.Author, outputs: list[str]) -> None:
    """Write the DAG as rows of (parent, child), which are places in the list of names."""
    table = real_table(job.table, job.reading)
    print("\n".join(table.notes))
    data = DataSet(table.X, NO_EDGES, NO_EDGES, NO_EDGES, categorical=table.categorical, names=np.array(table.names))
    seed = stream(job.seed, "author")
    try:
        method, options = build_method(job.entry, "dag", True)
        if method.needs_order:
            raise InputError("it needs the causal order, which is not known")
        with as_seen(method, options, data, seed, True, {}) as blinded:
            edges = blinded.columns[_own_graph(method, blinded, job.entry.rules[0], seed)]
    except InputError as error:
        cure = "name other authors, as in graph: {method: [posterior, glasso]}"
        raise InputError(f"{job.author} cannot write a graph for the twin of {job.table}: {error}; {cure}") from None
    dag = nearest_dag(edges if method.directed else np.concatenate([edges, edges[:, ::-1]]))
    store.write_json(outputs[0], {"names": table.names, "edges": dag.tolist()})
    print(f"{job.author} found {len(dag)} edges")


def _own_graph(method: Method, blinded: Blinded, rule: str, seed: list[int]) -> np.ndarray:
    """Return the one graph that the method's user would get. The rules that need a truth have none here."""

    def fitted(alpha: float) -> Estimate:
        return next(iter(run_method(method, blinded.X, np.array([alpha]), blinded.options, seed)))

    if method.returns == "scores":
        raise InputError("it gives scores, and no one graph")
    if method.probabilities:
        found = fitted(0.0)
        return Fit(found.edges, method.directed, None, found.weights, True).by_fdr(method.directed)
    if method.returns == "graph":
        return fitted(0.0).edges
    if method.usual is not None and rule not in RULES:
        return fitted(method.usual).edges
    select = rule if rule in RULES else None
    rng = np.random.default_rng(seed)
    return select_graph(blinded.X, method, select, random_state=rng, options=blinded.options).estimate.edges
