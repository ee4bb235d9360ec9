"""The rules for choosing a graph, against each other, for cubic SpaCE JAM on 30 data sets a setting."""

import time
import warnings

import numpy as np
from joblib import Parallel, delayed
from timing import say

from spacejam import select_graph
from spacejam.simulate import draw_graph, moralize, sample_dag

RULES = ("refit", "bic", "ebic", "cv", "stars", "stability")
SETTINGS = [("cubic", 50, 100), ("linear", 50, 100), ("cubic", 200, 100), ("cubic", 1000, 20)]


def counts(equations: str, n: int, d: int, seed: int) -> list[tuple[int, int, float, float]]:
    rng = np.random.default_rng([seed, n, d])
    dag = draw_graph("random_dag", d, rng)
    X, truth, found = sample_dag(dag, d, n, rng, equations), moralize(dag) @ (d, 1), []
    for rule in RULES:
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            edges = select_graph(X, select=rule).estimate.edges @ (d, 1)
        true = np.isin(edges, truth).sum()
        found.append((true, len(edges) - true, 2 * true / (len(edges) + len(truth)), time.process_time() - began))
    return found


def main() -> None:
    say("True / false edges (F1), CPU seconds", " | ".join(RULES))
    for equations, n, d in SETTINGS:
        means = np.mean(Parallel(2)(delayed(counts)(equations, n, d, seed) for seed in range(30)), axis=0)
        say(
            f"{equations}, n = {n}, d = {d}",
            " | ".join(f"{t:.1f} / {f:.1f} ({f1:.2f}), {s:.3f}" for t, f, f1, s in means),
        )
