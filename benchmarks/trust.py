"""`infer` with more rows, and on independent columns."""

import sys
import warnings
from pathlib import Path

import numpy as np
from timing import say

from spacejam import infer
from spacejam.simulate import draw_graph, moralize, sample_dag, sample_field

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from collected import INDEPENDENT  # noqa: E402

SEEDS = range(4000, 4006)


def more_rows(equations: str, d: int, n: int) -> None:
    true = chosen = size = 0
    for rng in map(np.random.default_rng, SEEDS):
        if equations == "field":
            truth = draw_graph("lattice", d, rng)
            X = sample_field(truth, d, n, rng)
        else:
            dag = draw_graph("random_dag", d, rng)
            X, truth = sample_dag(dag, d, n, rng, equations), moralize(dag)
        edges = infer(X).edges[["source", "target"]].to_numpy()
        true += np.isin(edges @ (d, 1), truth @ (d, 1)).sum()
        chosen, size = chosen + len(edges), size + len(truth)
    say(f"{equations}, d = {d}, n = {n}", f"finds {true / size:.1%}; {1 - true / chosen:.1%} false")


def main() -> None:
    warnings.simplefilter("ignore")  # some tables are made to draw one
    for setting in ("field", 25, 2000), ("linear", 100, 200), ("cubic", 50, 1000):
        more_rows(*setting)
    for name, make in INDEPENDENT.items():
        tables = [make(np.random.default_rng([seed, n]), (n, 40)) for n in (60, 300, 1500) for seed in SEEDS[:2]]
        say(f"Independent columns: {name}", f"{np.mean([len(infer(X).edges) for X in tables]):.2f} edges")
