"""Messages that name a cause, and the flag or keyword that mends it."""

import re
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from spacejam.core.errors import InputError, SpaceJamWarning
from spacejam.core.types import Options

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]+)")
_KEYWORDS = re.compile(r" \(in Python: [a-z_=, ]+\)$")
REPEATED = ("missing", "order")  # flags that take one value each time, since a value may hold commas


# The kinds of warning which say that other rows are needed, so that whatever else looks wrong may follow from that.
WRONG_ROWS = ("transposed", "several_measurements", "long_table", "controls", "wild_rows", "failed_samples", "copies")


@dataclass(init=False, unsafe_hash=True)
class WarningMessage:
    """A warning that a result should not be taken at face value.

    `keywords` are those that mend the cause, and the remedy ends by giving them as flags.
    """

    kind: str
    cause: str
    remedy: str
    keywords: Options = field(compare=False)  # the remedy holds them too

    def __init__(self, kind: str, cause: str, remedy: str = "", /, **keywords: Any) -> None:
        self.kind = kind
        self.cause = cause
        self.remedy = f"{remedy} {to_pass(**keywords)}".strip() if keywords else remedy
        self.keywords = keywords

    def cured_by(self, **keywords: Any) -> "WarningMessage":
        """Set keywords that mend the cause, but which are no use as flags to paste."""
        self.keywords = keywords
        return self

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}" if self.remedy else self.cause


Note = str | WarningMessage  # what was done with a table, or a warning about it


def warn(warning: object) -> None:
    warnings.warn(SpaceJamWarning(str(warning)), stacklevel=3)


def has_wrong_rows(notes: list[Note]) -> bool:
    """Say whether any of a table's notes warns that other rows are needed."""
    return any(isinstance(note, WarningMessage) and note.kind in WRONG_ROWS for note in notes)


def to_pass(**keywords: Any) -> str:
    """Give keywords as flags to paste, and as they are written in Python."""
    in_python = ", ".join(f"{key}={value!r}" for key, value in keywords.items())
    return f"pass {as_flags(keywords)} (in Python, {in_python})"


def as_flags(keywords: Options) -> str:
    return " ".join(flag for key, value in keywords.items() for flag in _flags(key, value))


def _flags(key: str, value: Any) -> list[str]:
    flag = "--" + key.replace("_", "-")
    if value is True:
        return ["--time-ordered" if key == "time" else flag]
    texts = [_as_text(one) for one in value] if key in REPEATED else [_as_text(value)]
    return [f"{flag}{'=' if text.startswith('-') else ' '}{_quoted(text)}" for text in texts]


def _as_text(value: Any) -> str:
    """Write a list with commas between, and with double quotes round an entry that holds one, as in CSV."""
    if not isinstance(value, list | tuple):
        return str(value)
    return ",".join(
        '"' + text.replace('"', '""') + '"' if re.search('[,"]', text) else text for text in map(str, value)
    )


def _quoted(text: str) -> str:
    """Quote for a shell. An apostrophe is easier to read within double quotes, where those are as safe."""
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\!]', text) else shlex.quote(text)


@contextmanager
def naming_keywords() -> Iterator[None]:
    """Add the keywords to an error that names only flags, for those who called from Python."""
    try:
        yield
    except InputError as error:
        message = str(error)
        keywords = dict.fromkeys(flag.replace("-", "_") + "=" for flag in _FLAG.findall(message))
        if keywords and "in Python" not in message and not any(keyword in message for keyword in keywords):
            error.args = (f"{message} (in Python: {', '.join(keywords)})",)
        raise


def for_command_line(message: str) -> str:
    """Undo `naming_keywords`."""
    return _KEYWORDS.sub("", message)
