"""Files that are no plain table, each read by its own library, and turned so that genes or taxa are the variables."""

import gzip
import re
import zlib
from importlib import import_module
from pathlib import Path

from spacejam.core.errors import InputError
from spacejam.tables.formats.source import Matrix, Source

# By module: what to call the format, and the extra that installs its library.
FORMATS = {
    "tenx": ("10x folder", ""),
    "h5ad": ("h5ad file", "h5ad"),
    "biom": ("BIOM file", "biom"),
    "parquet": ("Parquet file", "parquet"),
    "spss_stata": ("SPSS or Stata file", "spss"),
    "r_data": ("file of R data", "r"),
    "fcs": ("FCS file", "fcs"),
}
_R_DATA = re.compile(rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n")
_ENDINGS = {".h5ad": "h5ad", ".biom": "biom", ".parquet": "parquet", ".sav": "spss_stata", ".dta": "spss_stata"}


def read_format(path: Path, layer: str | None, sheet: str | None = None) -> Source | Matrix | None:
    """Read a file by its format's library. Return None for delimited text and workbooks."""
    name = _recognise(path)
    if layer is not None and name != "h5ad":
        raise InputError("is no h5ad file, so --layer does not apply")
    if name is None:
        return None
    title, extra = FORMATS[name]
    keywords = {"layer": layer} if layer else {"sheet": sheet} if name == "r_data" else {}
    try:
        return import_module(f"{__name__}.{name}").read(path, **keywords)
    except ImportError as error:
        raise InputError(f"this {title} needs {error.name}; install it with: pip install 'spacejam[{extra}]'") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own ways to fail on a truncated file
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"is not a sound {title}: {reason}") from None


def _recognise(path: Path) -> str | None:
    if path.is_dir():
        is_parquet = not any(path.glob("*matrix.mtx*")) and any(path.rglob("*.parq*"))
        return "parquet" if is_parquet else "tenx"
    if path.name.endswith((".mtx", ".mtx.gz")):
        return "tenx"
    if not path.is_file():  # a pipe can be read only once, and a missing file is reported later
        return None
    try:
        with path.open("rb") as stream:
            start = stream.read(4096)
        if start.startswith(b"\x1f\x8b"):  # of these formats, only BIOM and R's are commonly gzipped whole
            with gzip.open(path) as unpacked:
                start = unpacked.read(4096)
            if not _R_DATA.match(start):
                return "biom" if _is_biom_json(start) or start.startswith(b"\x89HDF") else None
    except (OSError, EOFError, zlib.error):
        return None
    if start.startswith(b"\x89HDF"):
        return _ENDINGS.get(path.suffix.lower()) or ("biom" if b"observation" in start else "h5ad")
    if _R_DATA.match(start):
        return "r_data"
    if re.match(rb"FCS\d\.\d {4}", start):
        return "fcs"
    if start.startswith(b"PAR1"):
        return "parquet"
    if start.startswith((b"$FL2", b"$FL3", b"<stata_dta>")):
        return "spss_stata"
    if _is_biom_json(start):
        return "biom"
    return _ENDINGS.get(path.suffix.lower()) if b"\0" in start or len(start) < 20 else None


def _is_biom_json(start: bytes) -> bool:
    """Say whether the file opens a JSON object with one of BIOM's keys. They may come in any order."""
    keys = rb'"(id|format|format_url|type|generated_by|date|rows|columns|matrix_\w+|shape|data|comment)"\s*:'
    return re.match(rb"(\xef\xbb\xbf)?\s*\{\s*" + keys, start) is not None
