"""`infer` with `by`: 400 rows against 80, on random DAGs of 20 variables."""

import numpy as np
import pandas as pd
from timing import say

from spacejam import infer
from spacejam.simulate import draw_graph, sample_dag

SEEDS, SIZES, D = range(1000, 1100), (400, 80), 20


def linear(weights: np.ndarray, n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.normal(size=(n, D)) @ np.linalg.inv(np.eye(D) - weights)


def reported(first: np.ndarray, second: np.ndarray) -> set[tuple[int, int]]:
    table = pd.DataFrame(np.vstack([first, second])).assign(group=np.repeat(["a", "b"], [len(first), len(second)]))
    return set(infer(table, by="group").differences[["source", "target"]].itertuples(index=False, name=None))


def changed(rng: np.random.Generator, factor: float) -> tuple[float, int]:
    """Two edges are multiplied by `factor` in one group. A difference is false if the precision matrices agree."""
    dag, weights = draw_graph("random_dag", D, rng), np.zeros((2, D, D))
    weights[:, *dag.T] = rng.uniform(0.6, 1, len(dag)) * rng.choice([-1, 1], len(dag))
    edges = dag[rng.choice(len(dag), 2, replace=False)]
    weights[rng.integers(2), *edges.T] *= factor
    first, second = ((np.eye(D) - own) @ (np.eye(D) - own).T for own in weights)
    found = reported(*(linear(own, n, rng) for own, n in zip(weights, SIZES, strict=True)))
    return np.mean([tuple(edge) in found for edge in edges.tolist()]), sum(
        first[pair] == second[pair] for pair in found
    )


def alike(rng: np.random.Generator, equations: str, shift: float, stretch: float) -> int:
    X = sample_dag(draw_graph("random_dag", D, rng), D, sum(SIZES), rng, equations)
    moved = X[SIZES[0] :] * np.exp(stretch * rng.normal(size=D)) + shift * X.std(axis=0) * rng.normal(size=D)
    return len(reported(X[: SIZES[0]], moved))


def main() -> None:
    for name, factor in ("flipped", -1), ("removed", 0):
        found, false = np.mean([changed(np.random.default_rng(seed), factor) for seed in SEEDS], axis=0)
        say(f"Two edges {name}", f"finds {found:.0%}; {false:.2f} false differences")
    for equations in "linear", "cubic":
        for name, *change in ("split at random", 0, 0), ("other means", 1, 0), ("other means and units", 1, 0.7):
            false = np.mean([alike(np.random.default_rng(seed), equations, *change) for seed in SEEDS])
            say(f"{equations}, {name}", f"{false:.2f} false differences")
