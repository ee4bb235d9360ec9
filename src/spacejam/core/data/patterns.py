"""Patterns for names, in which * is any text and ? one character."""

from collections.abc import Collection
from fnmatch import fnmatchcase


def matches(entry: str, name: object) -> bool:
    """Say whether a name fits a pattern. Brackets are plain, for units."""
    return fnmatchcase(str(name), entry.replace("[", "[[]"))


def fitting(entry: str, names: Collection[str]) -> list[str]:
    """Return the one name that is `entry`, or else those that it matches as a pattern."""
    return [entry] if entry in names else [name for name in names if matches(str(entry), name)]
