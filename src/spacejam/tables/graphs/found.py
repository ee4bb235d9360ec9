"""What every reader of graphs returns, and the marks with which an edge may be drawn."""

import re
from dataclasses import dataclass, field

from spacejam.core.errors import InputError

Pair = tuple[str, str]
# Tetrad's circles leave an end open, and a bar ends an inhibition.
MARK = re.compile(r"[<o|]?[-=—–]+[>o|]|[<o|][-=—–]+|--+|[—–→←↔]")


@dataclass
class NamedGraph:
    """A graph by its variables' names. An edge may be repeated, or be a loop."""

    arrows: list[Pair] = field(default_factory=list)
    lines: list[Pair] = field(default_factory=list)  # the edges that are said to have no one direction
    nodes: list[str] = field(default_factory=list)  # any that the file names, with or without an edge
    notes: list[str] = field(default_factory=list)
    first_loop: int | None = None  # its line in the file, where that is known

    def add(self, left: str, mark: str, right: str) -> None:
        """Add an edge as it is drawn. One with two heads, or none, is a line."""
        to_left, to_right = mark[0] in "<|←↔", mark[-1] in ">|→↔"
        (self.lines if to_left == to_right else self.arrows).append(
            (right, left) if to_left > to_right else (left, right)
        )

    @property
    def names(self) -> list[str]:
        """Every name, in the order in which the file first gives it."""
        return list(dict.fromkeys([*self.nodes, *(name for pair in self.arrows + self.lines for name in pair)]))

    @property
    def edges(self) -> list[Pair]:
        """The arrows, and each line both ways, without loops."""
        both_ways = [pair for a, b in self.lines for pair in ((a, b), (b, a))]
        return [(a, b) for a, b in self.arrows + both_ways if a != b]


def hidden_cause(what: str) -> InputError:
    """Return the refusal of a graph with a bidirected edge or a latent variable, which no one graph can stand for."""
    return InputError(f"{what} is a hidden cause; give the graph among the observed variables that is to be scored")
