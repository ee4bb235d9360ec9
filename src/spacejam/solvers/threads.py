"""Spread kernels over as many threads as BLAS may use, so that one setting governs both."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock
from typing import Any

from threadpoolctl import threadpool_info, threadpool_limits


def blas_threads() -> int:
    return min((pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=1)


class _OneThread:
    """BLAS's limit belongs to the process, so the first Python thread in sets it, and the last one out restores it."""

    def __init__(self) -> None:
        self.lock, self.users = Lock(), 0

    def __enter__(self) -> None:
        with self.lock:
            if not self.users:
                self.limits = threadpool_limits(1, user_api="blas")
            self.users += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                self.limits.restore_original_limits()


one_blas_thread = _OneThread()


@contextmanager
def mapper(threads: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` on that many threads."""
    if threads == 1:
        yield map
    else:
        with one_blas_thread, ThreadPoolExecutor(threads) as executor:
            yield executor.map
