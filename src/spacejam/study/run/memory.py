"""The most memory that a fit adds to its process, and to all that this has started. It is watched from outside."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil

HAS_PROC = os.path.exists("/proc/self/clear_refs")  # Linux keeps each process's peak, and lets us reset it


class PeakMemory:
    """Start this just before the fit, and `look` now and then, since a command's peak goes with its process."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self.before = {one: _reset(one) for one in _family(pid)}  # bytes
        self.program = _program(pid)
        self.peak = 0

    def look(self) -> None:
        total = 0
        for one in _family(self.pid):
            # A fork starts with its parent's pages, until it becomes another program.
            inherited = self.before[self.pid] if one not in self.before and _program(one) == self.program else 0
            total += max(_peak(one) - self.before.get(one, inherited), 0)
        self.peak = max(self.peak, total)

    @property
    def megabytes(self) -> float:
        return round(self.peak / 1e6, 1)


def _family(pid: int) -> list[int]:
    """Return a process and its descendants. psutil would read the table of all processes for that."""
    with suppress(OSError, psutil.Error):
        lists = list(Path(f"/proc/{pid}/task").glob("*/children"))
        if not lists:
            return [pid, *(child.pid for child in psutil.Process(pid).children(recursive=True))]
        return [pid, *(one for file in lists for child in file.read_text().split() for one in _family(int(child)))]
    return [pid]


def _program(pid: int) -> list[str]:
    with suppress(psutil.Error):
        return psutil.Process(pid).cmdline()
    return []


def _reset(pid: int) -> int:
    """Forget a process's peak so far, and return its present size."""
    with suppress(OSError):
        Path(f"/proc/{pid}/clear_refs").write_text("5")
    return _peak(pid)


def _peak(pid: int) -> int:
    """Return a process's peak resident size or, where that is not kept, its present one; 0 if it is gone."""
    with suppress(OSError, psutil.Error):
        if not HAS_PROC:
            return psutil.Process(pid).memory_info().rss
        sizes = dict(re.findall(r"(VmHWM|RssFile):\s*(\d+)", Path(f"/proc/{pid}/status").read_text()))
        # Pages of files are mostly libraries' code, which would be put down to whichever fit ran it first.
        return 1024 * (int(sizes.get("VmHWM", 0)) - int(sizes.get("RssFile", 0)))
    return 0
