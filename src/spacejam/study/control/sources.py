"""Fingerprints of the code and files behind a job, so that an edit reruns what it affects and nothing else."""

import ast
import hashlib
import os
import sys
from functools import cache
from pathlib import Path

import spacejam
from spacejam.methods import BUILT_IN
from spacejam.study.config.schema import MethodEntry

_SOURCE_ROOT = Path(spacejam.__file__).resolve().parents[1]


def fingerprint(*files: Path) -> str:
    """Of these files or folders, and of the Python files that they import from their own tree."""
    seen: set[Path] = set()
    waiting = [file.resolve() for file in files]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += [*file.iterdir()] if file.is_dir() else _imports(file)
    return hashlib.sha256("".join(sorted(_digest(file) for file in seen if file.is_file())).encode()).hexdigest()[:16]


def module_file(name: str) -> Path:
    """One of our own modules."""
    path = _SOURCE_ROOT.joinpath("spacejam", *name.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def address_files(address: str) -> list[Path]:
    """The source behind "file.py:name" or a dotted name, found without importing it."""
    home = address.rpartition(":" if ":" in address else ".")[0]
    if home.endswith(".py"):
        return [Path(home)]
    return _find(home, ["", *sys.path])


def method_files(entry: MethodEntry) -> list[Path]:
    files = [Path(name) for name in entry.files]
    if entry.use in BUILT_IN:
        return [*files, module_file(f"methods.{entry.use}")]
    if entry.use:
        return [*files, *address_files(entry.use)]
    return [*files, *(Path(word) for word in entry.command or [] if os.path.isfile(word))]


@cache
def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _find(module: str, folders: list[str]) -> list[Path]:
    for folder in folders if module else []:
        path = Path(folder, *module.split("."))
        for file in (path / "__init__.py", path.with_suffix(".py")):
            if file.is_file():
                return [file.resolve()]
    return []


@cache
def _imports(file: Path) -> list[Path]:
    ours = file.is_relative_to(_SOURCE_ROOT / "spacejam")
    if file.suffix != ".py" or file == module_file("") or ("site-packages" in file.parts and not ours):
        return []
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):  # the job will report it
        return []
    found = []
    for node in nodes:
        if isinstance(node, ast.Import):
            names, level = [alias.name for alias in node.names], 0
        elif isinstance(node, ast.ImportFrom):
            names, level = (
                [node.module or "", *(f"{node.module or ''}.{a.name}".lstrip(".") for a in node.names)],
                node.level,
            )
        else:
            continue
        for name in names:
            if name.partition(".")[0] == "spacejam":
                found += _find(name, [str(_SOURCE_ROOT)])
            elif not ours:
                found += _find(name, [str(file.parents[level - 1])] if level else [str(file.parent), ""])
    return found
