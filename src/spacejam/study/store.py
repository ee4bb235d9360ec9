"""The files that one stage leaves for the next: JSON, and NumPy archives with a JSON header. No pickles."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.core.files import require_version, whole, write_text

FORMAT_VERSION = 1


def write_json(path: str | Path, record: dict[str, Any]) -> None:
    write_text(json.dumps({"format_version": FORMAT_VERSION, **record}, indent=1, ensure_ascii=False) + "\n", path)


def read_json(path: str | Path) -> dict[str, Any]:
    return _versioned(path, Path(path).read_text(encoding="utf-8"))


def write_arrays(path: str | Path, header: dict[str, Any], arrays: dict[str, Any], compress: bool = False) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **header})
    with whole(path) as scratch:
        (np.savez_compressed if compress else np.savez)(scratch, header=np.array(text), **arrays)


def read_arrays(path: str | Path) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Read one of the archives that a study stores between its stages.

    Parameters
    ----------
    path : str or Path
        An .npz file under `results/`, of this release or an earlier one.

    Returns
    -------
    header : dict
        Its settings and format version.
    arrays : dict of str to array
        Its arrays, by name.
    """
    with np.load(path, allow_pickle=False) as archive:
        return _versioned(path, str(archive["header"])), {key: archive[key] for key in archive if key != "header"}


def _versioned(path: str | Path, text: str) -> dict[str, Any]:
    record = json.loads(text)
    require_version(path, record.get("format_version"), FORMAT_VERSION)
    return record
