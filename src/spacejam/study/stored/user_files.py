"""The user's own files among all that a study's jobs read, and their names in an archive."""

import re
from pathlib import Path
from typing import Any

from spacejam.study.control.receipts import users_files

# Any other file may hold real data, whatever read it.
CODE = {".py", ".pyx", ".r", ".jl", ".m", ".sh", ".pl", ".js", ".c", ".h", ".cpp", ".f90", ".rs", ".java", ".stan"}
INSTALLED = re.compile(r"^/usr/|/(site|dist)-packages/|/lib(64)?/python\d|^/.*/bin/[^/.]+$|/bin/python[\d.]*$")


def own_files(results: Path, root: Path, config: dict[str, Any]) -> dict[str, str | None]:
    """Return each file's digest as the jobs read it, apart from installed programs and included studies."""
    included = [(root / entry["file"]).resolve() for entry in config.get("include", ())]
    return {
        name: digest
        for name, digest in users_files(results).items()
        if not INSTALLED.search(name) and not any(map((root / name).resolve().is_relative_to, included))
    }


def is_code(name: str) -> bool:
    with open(name, "rb") as stream:
        return Path(name).suffix.lower() in CODE or stream.read(2) == b"#!"


def packed_name(name: str) -> str:
    """Return the name itself or, for a file outside the study's folder, one inside it."""
    path = Path(name)
    if not path.anchor and ".." not in path.parts:
        return name
    return Path("elsewhere", *(part for part in path.parts[-2:] if part not in ("..", path.anchor))).as_posix()
