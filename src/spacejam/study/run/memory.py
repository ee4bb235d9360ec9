"""The most memory that a fit adds to its process, and to all that this has started. It is watched from outside."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil

from spacejam.study.control.processes import family

HAS_PROC = os.path.exists("/proc/self/clear_refs")  # Linux keeps each process's peak, and lets us reset it


class PeakMemory:
    """Start this just before the fit, and `look` now and then, since a command's peak goes with its process."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self.before = {one: _reset(one) for one in family(pid)}  # bytes
        self.by_program = {_program(one): size for one, size in reversed(self.before.items())}
        self.peak = 0

    def look(self) -> None:
        total = 0
        for one in family(self.pid):
            # A fork starts with its parent's pages, until it becomes another program.
            start = self.before[one] if one in self.before else self.by_program.get(_program(one), 0)
            total += max(_peak(one) - start, 0)
        self.peak = max(self.peak, total)

    @property
    def megabytes(self) -> float:
        return round(self.peak / 1e6, 1)


def _program(pid: int) -> tuple[str, ...]:
    with suppress(psutil.Error):
        return tuple(psutil.Process(pid).cmdline())
    return ()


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
