"""The errors and warnings that are addressed to users."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Data, options or a config that cannot be used. The message names the cause."""


class ContractError(InputError):
    """A method returned something other than what its contract says."""


class UnknownName(InputError):
    """A name that is none of those on offer, as when it is misspelt."""


class SignatureError(ContractError):
    """A user's function lacks the parameters that it would be called with."""


class RuleError(InputError):
    """A rule of selection cannot serve a method."""


class SpaceJamWarning(UserWarning):
    """A result that should not be taken at face value."""


class NotComputable(ArithmeticError):
    """A check's statistic is no number, so the check has not passed."""


def require_numbers(*statistics: object) -> None:
    """Refuse a NaN, which would compare as smaller than any threshold, and so pass."""
    import numpy as np  # not sooner, so that `spacejam --help` answers at once

    if any(np.isnan(np.asarray(statistic, float)).any() for statistic in statistics):
        raise NotComputable


def listing(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def series(values: Iterable[object], word: str = "and") -> str:
    """Write distinct values as in "1, 2 and 3"."""
    *others, last = dict.fromkeys(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
    return f"{', '.join(others)} {word} {last}" if others else last


def counted(count: int, noun: str) -> str:
    """Write as in "1 edge" and "2 edges"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def unknown(what: str, name: object, choices: Iterable[object]) -> UnknownName:
    """Return the error for a name that is none of `choices`, with the nearest of them."""
    names = [str(choice) for choice in choices]
    close = [own for own in names if own.casefold() == str(name).casefold()] or get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return UnknownName(f"unknown {what} {name!r}.{hint} Valid choices: {listing(names, 30) or 'none'}")
