"""Tables and figures that people read: none that is out of date stays in place, and none of the user's is lost."""

import filecmp
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from spacejam.core.errors import InputError, listing
from spacejam.core.files import unused_path
from spacejam.study import store
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.control.receipts import FOLDER, Receipt


def keep_users_files(results: str, outputs: Iterable[str], receipts: list[Receipt]) -> list[str]:
    """Copy each output that is not as a job left it, before Snakemake deletes it. Refuse a folder that is not ours."""
    written = {pair for receipt in receipts for pair in receipt.outputs.items()}
    foreign = [file for file in sorted(outputs) if os.path.isfile(file) and (file, file_digest(file)) not in written]
    if (inside := [file for file in foreign if file.startswith(f"{results}/")]) and not _has_had_a_run(results):
        cure = "move that away, or give the study a folder of its own with the key folder"
        raise InputError(f"no study wrote {listing(inside)}, and this one would replace it; {cure}")
    copies = []
    for file in foreign:
        copy = _place(results, "kept", file)
        if not any(filecmp.cmp(file, other, False) for other in copy.parent.glob(f"{copy.stem}*{copy.suffix}")):
            copies.append(shutil.copy2(file, unused_path(copy)))
    note = f"No receipt vouched for {len(copies)} of the tables and figures, so copies are in {results}/kept/"
    return [note] if copies else []


def set_aside(results: str, files: Iterable[str]) -> list[str]:
    """Move the files to `outdated/`, and return a line that says so."""
    moved = [shutil.move(file, _place(results, "outdated", file)) for file in files if os.path.exists(file)]
    return [f"Moved {len(moved)} out-of-date tables and figures to {results}/outdated/"] if moved else []


def _place(results: str, folder: str, file: str) -> Path:
    place = Path(results, folder, file.removeprefix(f"{results}/"))
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def _has_had_a_run(results: str) -> bool:
    try:
        return Path(results, FOLDER).is_dir() or "config" in store.read_json(f"{results}/run.json")
    except (OSError, ValueError, AttributeError):
        return False
