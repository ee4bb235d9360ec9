"""What the user wants from a table, whatever its format."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from spacejam.core.errors import unknown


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

    def takes(self, name: str) -> bool:
        """Say whether `keep` and `drop` leave this variable in."""
        return name not in self.drop and (name in self.keep or not self.keep)

    def require_among(self, names: Collection[str]) -> None:
        """Refuse a name in `keep` or `drop` that the table lacks."""
        for name in [*self.keep, *self.drop]:
            if name not in names:
                raise unknown("column", name, names)

    @property
    def needs_whole_depth(self) -> bool:
        """Whether the counts that are read may be only some of a sample's."""
        return self.counts and bool(self.keep or self.drop or self.top)
