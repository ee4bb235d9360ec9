"""A graph that ignores the data."""

from typing import Annotated

import numpy as np
from pydantic import Field

from spacejam.core.contract.method import method
from spacejam.methods._shared.patterns import from_pattern


@method(target="any", returns="graph", gaps=True, orients=True)
def fit(
    X: np.ndarray,
    edges_per_node: Annotated[float, Field(gt=0)] = 1.0,
    direct: bool = False,
    *,
    arrows: bool = False,
    rng: np.random.Generator,
) -> np.ndarray:
    """Control: a random DAG."""
    d = X.shape[1]
    first, second = np.triu_indices(d, 1)
    drawn = rng.choice(len(first), min(len(first), round(edges_per_node * d)), replace=False)
    order = rng.permutation(d)
    dag = np.zeros((d, d), bool)
    dag[order[first[drawn]], order[second[drawn]]] = True
    return from_pattern(dag, dag, direct, arrows)
