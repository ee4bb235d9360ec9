"""Files that are compressed by bzip2 or xz, and zip archives with a table inside."""

import bz2
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO, Any

from spacejam.core.advice import Note
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.formats import FORMATS

MEMORY_PER_BYTE = 8  # the least that any reader needs
CHUNK = 1 << 24
_STREAMS: dict[bytes, Any] = {b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_TABLES = {*".csv .tsv .txt .tab .xlsx .gz".split(), *(ending for own in FORMATS.values() for ending in own.endings)}
_NO_TABLES = ("__macosx", "provenance", "readme", "license", "licence", ".")  # how a folder's or a file's name starts


@contextmanager
def unpacked(path: Path, sheet: str | None, notes: list[Note]) -> Iterator[tuple[Path, str | None]]:
    """Yield a file that holds the table, and `sheet` unless it chose that file. Other files are yielded as they are."""
    start = b""
    if path.is_file():  # a pipe can be read only once, and a missing file is reported later
        with path.open("rb") as stream:
            start = stream.read(10)
    opener = next((own for magic, own in _STREAMS.items() if start.startswith(magic) and start[3:4] != b","), None)
    if opener is None and not start.startswith(b"PK\x03\x04"):
        yield path, sheet
        return
    with TemporaryDirectory() as folder:
        try:
            if opener:
                with path.open("rb") as packed, opener(packed) as stream:
                    path = _written(stream, Path(folder) / path.stem, packed, path.stat().st_size)
            else:
                path, sheet = _from_zip(path, sheet, Path(folder), notes)
        except (OSError, EOFError, lzma.LZMAError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
            raise InputError(f"cannot be read: {error}") from None
        yield path, sheet


def _from_zip(path: Path, sheet: str | None, folder: Path, notes: list[Note]) -> tuple[Path, str | None]:
    with zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        if "[Content_Types].xml" in members or "mimetype" in members:  # a workbook, or another office document
            return path, sheet
        tables = [name for name in members if _is_table(PurePosixPath(name))]
        chosen = [name for name in members if sheet in (name, PurePosixPath(name).name)] or tables
        if len(chosen) != 1:
            found = f"several tables; choose one of {listing(map(repr, chosen), 20)} with --sheet"
            raise InputError(f"is a zip archive with {found if chosen else 'no table, but ' + listing(members)}")
        name = PurePosixPath(chosen[0]).name
        require_memory(MEMORY_PER_BYTE * archive.getinfo(chosen[0]).file_size, "reading it")
        notes.append(f"read {name!r} from the archive")
        with archive.open(chosen[0]) as stream:
            written = _written(stream, folder / f"table{PurePosixPath(name).suffix}")
        return written, None if sheet in (chosen[0], name) else sheet


def _is_table(member: PurePosixPath) -> bool:
    return member.suffix.lower() in _TABLES and not any(part.lower().startswith(_NO_TABLES) for part in member.parts)


def _written(stream: IO[bytes], target: Path, packed: IO[bytes] | None = None, packed_size: int = 0) -> Path:
    """Unpack a stream into a file. The share of `packed` that it has taken so far foretells its whole size."""
    with target.open("wb") as file:
        while chunk := stream.read(CHUNK):
            file.write(chunk)
            growth = packed_size / packed.tell() if packed else 1
            require_memory(MEMORY_PER_BYTE * file.tell() * growth, "reading it")
    return target
