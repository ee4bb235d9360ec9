"""The form of an archive, and the checks that one must pass. It is read in place, so nothing is unpacked to disk."""

import json
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path, PureWindowsPath

from pydantic import BaseModel

from spacejam import __version__
from spacejam.core.errors import InputError
from spacejam.core.files import require_version
from spacejam.core.types import Json

FORMAT_VERSION = 1
CONTENTS = "archive.json"  # holds the format version, the list of files and the digests of the user's code
MAX_BYTES = 1_000_000_000  # unpacked
# What the zipfile module and NumPy raise for bytes that are not as they should be.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, KeyError, ValueError, RuntimeError, OSError)


@contextmanager
def refusing_damage(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, TypeError, AttributeError, IndexError, MemoryError) as error:
        raise InputError(f"{path} is damaged, or is no study of spacejam's: {str(error)[:200]}") from None


def contents_text(files: list[str], code: dict[str, str | None], scenarios: Mapping[str, BaseModel]) -> str:
    """Return an archive's CONTENTS. `code` has the digests of the user's files."""
    records = {name: scenario.model_dump(mode="json") for name, scenario in scenarios.items()}
    contents = {"format_version": FORMAT_VERSION, "spacejam": __version__, "files": files, "code": code}
    return json.dumps(contents | {"scenarios": records}, indent=1)


def open_archive(path: Path) -> tuple[zipfile.ZipFile, Json]:
    """Return the archive and its contents, or refuse it. Each file's checksum is tested when that file is read."""
    with refusing_damage(path):
        archive = zipfile.ZipFile(path)
        require_size(path, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
                raise InputError(f"{path} holds a file that points outside it, {name!r}")
        contents = json.loads(read_member(archive, path, CONTENTS))
        require_version(path, contents.get("format_version"), FORMAT_VERSION)
        if lacking := set(contents["files"]) - set(archive.namelist()):
            raise InputError(f"{path} is damaged: it lacks {min(lacking)}")
    return archive, contents


def read_member(archive: zipfile.ZipFile, path: Path, name: str) -> bytes:
    """Return one file, and never more of it than the archive's index states."""
    with refusing_damage(path), archive.open(name) as stream:
        content = stream.read(archive.getinfo(name).file_size + 1)
        if name.endswith(".npz"):  # it is compressed in turn
            require_size(path, sum(member.file_size for member in zipfile.ZipFile(BytesIO(content)).infolist()))
    return content


def require_size(path: str | Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path} unpacks to {size / 1e9:.1f} GB, past the limit of {MAX_BYTES / 1e9:g} GB")
