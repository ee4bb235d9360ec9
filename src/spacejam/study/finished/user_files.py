"""The user's own files among all that a study's jobs read, and their names in an archive."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from spacejam.core.types import Json
from spacejam.study.control.receipts import users_files

INSTALLED = re.compile(r"^/usr/|/(site|dist)-packages/|/lib(64)?/python\d|^/.*/bin/[^/.]+$|/bin/python[\d.]*$")


def own_files(results: Path, root: Path, config: Json) -> dict[str, str | None]:
    """Return each file's digest as the jobs read it, apart from installed programs and included studies."""
    included = [(root / entry["file"]).resolve() for entry in config.get("include", ())]
    return {
        name: digest
        for name, digest in users_files(results).items()
        if not INSTALLED.search(name) and not any(map((root / name).resolve().is_relative_to, included))
    }


def packed_name(name: str, root: Path = Path()) -> str:
    """Return the name itself or, for a file outside the study's folder, one inside it that no other file has.

    `../alice/fit.py` becomes `elsewhere/alice/fit.py`, and `../../lab/fit.py` becomes `elsewhere_2/lab/fit.py`.
    """
    parts = Path(os.path.relpath(root / name, root)).parts
    up = parts.count("..")
    folder = {0: "", 1: "elsewhere"}.get(up, f"elsewhere_{up}")
    return Path(folder, *parts[up:]).as_posix()


def with_packed_names(text: str, settings: Any, packed: set[str]) -> str:
    """Return a config's text with each path that leads out of the study's folder turned into its name in an archive.

    `settings` are what the text holds, and `packed` has the names of the files that are in the archive.
    """
    known = packed | {folder.as_posix() for name in packed for folder in Path(name).parents}
    paths = {part for value in _texts(settings) for word in (value, *value.split()) for part in _paths_in(word)}
    moved = {path: new for path in paths if (new := packed_name(path)).startswith("elsewhere") and new in known}
    if not moved:
        return text
    pattern = "|".join(map(re.escape, sorted(moved, key=len, reverse=True)))
    return re.sub(rf"(?<![\w./-])({pattern})(?![\w./-])", lambda match: moved[match[0]], text)


def _paths_in(word: str) -> list[str]:
    """Return what may be a path in a word such as FILE, FILE:FUNCTION or --flag=FILE."""
    return [part for part in (word, word.rpartition(":")[0], word.partition("=")[2]) if "/" in part]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for own in value.values() if isinstance(value, dict) else value:
            yield from _texts(own)
    elif isinstance(value, str):
        yield value
