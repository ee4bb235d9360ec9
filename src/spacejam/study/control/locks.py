"""One run at a time writes to a folder of results.

The run holds a lock, which the operating system releases however it ends. Its jobs may outlive it, or be on other
machines, so they carry its token instead, and stop once the marker file holds that of another run.

Some network file systems have no locks. There, a run names its process in a file, which protects it from other runs on
its own machine. A run from another machine takes over, but only once it really starts jobs.
"""

import os
import secrets
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import psutil

from spacejam.core.files import write_text

TOKEN = "SPACEJAM_RUN"
HOME = Path(".snakemake")
_OWN_LOCKS: WeakValueDictionary[str, Any] = WeakValueDictionary()  # by folder of results


def _lock(name: str) -> Any:
    """Return the lock of that name, or None where the file system has none."""
    from filelock import FileLock

    HOME.mkdir(exist_ok=True)
    return FileLock(HOME / f"spacejam-{name}.lock", thread_local=False) if _has_locks() else None


def _has_locks() -> bool:
    """Try a lock. Where that fails, filelock would go by whether a file exists, and a killed run leaves its file."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.NamedTemporaryFile(dir=HOME) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def compiling() -> Iterator[None]:
    """Let one job compile a kernel while the others wait to load it. This saves time and is not needed for safety."""
    with ExitStack() as stack:
        if lock := _lock("compile"):
            with suppress(OSError):
                stack.enter_context(lock.acquire(timeout=300))
        yield


def marker(results: str) -> str:
    return f".snakemake/spacejam-{results.replace('/', '-')}.run"


@dataclass
class Claim:
    """A run's right to write to a folder of results."""

    results: str
    lock: Any  # held for as long as this object lives; None where there are no locks

    def take_over(self) -> None:
        """Stop the jobs of any earlier run, by putting this run's token in the marker."""
        if self.lock is None:
            write_text(_identity(os.getpid()), _owner_file(self.results))
        if not _holds_our_token(self.results):
            write_text(os.environ[TOKEN], marker(self.results))


def claim_results(results: str) -> Claim | None:
    """Give this run a new token and make the marker new; or return None if another run is known to be going."""
    if earlier := _OWN_LOCKS.pop(os.path.abspath(results), None):  # a process runs one study at a time
        earlier.release()
    lock = _lock(results.replace("/", "-"))
    if lock is None and _owner_is_alive(results):
        return None
    try:
        if lock is not None:
            lock.acquire(blocking=False)
    except TimeoutError:
        return None
    os.environ[TOKEN] = secrets.token_hex(8)
    claim = Claim(results, lock)
    if lock is None:  # a run may be going on another machine, and this one may be only a dry run or a report
        Path(marker(results)).touch()
    else:
        _OWN_LOCKS[os.path.abspath(results)] = lock
        claim.take_over()
    return claim


def _owner_file(results: str) -> Path:
    return Path(marker(results)).with_suffix(".owner")


def _identity(pid: int) -> str:
    """Name a process so that no later one with the same number is taken for it."""
    return f"{pid} {psutil.Process(pid).create_time():.0f} {socket.gethostname()}"


def _owner_is_alive(results: str) -> bool:
    try:
        owner = _owner_file(results).read_text()
        pid = int(owner.partition(" ")[0])
        return owner == _identity(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except (OSError, ValueError, psutil.Error):
        return False


def _holds_our_token(results: str) -> bool:
    try:
        return Path(marker(results)).read_text() == os.environ[TOKEN]
    except FileNotFoundError:
        return False


def watch_for_next_run(results: str) -> None:
    """End this job as soon as another run takes over."""

    def watch() -> None:
        while True:
            exit_if_replaced(results)
            time.sleep(1)

    exit_if_replaced(results)
    threading.Thread(target=watch, daemon=True).start()


def exit_if_replaced(results: str) -> None:
    if _holds_our_token(results):
        return
    print("error: stopped, because the run that started this job is over", file=sys.stderr, flush=True)
    kill_children(os.getpid())
    os._exit(1)


def kill_children(pid: int) -> None:
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
