"""The result of one check."""

from typing import Any, NamedTuple

import numpy as np


class Finding(NamedTuple):
    passed: bool
    finding: str
    remedy: str = ""  # a failed check has one, unless it could not be computed


class Untested(Finding):
    """The finding of a check that was not run. It counts as passed, since another note gives the reason."""


class NotComputable(ArithmeticError):
    """A check's statistic is no number, so the check has not passed."""


def require_numbers(*statistics: Any) -> None:
    """Refuse a NaN, which would compare as smaller than any threshold, and so pass."""
    if any(np.isnan(statistic).any() for statistic in statistics):
        raise NotComputable
