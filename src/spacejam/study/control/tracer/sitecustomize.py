"""Note what a Python process reads and starts, in the trace of the job that it works for.

A job puts this folder on PYTHONPATH, so every Python that a method starts runs this file first, in whatever
environment. It therefore imports nothing of ours, and keeps to what Python 3.8 has. `tracing.py` reads the trace.
"""

from __future__ import annotations

import hashlib
import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec, source_from_cache, spec_from_file_location
from typing import Any

VARIABLE = "SPACEJAM_TRACE"  # names the trace's file
ALIAS = "spacejam_user_"  # with a file's path in hexadecimal, the name of a module whose own name is taken
SITES = ("/site-packages/", "/dist-packages/")
OUTPUT_FOLDERS = ("results", "figures")

_STANDARD = os.path.join(os.path.dirname(os.__file__), "")
_FRESH = os.O_WRONLY | os.O_TRUNC | os.O_EXCL  # a file that is opened so cannot give what it held before
_COMMANDS = {"subprocess.Popen": 1, "os.exec": 1, "os.posix_spawn": 1, "os.system": 0}  # where the event has its words
_noted: set[tuple[str, ...]] = set()
_trace = ""


def start() -> None:
    """Begin to note, if a job has named a trace."""
    global _trace
    if not any(isinstance(finder, _LastFinder) for finder in sys.meta_path):
        sys.meta_path.append(_LastFinder())
        sys.addaudithook(_audit)
    _trace = os.environ.get(VARIABLE, "")
    _noted.clear()


def note(kind: str, *words: str) -> None:
    """Append one record, in a single write, so that many processes may do so at once."""
    if not _trace or (kind, *words) in _noted:
        return
    _noted.add((kind, *words))
    try:
        stream = os.open(_trace, os.O_WRONLY | os.O_APPEND)
    except FileNotFoundError:  # the job is over
        return
    try:
        os.write(stream, os.fsencode("\0".join((kind, *words))) + b"\0\0\n")
    finally:
        os.close(stream)


def is_installed(path: str) -> bool:
    """Say whether a file belongs to Python or to an installed package."""
    return path.startswith(_STANDARD) or any(site in f"{path}/" for site in SITES)


def folder_digest(folder: str) -> str:
    """Return a digest of the names in a folder, apart from hidden ones and those that a run makes."""
    names = [name for name in os.listdir(folder) if not name.startswith((".", "__")) and name not in OUTPUT_FOLDERS]
    return "folder " + hashlib.sha256(os.fsencode("/".join(sorted(names)))).hexdigest()[:16]


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if not _trace:
        return
    if event == "open" and not isinstance(arguments[0], int):
        _note_file("written" if arguments[2] & _FRESH else "opened", arguments[0])
    elif event == "import" and arguments[1]:  # a compiled module, which is not opened
        _note_file("opened", arguments[1])
    elif event in ("ctypes.dlopen", "sqlite3.connect") and arguments[0]:
        _note_file("opened", arguments[0])
    elif event in ("os.listdir", "os.scandir") and not isinstance(arguments[0], int):
        _note_folder(_absolute(arguments[0] or "."), sys._getframe(1).f_code.co_filename)
    elif event in _COMMANDS:
        words = arguments[_COMMANDS[event]]
        folder = arguments[2] if event == "subprocess.Popen" else None
        note("ran", _absolute(folder or "."), *map(os.fsdecode, words if isinstance(words, (list, tuple)) else [words]))


def _absolute(path: Any) -> str:
    return os.path.abspath(os.fsdecode(path))


def _note_file(kind: str, path: Any) -> None:
    file = _absolute(path)
    if file.endswith(".pyc") and f".{sys.implementation.cache_tag}." in file:  # then the source is not opened
        try:
            file = source_from_cache(file)
        except ValueError:
            return
    is_standard = file.startswith(_STANDARD) and not any(site in file for site in SITES)
    if file != _trace and not is_standard:
        note(kind, file)


def _note_folder(folder: str, caller: str) -> None:
    """Note a folder's names as they are now. An import lists many, but depends only on what it finds."""
    if "importlib" in caller or caller == __file__ or is_installed(folder) or folder.startswith(("/proc", "/dev")):
        return
    try:
        note("listed", folder, folder_digest(folder))
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        note("opened", folder)


class _LastFinder:
    """Python asks this for the modules that it has not found."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name.startswith(ALIAS):
            return spec_from_file_location(name, os.fsdecode(bytes.fromhex(name[len(ALIAS) :])))
        frame: Any = sys._getframe(1)
        while frame and "importlib" in frame.f_code.co_filename:
            frame = frame.f_back
        caller = frame.f_code.co_filename if frame else "<"
        # A user's code does without this module, so note the places at which it may yet appear.
        if not caller.startswith("<") and not is_installed(caller) and "/spacejam/core/contract/" not in caller:
            for folder in path or sys.path:
                place = os.path.join(_absolute(folder), name.rpartition(".")[2])
                note("named", place)
                note("named", f"{place}.py")
        return None


def _run_the_shadowed_file() -> None:
    """Run the interpreter's own sitecustomize, if it has one."""
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    spec: Any = PathFinder.find_spec(__name__)
    if spec is not None:
        spec.loader.exec_module(module_from_spec(spec))


if __name__ == "sitecustomize":
    _run_the_shadowed_file()
    start()
