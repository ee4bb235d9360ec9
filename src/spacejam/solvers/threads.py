"""Spread kernels over as many threads as BLAS may use, so that one setting governs both."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock, get_ident
from typing import Any

from threadpoolctl import threadpool_info, threadpool_limits


def blas_threads() -> int:
    """Return how many threads BLAS may use. Apple's Accelerate cannot be asked, so its settings are read instead."""
    if pools := [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]:
        return min(pools)
    settings = (os.environ.get(name, "") for name in ("VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"))
    return next((int(value) for value in settings if value.isdecimal() and int(value)), os.cpu_count() or 1)


class _OneThread:
    """Hold BLAS to one thread. Depending on the libraries, that limit belongs to the process or to a Python thread.

    So each thread sets it, and restores what the first one in found. What it found itself may be another's limit.
    """

    def __init__(self) -> None:
        self.lock, self.inside = Lock(), list[int]()

    def __enter__(self) -> None:
        with self.lock:
            if get_ident() not in self.inside:
                limits = threadpool_limits(1, user_api="blas")
                if not self.inside:
                    self.first = limits
            self.inside.append(get_ident())

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.inside.remove(get_ident())
            if get_ident() not in self.inside:
                self.first.restore_original_limits()


one_blas_thread = _OneThread()


@contextmanager
def mapper(threads: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` on that many threads."""
    if threads == 1:
        yield map
    else:
        with one_blas_thread, ThreadPoolExecutor(threads) as executor:
            yield executor.map
