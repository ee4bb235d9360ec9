"""The job in which a method writes a twin's graph, by its fit to the real table.

A spare edge costs a twin little, as its effect is fitted and so is weak. A missing one makes it unlike the table. So an
author is asked for more edges than usual: a peer runs at half of its usual alpha, and `posterior` counts every row.
"""

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import normal_scores
from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.fitting.paths import run_method
from spacejam.fitting.rules import RULES
from spacejam.fitting.selection import select_graph
from spacejam.simulate.completion import completed
from spacejam.simulate.patterns import nearest_dag
from spacejam.study import store
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.control import tracing
from spacejam.study.data.data_set import DataSet, stream
from spacejam.study.data.twins import real_table
from spacejam.study.run.blinding import Blinded
from spacejam.study.run.fits import as_seen
from spacejam.study.run.loading import method_worker
from spacejam.study.score.evaluation import NO_EDGES, Fit


def write_graph(graph: str, author: str, entry: MethodEntry, table: str, reading: Options, seed: int) -> None:
    """Write the DAG as rows of (parent, child), which are indices into the list of names."""
    tracing.watch(table, reading.get("metadata"))
    real = real_table(table, reading)
    print(*real.notes, sep="\n")
    with method_worker(entry, "dag", True) as worker:
        arguments = entry, real.X, real.categorical, stream(seed, "author"), real.names
        outcome = worker.run(authors_dag, *arguments, patience=3)
    if outcome.error:
        print(outcome.trace, end="")
        cure = "name other authors, as in graph: {method: [posterior, glasso]}"
        raise InputError(f"{author} cannot write a graph for the twin of {table}: {outcome.error}; {cure}")
    store.write_json(graph, {"names": real.names, "edges": outcome.value.tolist()})
    print(f"{author} found {len(outcome.value)} edges")


def authors_dag(
    method: Method,
    options: Options,
    entry: MethodEntry,
    X: np.ndarray,
    categorical: np.ndarray | None,
    seed: list[int],
    names: list[str] | None = None,
) -> np.ndarray:
    """Fit the method as a study that scores arrows would, and return a DAG with the edges that it chose."""
    if method.needs_order:
        raise InputError("it needs the causal order, which is not known")
    options = {"temper": False} | options if entry.use == "posterior" else options
    X = _as_scores(X, categorical)
    data = DataSet(X, NO_EDGES, NO_EDGES, NO_EDGES, categorical=categorical, names=np.array(names) if names else None)
    with as_seen(method, options, data, seed, True, {}) as blinded:
        edges = blinded.columns[_own_graph(method, blinded, entry.rules[0], seed)]
    dag = nearest_dag(edges if method.directed else np.concatenate([edges, edges[:, ::-1]]))
    if not method.probabilities:
        return dag
    return completed(dag, X, np.zeros(X.shape[1], bool) if categorical is None else categorical)


def _as_scores(X: np.ndarray, categorical: np.ndarray | None) -> np.ndarray:
    """Turn the numbers into normal scores, which are what the twin's equations are fitted to."""
    scores = X.copy()
    for j in range(X.shape[1]) if categorical is None else np.flatnonzero(~categorical):
        is_seen = ~np.isnan(X[:, j])
        scores[is_seen, j] = normal_scores(X[is_seen, j, None])[:, 0]
    return scores


def _own_graph(method: Method, blinded: Blinded, rule: str, seed: list[int]) -> np.ndarray:
    """Return the method's one graph. The rules that need a truth have none here."""

    def fitted(alpha: float) -> Estimate:
        return next(iter(run_method(method, blinded.X, np.array([alpha]), blinded.options, seed)))

    if method.returns == "scores":
        raise InputError("it gives scores, and no one graph")
    if method.has_fdr:
        found = fitted(0.0) if method.probabilities else method.call_once(blinded.X, blinded.options, seed)
        p_values = None if method.probabilities else found.weights
        fit = Fit(found.edges, method.directed, None, found.weights, method.probabilities, p_values=p_values)
        return fit.by_fdr(DEFAULT_FDR, blinded.X.shape[1], method.directed)
    if method.returns == "graph":
        return fitted(0.0).edges
    if method.usual is not None and rule not in RULES:
        return fitted(method.usual / 2).edges
    select = rule if rule in RULES else None
    rng = np.random.default_rng(seed)
    return select_graph(blinded.X, method, select, random_state=rng, options=blinded.options).estimate.edges
