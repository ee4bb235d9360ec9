"""Run one job in this process, and write its receipt."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module

from spacejam.core.errors import InputError
from spacejam.core.files import whole
from spacejam.study.control import locks, tracing

GARBAGE_EVERY = 50_000  # new objects; at Python's 700, much of a short job goes on looking through its imports


def prepare() -> None:
    """Do what must come before any library loads."""
    gc.set_threshold(GARBAGE_EVERY)
    tracing.start()
    # Snakemake gives the job's threads to BLAS and OpenMP, but not to Numba.
    os.environ["NUMBA_NUM_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")


def job_function(runs: str) -> Callable[..., None]:
    module, function = runs.rsplit(".", 1)
    return getattr(import_module(f"spacejam.study.{module}"), function)


def run_job(began: float, results: str, job_file: str, *outputs: str) -> None:
    """Run the job. Nothing that it uses was read before the time `began`."""
    from spacejam.study.control.receipts import receipt_path, write_receipt
    from spacejam.study.jobs import read_job

    locks.watch_for_next_run(results)
    job = read_job(job_file)
    receipt = receipt_path(results, job.name)
    receipt.unlink(missing_ok=True)
    try:
        with ExitStack() as stack:
            job_function(job.runs)(job, [str(stack.enter_context(whole(output))) for output in outputs])
            locks.exit_if_replaced(results)
    except (InputError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    write_receipt(receipt, job, list(outputs), tracing.so_far(), began, os.environ[locks.TOKEN])
