"""The result of one check."""

import shlex
from typing import Any, NamedTuple


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""

    @property
    def message(self) -> str:
        return f"{self.finding}; {self.remedy}" if self.remedy else self.finding


def to_pass(**keywords: Any) -> str:
    """Give `infer`'s keywords as flags to paste, and as they are written in Python."""
    flags = [
        "--time-ordered" if value is True else f"--{key} {shlex.quote(str(value))}" for key, value in keywords.items()
    ]
    in_python = ", ".join(f"{key}={value!r}" for key, value in keywords.items())
    return f"pass {' '.join(flags)} (in Python, {in_python})"
