"""Files that are no plain table, each read by its own library, and turned so that genes or taxa are the variables."""

import gzip
import inspect
import re
import zlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from spacejam.core.errors import InputError
from spacejam.tables.formats.source import InputFile, Matrix

HEAD = 4096  # bytes, by which a file is recognised
HDF5 = b"\x89HDF"


class Format(NamedTuple):
    """One format. Its module has a function `read(path)`, which may also take `sheet` or `layer`."""

    title: str
    extra: str  # that installs its library
    endings: tuple[str, ...]  # they decide where the start does not, as for a file that is cut short
    start: bytes = b""  # a pattern for the file's first bytes
    gzipped: bool = False  # it is commonly gzipped whole
    by_path: Callable[[Path], bool] = lambda _: False  # for a folder, or a file that is known by its name


def _is_parquet_folder(path: Path) -> bool:
    return path.is_dir() and not any(path.glob("*matrix.mtx*")) and any(path.rglob("*.parq*"))


def _is_tenx(path: Path) -> bool:
    return path.is_dir() or path.name.endswith((".mtx", ".mtx.gz"))


# JSON's keys may come in any order.
_BIOM_KEYS = rb'"(id|format|format_url|type|generated_by|date|rows|columns|matrix_\w+|shape|data|comment)"\s*:'
_BIOM = rb"(\xef\xbb\xbf)?\s*\{\s*" + _BIOM_KEYS + rb"|\x89HDF.*observation"
_R_DATA = rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n"

# By module. The first that recognises a file reads it.
FORMATS = {
    "parquet": Format("Parquet file", "parquet", (".parquet",), rb"PAR1", by_path=_is_parquet_folder),
    "tenx": Format("10x folder", "", (), by_path=_is_tenx),
    "biom": Format("BIOM file", "biom", (".biom",), _BIOM, gzipped=True),
    "h5ad": Format("h5ad file", "h5ad", (".h5ad",), HDF5),
    "spss_stata": Format("SPSS or Stata file", "spss", (".sav", ".dta"), rb"\$FL[23]|<stata_dta>"),
    "r_data": Format("file of R data", "r", (".rds", ".rdata", ".rda"), _R_DATA, gzipped=True),
    "fcs": Format("FCS file", "fcs", (".fcs", ".lmd"), rb"FCS\d\.\d {4}"),
}


def read_format(path: Path, layer: str | None, sheet: str | None = None) -> InputFile | Matrix | None:
    """Read a file by its format's library. Return None for delimited text and workbooks."""
    name = _recognise(path)
    if layer is not None and name != "h5ad":
        raise InputError("is no h5ad file, so --layer does not apply")
    if name is None:
        return None
    title, extra = FORMATS[name][:2]
    try:
        read = import_module(f"{__name__}.{name}").read
        takes = inspect.signature(read).parameters
        return read(path, **{key: value for key, value in {"layer": layer, "sheet": sheet}.items() if key in takes})
    except ImportError as error:
        raise InputError(f"this {title} needs {error.name}; install it with: pip install 'spacejam[{extra}]'") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on a truncated file
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"is not a sound {title}: {reason}") from None


def _recognise(path: Path) -> str | None:
    if by_path := [name for name, own in FORMATS.items() if own.by_path(path)]:
        return by_path[0]
    if not path.is_file():  # a pipe can be read only once, and a missing file is reported later
        return None
    try:
        start, is_gzipped = _start(path)
    except (OSError, EOFError, zlib.error):
        return None
    possible = {name: own for name, own in FORMATS.items() if own.gzipped or not is_gzipped}
    endings = [suffix.lower() for suffix in path.suffixes[-1 - is_gzipped :]]
    by_ending = [name for name, own in possible.items() if set(endings) & set(own.endings)]
    by_start = [name for name, own in possible.items() if own.start and re.match(own.start, start, re.DOTALL)]
    if start.startswith(HDF5):  # several formats share this container
        return next(iter(by_ending + by_start + list(possible)))
    is_text = b"\0" not in start and len(start) >= 20
    return next(iter(by_start if is_text or is_gzipped else by_start + by_ending), None)


def _start(path: Path) -> tuple[bytes, bool]:
    """Return the file's first bytes, and whether they had to be unpacked."""
    with path.open("rb") as stream:
        start = stream.read(HEAD)
    if not start.startswith(b"\x1f\x8b"):
        return start, False
    with gzip.open(path) as stream:
        return stream.read(HEAD), True
