"""Call a function in a process of its own, which the standard library's fork server starts."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ModuleSpec
from multiprocessing import forkserver
from multiprocessing.connection import Connection, wait
from typing import Any

from spacejam.study.control.processes import ending

_STARTING = threading.Lock()  # Snakemake runs each job in a thread


class ProcessEnded(Exception):
    """The process ended without an answer. The argument says how."""


def in_own_process(function: Callable[..., Any], *arguments: Any, preload: bool = True) -> Any:
    """Return what the function returns. With `preload`, a server that has yet to start imports our libraries."""
    context = multiprocessing.get_context("forkserver")
    answer, other_end = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(other_end, function, arguments))
    with _STARTING:
        _start_server(preload)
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


def _start_server(preload: bool) -> None:
    # Each process would first run the script `snakemake` again, unless it is told that the main module is no script.
    sys.modules["__main__"].__spec__ = ModuleSpec("__main__", None)
    forkserver.set_forkserver_preload(["spacejam.study.control.preload"] if preload else [])
    # The server must not find a user's random.py, and the order of a set of names must not differ between runs.
    os.environ.update(PYTHONSAFEPATH="1", PYTHONHASHSEED="0")
    forkserver.ensure_running()
    del os.environ["PYTHONSAFEPATH"]


def _answer(pipe: Connection, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    os.environ.pop("PYTHONSAFEPATH", None)  # a user's script does find the files beside it
    pipe.send(function(*arguments))
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(0)  # a thread that a user's metric left must not hold it up
