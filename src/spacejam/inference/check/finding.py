"""The result of one check."""

from typing import NamedTuple

from spacejam.core.advice import WarningMessage


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""  # a failed check has one, unless it could not be computed
    warning: WarningMessage | None = None  # the same as a warning, if it has a cure


class Untested(Finding):
    """The finding of a check that was not run. It counts as passed, since another note gives the reason."""
