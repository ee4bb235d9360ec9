"""The files that make a folder a study, which `spacejam init` writes and `--upgrade` replaces."""

import hashlib
import shutil
from pathlib import Path

from spacejam.core.errors import InputError
from spacejam.core.files import unused_path, whole
from spacejam.study import HOME

# The digests of the Snakefiles and profiles that releases have written. Any other has been edited.
RELEASED = {
    "975094868c8d176b",  # Snakefile
    "bbe16adc7fade097",  # profiles/default
    "e6c3c7dd3d03ab4c",  # profiles/default
    "03e1cac06d9dc322",  # profiles/slurm
    "dae9429778c7ce63",  # profiles/slurm
}


def files_in(source: Path, target: str = "") -> dict[Path, bytes]:
    found = [file for file in sorted(source.rglob("*")) if file.is_file() and "__pycache__" not in file.parts]
    return {target / file.relative_to(source): file.read_bytes() for file in found}


def workflow_files() -> dict[Path, bytes]:
    """Return the Snakefile and the profiles, by their places in a study."""
    return {Path("Snakefile"): (HOME / "Snakefile").read_bytes()} | files_in(HOME / "workflow/profiles", "profiles")


def upgrade(folder: Path) -> list[str]:
    """Replace a study's Snakefile and profiles, keep a copy of any that was edited, and return what was done."""
    snakefile = folder / "Snakefile"
    if not snakefile.is_file() or b"spacejam" not in snakefile.read_bytes():
        raise InputError(f"{folder} has no Snakefile of spacejam's to upgrade; without --upgrade, init writes a study")
    lines = []
    for name, content in workflow_files().items():
        file = folder / name
        old = file.read_bytes() if file.exists() else None
        if old == content:
            continue
        line = f"Wrote {file}"
        if old is not None and _digest(old) not in RELEASED:
            copy = shutil.copy2(file, unused_path(file.with_stem(f"{file.stem}_edited")))
            line += f". It had been edited, so carry your changes over from {copy}"
        with whole(file) as scratch:
            scratch.write_bytes(content)
        lines.append(line)
    return lines or [f"{folder} is up to date"]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]
