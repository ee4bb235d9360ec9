"""`infer` with more rows, on independent columns, and on the folders of data sets that SPACEJAM_BENCHMARKS names."""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score
from timing import say

from spacejam import fit_path, infer
from spacejam.simulate import draw_graph, moralize, sample_dag, sample_field
from spacejam.tables import read_edges

SEEDS = range(100, 110)


def one_wild_row(rng: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    return np.vstack([rng.uniform(50, 100, size[1]), rng.normal(size=size)[1:]])


INDEPENDENT = {
    "Gaussian": lambda rng, size: rng.normal(size=size),
    "log-normal": lambda rng, size: rng.lognormal(0, 1.5, size),
    "Cauchy": lambda rng, size: rng.standard_cauchy(size),
    "one wild row": one_wild_row,
    "overdispersed counts": lambda rng, size: rng.negative_binomial(0.5, 0.05, size),
    "mostly zeros": lambda rng, size: rng.lognormal(size=size) * (rng.random(size) < 0.15),
    "a detection floor": lambda rng, size: rng.normal(size=size).clip(0),
    "binary": lambda rng, size: rng.random(size) < rng.uniform(0.15, 0.5, size[1]),
    "two humps": lambda rng, size: rng.normal(size=size) + 6 * (rng.random(size) < 0.3),
}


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


def against_skeleton(folder: Path, seed: int) -> dict[str, object]:
    table = pd.read_csv(folder / "data.csv")
    table = table.iloc[:, np.random.default_rng(seed).permutation(table.shape[1])]
    truth, d = set(map(frozenset, read_edges(folder / "edges.csv"))), table.shape[1]
    path, scores = fit_path(table, "posterior", [0.0], random_state=seed, direct=True), np.zeros((d, d))
    scores[*path.edges(0).T] = path.weights(0)
    upper = np.triu_indices(d, 1)
    right = [frozenset(table.columns[[j, k]]) in truth for j, k in zip(*upper, strict=True)]
    chosen = set(map(frozenset, infer(table, direct=True, random_state=seed).graph.edges))
    return {
        "family": folder.parent.name,
        "average precision": average_precision_score(right, scores[upper]),
        "precision": len(chosen & truth) / max(len(chosen), 1),
        "F1": 2 * len(chosen & truth) / (len(chosen) + len(truth)),
    }


def main() -> None:
    warnings.simplefilter("ignore")  # some tables are made to draw one
    if home := os.environ.get("SPACEJAM_BENCHMARKS"):
        files = sorted(Path(home).glob("*/*/data.csv"))
        sets = pd.DataFrame([against_skeleton(file.parent, seed) for file in files for seed in SEEDS[:5]])
        families = sets.groupby("family").mean()
        for family, row in [*families.iterrows(), ("mean", families.mean())]:
            say(str(family), "; ".join(f"{name} {value:.3f}" for name, value in row.items()))
    for setting in ("field", 25, 2000), ("linear", 100, 200), ("cubic", 50, 1000):
        more_rows(*setting)
    for name, make in INDEPENDENT.items():
        tables = [make(np.random.default_rng([seed, n]), (n, 40)) for n in (60, 300, 1500) for seed in SEEDS[:3]]
        say(f"Independent columns: {name}", f"{np.mean([len(infer(X).edges) for X in tables]):.2f} edges")
