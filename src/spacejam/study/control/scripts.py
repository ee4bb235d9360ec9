"""What another program may have read. Only Python can be traced, so this errs towards naming too much."""

import os
import re
import shutil
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from spacejam.study.control.fingerprints import PACKAGE
from spacejam.study.control.tracer.sitecustomize import OUTPUT_FOLDERS
from spacejam.study.control.tracing import is_users

# Any other file may hold real data, whatever read it.
CODE = {f".{ending}" for ending in "py pyx r jl m sh pl js c h cpp f90 rs java stan smk".split()}
MOST_IN_A_FOLDER = 2000  # files


def is_code(name: str | Path) -> bool:
    with open(name, "rb") as stream:
        return Path(name).suffix.lower() in CODE or stream.read(2) == b"#!"


def command_files(command: Sequence[str], folder: str = ".") -> set[str]:
    """Return a command's program, the files that its words name, and all that those scripts lead to."""
    names = {part for word in command for part in (word, word.partition("=")[2], *_names_in(word))}
    waiting = list(found := _existing({Path(folder, name) for name in [*names, shutil.which(command[0]) or ""]}))
    while waiting:
        if is_code(script := waiting.pop()):
            further = (mentioned(script, Path(folder)) | _beside(script)) - found
            found |= further
            waiting += further
    return set(map(str, found))


def mentioned(script: Path, folder: Path) -> set[Path]:
    """Return the files, in that folder or beside the script, that it names, could import, or names the folder of."""
    with script.open(errors="replace") as stream:
        text = stream.read(1_000_000)
    homes = {folder, script.parent}
    candidates = {home / name for home in homes for name in _names_in(text)}
    if script.suffix != ".py":
        inner = [path for path in candidates if os.path.isdir(path) and _lies_below(path, homes) and _may_count(path)]
        return _existing(candidates | {file for path in inner for file in islice(path.rglob("*"), MOST_IN_A_FOLDER)})
    words = set(re.findall(r"\w+", text))
    while homes:
        candidates |= {home / f"{word}.py" for home in homes for word in words | {"__init__"}}
        homes = {home / word for home in homes for word in words if os.path.isdir(home / word)}
    return _existing(candidates)


def _names_in(text: str) -> list[str]:
    """Return whatever stands in quotes, and each bare word that looks like a path."""
    words = [word for word in re.findall(r"[\w./-]+", text) if "." in word or "/" in word]
    return [name for name in re.findall(r"""["']([^"'\n\0]+)["']""", text) + words if len(name) < 256]


def _beside(script: Path) -> set[Path]:
    """Return the scripts in its language that lie beside it, since it may build the name of one as it runs."""
    if script.suffix in ("", ".py"):
        return set()
    return _existing({file for file in script.parent.iterdir() if file.suffix.lower() == script.suffix.lower()})


def _lies_below(path: Path, homes: set[Path]) -> bool:
    return any(home.resolve() in path.resolve().parents for home in homes)


def _existing(paths: set[Path]) -> set[Path]:
    return {Path(os.path.abspath(path)) for path in paths if os.path.isfile(path) and _may_count(path)}


def _may_count(path: Path) -> bool:
    path = Path(os.path.abspath(path))
    ours = [PACKAGE, *(Path.cwd() / folder for folder in OUTPUT_FOLDERS)]
    return is_users(str(path)) and not any(map(path.is_relative_to, ours))
