"""What a worker does for the cell-signalling analysis. It is apart so that the worker need not load pandas."""

from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.types import Options
from spacejam.fitting.by_size import estimates_of_size
from spacejam.fitting.paths import run_method


def sized_graphs(
    method: Method, options: Options, X: np.ndarray, sizes: list[int], seed: Any
) -> list[tuple[list[list[int]], bool]]:
    return [
        (found.edges.tolist(), bool(found.converged)) for found in estimates_of_size(method, X, sizes, options, seed)
    ]


def bic_size(method: Method, options: Options, X: np.ndarray, seed: Any) -> int | None:
    if method.select not in ("bic", "ebic"):
        return None
    return len(min(run_method(method, X, None, options, seed), key=lambda estimate: estimate.bic or 0.0).edges)
