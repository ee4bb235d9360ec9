"""A process with all that it has started."""

import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil

# It waits for its input to end, which the operating system sees to however its parent ends.
_GUARD = 'read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"'


def family(pid: int) -> list[int]:
    """Return a process and its descendants. psutil would read the table of all processes for that."""
    with suppress(OSError, psutil.Error):
        lists = list(Path(f"/proc/{pid}/task").glob("*/children"))
        if not lists:
            return [pid, *(child.pid for child in psutil.Process(pid).children(recursive=True))]
        return [pid, *(one for file in lists for child in file.read_text().split() for one in family(int(child)))]
    return [pid]


def kill_descendants(pid: int) -> None:
    """Kill all that a process has started, but for guards, which have yet to tidy up."""
    for one in family(pid)[1:]:
        with suppress(psutil.Error):
            if _GUARD not in (process := psutil.Process(one)).cmdline():
                process.kill()


def ending(status: int | None) -> str:
    """Say how a process ended. It is the system that sends SIGKILL, unless a person or a scheduler does."""
    if status == -signal.SIGKILL:
        return "SIGKILL, as when memory runs out"
    return signal.Signals(-status).name if status and status < 0 else f"status {status}"


def start_guard(group: int, folder: str) -> subprocess.Popen[bytes]:
    """Start a shell that kills a group of processes and removes their folder, once its input is closed or we end.

    It is a process of its own since one that is killed, or hangs in compiled code, can tidy up nothing.
    """
    command = ["/bin/sh", "-c", _GUARD, "spacejam-guard", str(group), folder]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, process_group=0)
