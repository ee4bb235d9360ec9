"""Spread kernels over as many threads as BLAS may use, so that one setting governs both."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

GROUPS = 4  # a power of two. It does not follow the threads, so that they cannot change a result


def blas_threads() -> int:
    return min((pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=1)


@contextmanager
def mapper(threads: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` on that many threads."""
    if threads == 1:
        yield map
    else:
        with threadpool_limits(1), ThreadPoolExecutor(threads) as executor:
            yield executor.map


def rounds(pairs: np.ndarray, d: int) -> list[list[np.ndarray]]:
    """Deal the rows of `pairs` into rounds of tasks, where no two tasks of a round share a variable.

    As in a tournament, each group of variables meets one other in a round: group a meets a XOR round.
    """
    a, b = pairs.T * GROUPS // d
    meeting, host = a ^ b, np.minimum(a, b)
    tasks = [[np.flatnonzero((meeting == r) & (host == g)) for g in range(GROUPS)] for r in range(GROUPS)]
    return [[rows for rows in round_ if len(rows)] for round_ in tasks]
