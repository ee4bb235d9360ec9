"""The files that one stage leaves for the next: JSON, and NumPy archives with a JSON header. No pickles.

`records.py` says what they hold.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np

from spacejam.core.files import require_version, whole, write_text
from spacejam.core.types import Json

FORMAT_VERSION = 1

Arrays = Mapping[str, Any]
File = str | Path | IO[bytes]


def fit_key(replicate: int | str, setting: int) -> str:
    """Return what ends the names of one fit's arrays."""
    return f"{replicate}.{setting}" if setting else str(replicate)


def write_json(path: str | Path, record: Mapping[str, Any], indent: int | None = 1) -> None:
    write_text(json.dumps({"format_version": FORMAT_VERSION, **record}, indent=indent, ensure_ascii=False) + "\n", path)


def read_json(path: File) -> Any:
    if not isinstance(path, str | Path):
        return _versioned(path.name, path.read().decode())
    return _versioned(path, Path(path).read_text(encoding="utf-8"))


@contextmanager
def array_writer(
    path: str | Path, header: Mapping[str, Any], compress: bool = False
) -> Iterator[Callable[[Arrays], None]]:
    """Yield a function that adds arrays to an archive at once. The header goes last, so the caller may add to it."""
    with whole(path) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED if compress else ZIP_STORED) as archive:

        def write(arrays: Arrays) -> None:
            for name, values in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                    np.lib.format.write_array(stream, np.asanyarray(values), allow_pickle=False)

        yield write
        write({"header": json.dumps({"format_version": FORMAT_VERSION, **header})})


def write_arrays(path: str | Path, header: Mapping[str, Any], arrays: Arrays, compress: bool = False) -> None:
    with array_writer(path, header, compress) as write:
        write(arrays)


@contextmanager
def open_arrays(path: File) -> Iterator[tuple[Any, Arrays]]:
    """Yield an archive's header, and its arrays, each of which is read only when it is asked for."""
    with np.load(path, allow_pickle=False) as archive:
        yield _versioned(getattr(path, "name", str(path)), str(archive["header"])), archive


def read_arrays(path: str | Path) -> tuple[Json, dict[str, np.ndarray]]:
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
    with open_arrays(path) as (header, arrays):
        return header, {key: arrays[key] for key in arrays if key != "header"}


def _versioned(path: str | Path, text: str) -> Json:
    record = json.loads(text)
    require_version(path, record.get("format_version"), FORMAT_VERSION)
    return record
