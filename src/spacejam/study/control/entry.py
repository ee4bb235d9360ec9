"""The entry point of every workflow job: `python -m spacejam.study.control.entry RESULTS JOB.json OUTPUT...`."""

import gc
import os
import sys
import time
from contextlib import ExitStack
from importlib import import_module

from spacejam.core.errors import InputError
from spacejam.core.files import whole
from spacejam.study.control import locks, tracing

GARBAGE_EVERY = 50_000  # new objects; at Python's 700, a sixth of a short job goes on looking through its imports


def main(results: str, job_file: str, *outputs: str) -> None:
    began = time.time()
    gc.set_threshold(GARBAGE_EVERY)
    tracing.start()
    # Snakemake gives the job's threads to BLAS and OpenMP, but not to Numba.
    os.environ["NUMBA_NUM_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")
    from spacejam.study.control.receipts import receipt_path, write_receipt
    from spacejam.study.jobs import read_job

    locks.watch_for_next_run(results)
    job = read_job(job_file)
    receipt = receipt_path(results, job.name)
    receipt.unlink(missing_ok=True)
    module, function = job.runs.rsplit(".", 1)
    with ExitStack() as stack:
        scratch = [str(stack.enter_context(whole(output))) for output in outputs]
        getattr(import_module(f"spacejam.study.{module}"), function)(job, scratch)
        locks.exit_if_replaced(results)
    write_receipt(receipt, job, list(outputs), tracing.so_far(), began, os.environ[locks.TOKEN])


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (InputError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    gc.freeze()  # so that leaving does not go through them all again
