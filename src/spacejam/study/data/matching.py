"""Match a true graph's names to a table's, as people have the two."""

from collections import Counter
from dataclasses import replace
from difflib import get_close_matches

from spacejam.core.errors import listing
from spacejam.tables.graphs.found import NamedGraph

FEW = 2  # names
VERY_LIKE = 0.8  # by difflib's ratio


def in_their_case(graph: NamedGraph, names: list[str]) -> NamedGraph:
    """Return the graph with each name as the table writes it, where only the capitals differ, as SOX9 for Sox9."""
    counts = Counter(name.casefold() for name in names)
    folded = {name.casefold(): name for name in names if counts[name.casefold()] == 1}
    exact = set(names)
    taken = exact.intersection(graph.names)  # a graph with both A and a means two variables
    theirs = {name: folded.get(name.casefold(), name) for name in graph.names if name not in exact}
    theirs = {name: own for name, own in theirs.items() if own not in taken}

    def renamed(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        return [(theirs.get(a, a), theirs.get(b, b)) for a, b in pairs]

    nodes = [theirs.get(name, name) for name in graph.nodes]
    return replace(graph, arrows=renamed(graph.arrows), lines=renamed(graph.lines), nodes=nodes)


def is_wider(graph: NamedGraph, names: list[str]) -> bool:
    """Say whether the graph is a reference that covers more than was measured, and not a wrong or misspelt one.

    It must have at least half of the table's variables. Its other names are typos if they are few and each is like one
    of the table's, or if each is very like one that the graph lacks.
    """
    in_graph, in_table = set(graph.names), set(names)
    unmentioned = [name for name in names if name not in in_graph]
    lacking = [name for name in graph.names if name not in in_table]
    if 2 * len(unmentioned) > len(names):
        return False
    if len(lacking) <= FEW and all(get_close_matches(name, names) for name in lacking):
        return False
    return not all(get_close_matches(name, unmentioned, cutoff=VERY_LIKE) for name in lacking)


def measured_part(graph: NamedGraph, names: list[str]) -> tuple[NamedGraph, str]:
    """Return the graph among the table's variables, and a note of what was left out."""
    known = set(names)
    arrows, lines = ([pair for pair in own if known.issuperset(pair)] for own in (graph.arrows, graph.lines))
    lacking = [name for name in graph.names if name not in known]
    lost = len({*graph.arrows, *graph.lines} - {*arrows, *lines})
    note = f"the table lacks {len(lacking)} of the truth's variables ({listing(lacking, 3)}), so "
    note += f"{lost} of its edges are left out"
    return replace(graph, arrows=arrows, lines=lines, nodes=[name for name in graph.names if name in known]), note
