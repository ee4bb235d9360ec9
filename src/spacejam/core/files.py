"""Reading text as people save it, and writing files whole or not at all."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from charset_normalizer import from_bytes

from spacejam.core.errors import InputError
from spacejam.core.types import Json

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
WESTERN = "cp1252"
NO_TEXT = "is not a text file, or else is in a code page that --encoding must name"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text, and the name of its code page if it is not Unicode and the user named none."""
    # The first that can decode it wins. Judging more than a byte of the text would only misread µg or TNF-α.
    tried = [encoding] if encoding else [json.detect_encoding(content).removesuffix("-sig"), WESTERN]
    found = from_bytes(content, cp_isolation=tried, steps=1, chunk_size=1, threshold=math.inf).best()
    if found is None or "\0" in str(found):
        raise InputError(f"cannot be read as {encoding}" if encoding else NO_TEXT)
    return str(found), WESTERN if found.encoding == WESTERN and not encoding else None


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
