"""The result of one check."""

from typing import NamedTuple


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""

    @property
    def message(self) -> str:
        return f"{self.finding}; {self.remedy}" if self.remedy else self.finding
