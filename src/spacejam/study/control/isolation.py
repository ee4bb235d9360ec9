"""Call a function in a process of its own, which the standard library's fork server starts."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from spacejam.study import HOME
from spacejam.study.control.processes import ending

THREADED = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")
SNAKEFILES_FOLDERS = (HOME, HOME / "workflow", HOME / "workflow/rules")
_STARTING = threading.Lock()  # Snakemake runs each job in a thread


class ProcessEnded(Exception):
    """The process ended without an answer. The argument says how."""


def in_own_process(function: Callable[..., Any], *arguments: Any, threads: int = 1, is_one_of_many: bool = True) -> Any:
    """Return what the function returns.

    Libraries count their threads as they load, so a process that needs several does its own imports. So does the only
    job of a cluster's node.
    """
    context: Any = multiprocessing.get_context("forkserver" if threads == 1 and is_one_of_many else "spawn")
    answer, other_end = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(other_end, function, arguments))
    # Each process would first run the script `snakemake` again, unless it is told that the main module is no script.
    sys.modules["__main__"].__spec__ = ModuleSpec("__main__", None)
    multiprocessing.set_forkserver_preload(["spacejam.study.control.preload"])
    with _STARTING, _environment_of_jobs(threads):
        process.start()
    other_end.close()
    with answer:
        # A process that it started may hold the pipe open, so its end is waited for too.
        wait([answer, process.sentinel])
        with suppress(EOFError):
            if answer.poll():
                value = answer.recv()
                process.join()
                return value
    process.join()
    raise ProcessEnded(f"the job's process ended abruptly ({ending(process.exitcode)})")


@contextmanager
def _environment_of_jobs(threads: int) -> Iterator[None]:
    """Set the variables that a new interpreter reads, which is the fork server the first time."""
    settings = {f"{library}_NUM_THREADS": str(threads) for library in THREADED}
    # It must not find a user's random.py, and the order of a set of names must not differ between runs.
    settings |= {"PYTHONSAFEPATH": "1", "PYTHONHASHSEED": "0"}
    before = {name: os.environ[name] for name in settings.keys() & os.environ.keys()}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)


def _answer(pipe: Connection, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    os.environ.pop("PYTHONSAFEPATH", None)  # a user's script does find the files beside it
    # Snakemake has added the folder of each of our Snakefiles, where `methods` would be ours and not the user's.
    sys.path[:] = [folder for folder in sys.path if Path(folder) not in SNAKEFILES_FOLDERS]
    pipe.send(function(*arguments))
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(0)  # a thread that a user's metric left must not hold it up
