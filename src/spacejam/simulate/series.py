"""Series in which one variable acts on another some rows later. `draw` is a generator for a study."""

from collections.abc import Callable

import networkx as nx
import numpy as np

from spacejam.simulate.graphs import draw_graph

OWN_MEMORY = 0.4  # the slope of each variable on its last value
BURN_IN = 100  # rows, after which the start is forgotten
LINES: list[Callable[[float], float]] = [lambda x: 0.4 * x]
# A step and a bump. Both are bounded, so that no series runs away.
CURVES: list[Callable[[float], float]] = [lambda x: np.tanh(1.5 * x), lambda x: 2 * np.exp(-x * x / 2) - 1]


def draw(
    samples: int, rng: np.random.Generator, nodes: int = 15, edges: int = 15, lags: int = 2, curved: bool = True
) -> tuple[np.ndarray, nx.DiGraph, dict[str, np.ndarray]]:
    """Return the data, a random DAG each of whose edges has a sign and a lag from 1 to `lags`, and the rows' times."""
    dag = draw_graph("random_dag", nodes, rng, edges=edges).tolist()
    shapes = CURVES if curved else LINES
    links = [(rng.choice([-1, 1]), rng.integers(1, lags + 1), shapes[rng.integers(len(shapes))]) for _ in dag]
    X = rng.standard_normal((BURN_IN + samples, nodes))
    for t in range(lags, len(X)):
        X[t] += OWN_MEMORY * X[t - 1]
        for (parent, child), (sign, lag, shape) in zip(dag, links, strict=True):
            X[t, child] += sign * shape(X[t - lag, parent])
    return X[BURN_IN:], nx.DiGraph(dag), {"time": np.arange(samples)}
