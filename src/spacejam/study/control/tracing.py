"""What this process really loaded and read. Guessing that from a method's text would always miss something."""

import os
import site
import sys
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any

_HOMES = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
INSTALLED = tuple(os.path.join(folder, "") for folder in _HOMES)
# What libraries read here, such as time zones and fonts, differs between a cluster's nodes and changes no result.
_SYSTEM = ("/proc/", "/sys/", "/etc/", "/usr/share/", "/usr/lib/", "/lib/", "/System/", "/Library/")
# Python's bytecode, Numba's kernels and matplotlib's list of fonts, wherever a setting has put them.
_CACHES = ("*.pyc", "*.nbi", "*.nbc", "fontlist-*.json")
_WRITING = os.O_WRONLY | os.O_RDWR


@dataclass
class Trace:
    modules: set[str] = field(default_factory=set)  # their files
    named: set[str] = field(default_factory=set)  # files that count, wherever they are and whether they exist or not
    opened: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    failed: bool = False  # a fit did, for a cause that may be gone by the next run

    def merge(self, other: "Trace") -> None:
        self.modules |= other.modules
        self.named |= other.named
        self.opened |= other.opened
        self.written |= other.written

    def files_read(self) -> set[str]:
        return {path for path in self.opened - self.written if _is_users(path)} | self.named


SEEN = Trace()


def is_on() -> bool:
    return any(isinstance(finder, _MissingImports) for finder in sys.meta_path)


def start() -> None:
    if is_on():  # as in a fork
        return
    sys.dont_write_bytecode = True  # Python would trust it after an edit made within the same second
    sys.addaudithook(_note_open)
    sys.meta_path.append(_MissingImports())


def so_far() -> Trace:
    for module in list(sys.modules.values()):
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str):
            SEEN.modules.add(os.path.abspath(file))
    return SEEN


def _note_open(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        (SEEN.written if arguments[2] & _WRITING else SEEN.opened).add(os.path.abspath(os.fsdecode(arguments[0])))


class _MissingImports:
    """Python asks this last. Where a user's code does without a module, note the places at which it may appear."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        frame: FrameType | None = sys._getframe(1)
        while frame and "importlib" in frame.f_code.co_filename:
            frame = frame.f_back
        if frame and not frame.f_code.co_filename.startswith((*INSTALLED, "<")):
            places = [os.path.abspath(os.path.join(folder, name.rpartition(".")[2])) for folder in path or sys.path]
            SEEN.named.update(place + ending for place in places for ending in ("", ".py"))


def _is_users(path: str) -> bool:
    """Say whether a file is the user's, and not Python's, the system's, a cache's or Snakemake's."""
    file = Path(path)
    if path.startswith(INSTALLED) or any(map(file.match, _CACHES)) or file.is_dir():
        return False
    if file.is_relative_to(Path.cwd()):
        return file.relative_to(Path.cwd()).parts[0] != ".snakemake"
    return file.is_file() and not path.startswith(_SYSTEM)
