"""What the user wants from a table, whatever its format."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from spacejam.core.errors import InputError, listing, unknown


@dataclass(frozen=True)
class Wanted:
    """The keywords of `read_table` that select and interpret columns."""

    keep: Sequence[str]
    drop: Sequence[str]
    named: Sequence[str]
    top: int | None
    transpose: bool
    missing: Sequence[str]
    mixed: bool
    counts: bool
    samples: Sequence[str] = ()
    drop_rows: Sequence[int] = ()

    @cached_property
    def _sets(self) -> tuple[set[str], set[str]]:
        return set(self.keep), set(self.drop)

    def takes(self, name: str) -> bool:
        """Say whether `keep` and `drop` leave this variable in."""
        keep, drop = self._sets
        return name not in drop and (name in keep or not keep)

    def among(self, variables: Collection[str], others: Collection[str] = ()) -> "Wanted":
        """Return the same with each pattern replaced by the variables that it matches. `others` may be named too."""
        keep = [name for entry in self.keep for name in matching("column", entry, variables, others)]
        drop = [name for entry in self.drop for name in matching("column", entry, [*variables, *others])]
        return replace(self, keep=keep, drop=drop)

    @property
    def needs_whole_depth(self) -> bool:
        """Whether the counts that are read may be only some of a sample's."""
        return self.counts and bool(self.keep or self.drop or self.top)


def pattern(entry: str) -> re.Pattern[str]:
    """Compile a name in which * stands for any text and ? for one character. Brackets are plain, as units have them."""
    return re.compile(re.escape(entry).replace(r"\*", "(.*)").replace(r"\?", "."), re.DOTALL)


def matching(what: str, entry: str, names: Collection[str], others: Collection[str] = ()) -> list[str]:
    """Return the one name that is `entry`, or else those of `names` that it matches as a pattern."""
    if entry in names or entry in others:
        return [entry]
    if not re.search(r"[*?]", str(entry)):
        raise unknown(what, entry, names)
    if found := list(filter(pattern(entry).fullmatch, names)):
        return found
    raise InputError(f"the pattern {entry!r} matches no {what}; they are {listing(map(repr, names))}")


def chosen_samples(entries: Sequence[str], names: Sequence[str], notes: list[str]) -> list[int]:
    """Return the places of the samples that any of the entries matches."""
    chosen = {name for entry in entries for name in matching("sample", entry, names)}
    places = [k for k, name in enumerate(names) if name in chosen]
    notes.append(f"kept the {len(places)} of {len(names)} samples that match {listing(map(repr, entries))}")
    return places
