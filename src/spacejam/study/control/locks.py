"""Locks that the operating system releases, so that a killed run leaves none behind."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from spacejam.core.errors import InputError


def _lock_file(name: str) -> IO[str]:
    Path(".snakemake").mkdir(exist_ok=True)
    return Path(".snakemake", f"spacejam-{name}.lock").open("w")


@contextmanager
def compiling() -> Iterator[None]:
    """One job compiles a kernel while the others wait to load it. This saves time and is not needed for safety."""
    with _lock_file("compile") as file:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def claim_results(folder: str) -> IO[str]:
    """Keep a second run out of the same results for as long as the returned file is open."""
    file = _lock_file(folder.replace("/", "-"))
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another run is writing to {folder}; wait for it, or stop it") from None
    except OSError:
        pass
    return file
