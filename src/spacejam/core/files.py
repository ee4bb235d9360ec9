"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacejam.core.errors import InputError
from spacejam.core.types import Json

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the encoding's name if that had to be guessed."""
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    try:
        if encoding or b"\0" not in content:
            return content.decode(encoding or "utf-8").removeprefix("\ufeff"), None
    except (LookupError, UnicodeError) as error:
        if encoding:
            raise InputError(f"cannot be read as {encoding}: {error}") from None
    guess = _guess_encoding(content)
    return content.decode(guess, errors="replace"), guess


def _guess_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    if b"\0" not in content:
        lenient = content.decode("utf-8", errors="replace")
        if 2 * lenient.count("\ufffd") < len(lenient) - len(lenient.encode("ascii", errors="ignore")):
            return "utf-8"  # with a stray byte
        # A few accents among thousands of digits mislead any detector. Unless letters outside ASCII come in
        # runs, as in Cyrillic or Chinese, the Western code page is much the likeliest.
        content = b"\n".join(line for line in content.splitlines() if not line.isascii())[:100_000]
        if b"???" not in bytes(63 if byte > 127 else 32 for byte in content):
            return "cp1252"
    best = from_bytes(content[:100_000]).best()
    if best is None or "\0" in str(best):
        raise InputError("is not a text file")
    return best.encoding


@contextmanager
def whole(path: str | Path) -> Iterator[Path]:
    """A scratch path that replaces `path` once the block has finished."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: str | Path) -> None:
    with whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text.

    So does text that looks as if it had one already, so that `uninert` can tell the two apart.
    """
    return f"'{value}" if isinstance(value, str) and value.lstrip("'").startswith(_FORMULA_STARTS) else value


def uninert(text: str) -> str:
    return text.removeprefix("'") if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def csv_text(table: "pd.DataFrame") -> str:
    text = {name: table[name].map(inert) for name in table if table[name].dtype.kind not in "biuf"}
    return table.assign(**text).to_csv(index=False, float_format="%.6g", lineterminator="\n")


def json_records(table: "pd.DataFrame") -> list[Json]:
    """Its rows, with None for NaN, which JSON lacks."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def require_version(path: str | Path, found: Any, known: int) -> None:
    if found not in range(1, known + 1):
        raise InputError(f"{path} has format version {found}, and this spacejam reads up to {known}; upgrade it")


def unused_path(path: Path) -> Path:
    """Return the path or, if a file has it, one such as table.2.tex that none has."""
    numbered = (path.with_stem(f"{path.stem}.{number}") for number in count(2))
    return next(one for one in chain([path], numbered) if not os.path.lexists(one))
