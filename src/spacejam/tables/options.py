"""What the user wants from a table, whatever its format."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from spacejam.core.advice import Note
from spacejam.core.data.frames import fitting, matches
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
    described: Sequence[str] = ()  # the metadata's columns, which `keep` and `drop` may name too

    @cached_property
    def _sets(self) -> tuple[set[str], set[str]]:
        return set(self.keep), set(self.drop)

    def takes(self, name: str) -> bool:
        """Say whether `keep` and `drop` leave this variable in."""
        keep, drop = self._sets
        return name not in drop and (name in keep or not keep)

    def among(self, variables: Collection[str], others: Collection[str] = ()) -> "Wanted":
        """Return the same with each pattern replaced by the variables that it matches. `others` may be named too."""
        variables = dict.fromkeys([*variables, *self.described])
        keep = [name for entry in self.keep for name in matching("column", entry, variables, others)]
        drop = [name for entry in self.drop for name in matching("column", entry, [*variables, *others])]
        return replace(self, keep=keep, drop=drop)

    @property
    def needs_whole_depth(self) -> bool:
        """Whether the counts that are read may be only some of a sample's."""
        return self.counts and bool(self.keep or self.drop or self.top)


def starred_part(entry: str, name: str) -> str:
    """Return what a name has between a pattern's fixed start and end, or all of it if it does not fit."""
    if "*" not in entry or not matches(entry, name):
        return name
    return name[entry.index("*") : len(name) - len(entry.rpartition("*")[2])]


def matching(what: str, entry: str, names: Collection[str], others: Collection[str] = ()) -> list[str]:
    """Return what `fitting` does, or refuse an entry that fits nothing. One of the `others` may be named in full."""
    if entry in others:
        return [entry]
    if found := fitting(entry, names):
        return found
    if not re.search(r"[*?]", str(entry)):
        raise unknown(what, entry, names)
    raise InputError(f"the pattern {entry!r} matches no {what}; they are {listing(map(repr, names))}")


def chosen_samples(entries: Sequence[str], names: Sequence[str], notes: list[Note]) -> list[int]:
    """Return the indices of the samples that any of the entries matches."""
    chosen = {name for entry in entries for name in matching("sample", entry, names)}
    indices = [k for k, name in enumerate(names) if name in chosen]
    notes.append(f"kept the {len(indices)} of {len(names)} samples that match {listing(map(repr, entries))}")
    return indices
