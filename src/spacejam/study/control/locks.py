"""One run at a time writes to a folder of results.

The run holds a lock, which the operating system releases however it ends. Its jobs may outlive it, or be on other
machines, so they carry its token instead, and stop once the marker file holds that of another run.
"""

import os
import secrets
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from spacejam.core.files import write_text

TOKEN = "SPACEJAM_RUN"


def _lock(name: str) -> Any:
    from filelock import FileLock

    Path(".snakemake").mkdir(exist_ok=True)
    return FileLock(Path(".snakemake", f"spacejam-{name}.lock"), thread_local=False)


@contextmanager
def compiling() -> Iterator[None]:
    """One job compiles a kernel while the others wait to load it. This saves time and is not needed for safety."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # some network file systems have no locks
            stack.enter_context(_lock("compile").acquire(timeout=300))
        yield


def marker(results: str) -> str:
    return f".snakemake/spacejam-{results.replace('/', '-')}.run"


def claim_results(results: str) -> Any:
    """The lock, having given this run a new token; or None if another run holds it."""
    lock = _lock(results.replace("/", "-"))
    try:
        lock.acquire(blocking=False)
    except TimeoutError:
        return None
    except (OSError, NotImplementedError):
        pass
    os.environ[TOKEN] = secrets.token_hex(8)
    write_text(os.environ[TOKEN], marker(results))
    return lock


def watch_for_next_run(results: str) -> None:
    def watch() -> None:
        while True:
            exit_if_replaced(results)
            time.sleep(1)

    exit_if_replaced(results)
    threading.Thread(target=watch, daemon=True).start()


def exit_if_replaced(results: str) -> None:
    with suppress(FileNotFoundError):
        if Path(marker(results)).read_text() == os.environ[TOKEN]:
            return
    print("error: stopped, because the run that started this job is over", file=sys.stderr, flush=True)
    kill_children(os.getpid())
    os._exit(1)


def kill_children(pid: int) -> None:
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
