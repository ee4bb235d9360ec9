"""Spread kernels over as many threads as BLAS may use, so that one setting governs both."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_info, threadpool_limits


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
