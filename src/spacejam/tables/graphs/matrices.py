"""An adjacency matrix, with its sources in rows, and with or without names."""

from collections.abc import Sequence

import numpy as np

from spacejam.columns.numbers import parse
from spacejam.core.data.edge_tables import end_columns
from spacejam.core.errors import InputError
from spacejam.core.files import uninert
from spacejam.tables.graphs.found import NamedGraph

MIN_UNMISTAKABLE = 4  # columns of numbers, which a list of edges hardly has


def matrix_in(rows: list[list[str]], known: Sequence[str]) -> NamedGraph | None:
    """Read the rows as a matrix, or return None if they are none."""
    if all(len(row) > len(rows) and not row[-1] for row in rows):  # each line ends with a separator
        rows = [row[:-1] for row in rows]
    width = len(rows[-1])
    if width < 2 or any(len(row) != width for row in rows[1:]) or len(rows[0]) not in (width - 1, width):
        return None
    top = [uninert(cell) for cell in rows[0]]
    if None not in end_columns(top) and not set(top) <= set(known) and width < 2 * MIN_UNMISTAKABLE:
        return None
    side = [uninert(row[0]) for row in rows]
    above = top[len(top) + 1 - width :]  # the names over the numbers, if the first column has names too
    has_corner = len(top) < width or not top[0] or set(above) == set(side[1:])
    names_both = width > 3 and {*above, *side[1:]} <= set(known)
    layouts = [
        (side[1:], above, [row[1:] for row in rows[1:]], has_corner or names_both),
        (top, top, rows[1:], len(rows) == width + 1 == len(set(top)) + 1),
        (side, side, [row[1:] for row in rows], len(rows) == width - 1 == len(set(side))),
        ([], [], rows, len(rows) == width == len(top)),
    ]
    for sources, targets, body, fits in layouts:
        values = _numbers(body) if fits and body else None
        if values is None or values.shape[1] < 2:
            continue
        is_plain = values.shape[1] >= MIN_UNMISTAKABLE or not values.diagonal().any()
        if is_plain or (has_corner and sources is not top and len(set(sources)) == len(sources) == len(targets) > 0):
            return from_matrix(values, known, sources, targets)
    return None


def _numbers(body: list[list[str]]) -> np.ndarray | None:
    """Return the cells as numbers, with 0 for an empty one; or None if any is text."""
    numbers = {cell: parse(cell, "," if "," in cell else ".") for cell in {cell for row in body for cell in row}}
    if None in numbers.values() or len(set(map(len, body))) > 1:
        return None
    return np.nan_to_num(np.array([[numbers[cell] for cell in row] for row in body], float))


def _are_indices(labels: Sequence[str], known: Sequence[str]) -> bool:
    """Say whether the labels only count the rows or columns, as pandas and R do for want of names."""
    are_numbers = all(label and parse(label.removeprefix("V"), ".") is not None for label in labels)
    return are_numbers and not set(labels) <= set(known)


def from_matrix(
    values: np.ndarray, known: Sequence[str], sources: Sequence[str] = (), targets: Sequence[str] = ()
) -> NamedGraph:
    """Read each entry that is not 0 as an edge. A matrix without names has the data's columns in their order."""
    graph = NamedGraph()
    if (
        len(sources) == len(targets)
        and set(sources).isdisjoint(targets)
        and _are_indices(sources, known) != _are_indices(targets, known)
    ):
        sources = targets = targets if _are_indices(sources, known) else sources  # one side is numbered, and one named
    is_counted = list(sources) == list(targets) == list(map(str, range(len(sources))))  # as pandas writes by default
    if not sources or (is_counted and known and not set(sources) <= set(known)):
        if values.ndim != 2 or len(values) != values.shape[1] or (known and len(known) != len(values)):
            wanted = f"{len(known)} by {len(known)}, as the data have {len(known)} variables" if known else "square"
            raise InputError(f"is a matrix of shape {values.shape} without names, so it must be {wanted}")
        sources = targets = known or [f"x{k + 1}" for k in range(len(values))]
        if known:
            graph.notes.append("the matrix has no names, so it follows the order of the data's columns")
    if len(set(sources)) < len(sources) or len(set(targets)) < len(targets) or "" in [*sources, *targets]:
        raise InputError("is a matrix in which a name is repeated or missing")
    graph.nodes = [*targets, *sources]
    entries = {(sources[j], targets[k]): values[j, k] for j, k in np.argwhere(values != 0).tolist()}
    mirrored = {pair: (value, entries.get(pair[::-1])) for pair, value in entries.items() if pair[0] != pair[1]}
    ends = set(mirrored.values())
    if (-1, 1) in ends and ends <= {(-1, 1), (1, -1), (-1, -1), (1, 1)}:
        graph.notes.append("read -1 as an edge's tail and 1 as its head, as causal-learn writes them")
        entries = {pair: 1 for pair, marks in mirrored.items() if marks != (1, -1)}
    graph.arrows = list(entries)
    return graph
