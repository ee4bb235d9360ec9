"""Digests of files and of installed libraries, under names that survive a move of the study."""

import hashlib
import os
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import spacejam
from spacejam.study.control.tracer.sitecustomize import folder_digest

PACKAGE = Path(spacejam.__file__).parent
_OURS = "<spacejam>/"


def portable_name(path: str | Path) -> str:
    file = Path(os.path.abspath(path))
    if file.is_relative_to(PACKAGE):
        return _OURS + file.relative_to(PACKAGE).as_posix()
    return (file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file).as_posix()


def locate(name: str) -> Path:
    return PACKAGE / name.removeprefix(_OURS) if name.startswith(_OURS) else Path(name)


def file_digest(name: str) -> str | None:
    """Return the digest of a file's content, or of a folder's names; None if there is neither."""
    path = locate(name)
    try:
        status = path.stat()
        if not path.is_file():
            return folder_digest(str(path))
        return _digest(path.absolute(), status.st_ctime_ns, status.st_mtime_ns)
    except OSError:
        return None


@cache
def _digest(path: Path, *stamps: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:24]


class Library(NamedTuple):
    version: str  # with a digest of its files, as a reinstall may keep the number
    files: frozenset[str]


@cache
def libraries() -> dict[str, Library]:
    """From the list of files that pip keeps for each. The first on the path wins, as for an import."""
    found = {}
    for folder in reversed(sys.path):
        for listing in Path(folder).glob("*.dist-info/RECORD"):
            name, _, version = listing.parent.stem.partition("-")
            lines = listing.read_text(encoding="utf-8", errors="replace").splitlines()
            own = sorted(
                line for line in lines if not line.startswith(("..", listing.parent.name)) and line[-1:] != ","
            )
            digest = hashlib.sha256("".join(own).encode()).hexdigest()[:8]
            root = os.path.join(os.path.abspath(folder), "")
            files = frozenset(root + line.partition(",")[0].replace("/", os.sep) for line in own)
            found[name] = Library(f"{version} {digest}", files)
    found.pop("spacejam", None)  # ours count one by one, so that an edit reruns only what it affects
    return found
