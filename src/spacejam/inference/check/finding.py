"""The result of one check."""

from typing import NamedTuple


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""
