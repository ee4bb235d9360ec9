"""One run at a time writes to a folder of results.

Snakemake's own lock outlives a run that is killed, and `--delete-all-output` passes it by. So the profile turns it off,
and the run holds one that the operating system releases however it ends.

A cluster's jobs can outlive their run. They carry its token, and stop once the marker file holds that of another.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock

from spacejam.core.errors import InputError

VARIABLE = "SPACEJAM_RUN"  # holds the token of the run that a job belongs to
TOKEN = secrets.token_hex(8)  # of the run that this process leads, if it leads one


def marker(results: str) -> Path:
    """Return the file that holds the token of the latest run in that folder."""
    return Path(f".snakemake/spacejam-{results.replace('/', '-')}.run")


def claim(results: str) -> None:
    """Hold the folder's lock until this process ends, or refuse to."""
    file = marker(results).with_suffix(".lock")
    try:
        _held(file.absolute())
    except TimeoutError:
        raise InputError(f"another run is writing to {results}, and holds {file}; wait for it, or stop it") from None


@cache  # which keeps the lock alive
def _held(file: Path) -> BaseFileLock:
    try:
        return FileLock(file, thread_local=False).acquire(blocking=False).lock
    except TimeoutError:
        raise
    except OSError:  # some network file systems have no locks, so there a file names its process
        return SoftFileLock(file.with_suffix(".owner"), thread_local=False).acquire(timeout=0.2).lock


def is_replaced(results: str) -> bool:
    """Say whether another run has started since the one that this job belongs to."""
    try:
        return marker(results).read_text() != os.environ[VARIABLE]
    except FileNotFoundError:
        return True


@contextmanager
def compiling() -> Iterator[None]:
    """Let one job compile a kernel while the others wait to load it. This saves time and is not needed for safety."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(FileLock(".snakemake/spacejam-compile.lock", timeout=300))
        yield
