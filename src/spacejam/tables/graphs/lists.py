"""A table with a row for each pair.

It may have a column of marks such as <--, columns that say the same in words, or one that is 0 where there is no edge.
"""

import re
from collections.abc import Collection

from spacejam.columns.numbers import parse
from spacejam.core.data.edge_tables import end_columns, ends_or_first
from spacejam.core.errors import InputError, series
from spacejam.core.files import uninert
from spacejam.tables.graphs.found import MARK, NamedGraph, hidden_cause
from spacejam.tables.text.cells import Cells

# A 0 under the first kind of heading means no edge, and under the second it says something else of an edge.
_STRENGTH = re.compile(r"(?i).*(weight|edge|value|score|strength|coef|label|tru|gold|present|exist|link|connect).*")
_OTHER_FACT = re.compile(
    r"(?i)|unnamed.*|[pq]([\W_]?val.*)?|.*(lag|delay|sign|direct|activ|inhib|repress|mode|type|index|id)\w*"
)
_ANSWERS = {"yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}
_HEADS = {"arrow": True, "arrowhead": True, "head": True, "tail": False, "circle": False}
_HAS_DIRECTION = {"directed": True, "undirected": False}


def from_list(cells: Cells, known: Collection[str]) -> NamedGraph:
    """Read the rows as edges. `known` has the variables' names, if there are any, which help to find the two ends."""
    rows, lines = cells.rows, cells.lines
    graph = NamedGraph()
    header: list[str] = []
    if _is_header(rows, known):
        header, rows, lines = rows[0], rows[1:], lines[1:]
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (max(width, len(header), 2) - len(row)) for row in rows]
    columns = [[uninert(cell) for cell in column] for column in zip(*rows, strict=True)]
    if not columns:
        return graph
    marks = next((k for k, column in enumerate(columns) if all(map(MARK.fullmatch, column))), None)
    a, b = _ends(header, columns, marks, known)
    others = [k for k in range(len(columns)) if k not in (a, b, marks)]
    is_edge = _edge_rows(header, columns, others if header else [k for k in others if k > b][:1], graph.notes)
    drawn = columns[marks] if marks is not None else _marks_in_words(header, columns, others, a < b)
    for row, line in enumerate(lines):
        source, target = columns[a][row], columns[b][row]
        if not source or not target:
            raise InputError(f"line {line} does not name two different variables")
        graph.nodes += [source, target]
        if is_edge[row]:
            # A mark is drawn between its ends as they stand in the row.
            left, right = (source, target) if drawn is None or a < b else (target, source)
            if marks is None and drawn and drawn[row] == "<->":
                raise hidden_cause(f"the bidirected edge {left} <-> {right}")
            graph.add(left, "->" if drawn is None else drawn[row], right)
            graph.first_loop = graph.first_loop or (line if source == target else None)
    return graph


def _marks_in_words(
    header: list[str], columns: list[list[str]], indices: list[int], is_forward: bool
) -> list[str] | None:
    """Return each row's mark, from Tetrad's two columns of endpoints or from one that says which edges are directed."""
    words = {k: [cell.lower() for cell in columns[k]] for k in indices}
    if len(ends := [own for own in words.values() if set(own) <= _HEADS.keys()]) == 2:
        return [("<" if _HEADS[a] else "-") + "-" + (">" if _HEADS[b] else "-") for a, b in zip(*ends, strict=True)]
    if any(name.lower().startswith("endpoint") for name in (header[k] for k in indices if k < len(header))):
        raise InputError(f"needs two columns of endpoints, which hold only {series(_HEADS, 'or')}")
    for k, own in words.items():
        is_flag = [name.lower() for name in header[k : k + 1]] == ["directed"]
        answers = [_HAS_DIRECTION.get(cell, _ANSWERS.get(cell, parse(cell, ".")) if is_flag else None) for cell in own]
        if None not in answers:
            return [("->" if is_forward else "<-") if answer else "--" for answer in answers]
    return None


def _is_header(rows: list[list[str]], known: Collection[str]) -> bool:
    """Say whether the first row has headings for both ends, or names no variable where the second names two."""
    in_first, in_second = (
        sum(uninert(cell) in known for cell in row) for row in (rows[0], rows[min(1, len(rows) - 1)])
    )
    if None not in end_columns(rows[0]):
        return in_first < 2 or {"source", "target"} <= set(rows[0])
    is_plain = not any(MARK.fullmatch(cell) or parse(cell, ".") is not None for cell in rows[0] if cell)
    return in_first == 0 and in_second >= 2 and is_plain


def _ends(header: list[str], columns: list[list[str]], marks: int | None, known: Collection[str]) -> tuple[int, int]:
    if None not in end_columns(header):
        return ends_or_first(header)
    indices = [k for k in range(len(columns)) if k != marks]
    naming = [k for k in indices if 2 * sum(cell in known for cell in columns[k]) > len(columns[k])]
    if marks is not None and 0 < marks < len(columns) - 1:
        return marks - 1, marks + 1
    indices = naming if len(naming) >= 2 else indices
    if len(indices) < 2:
        raise InputError("line 1 does not name two different variables")
    source, target = ends_or_first([header[k] for k in indices[:2]] if len(header) > indices[1] else [])
    return indices[source], indices[target]


def _edge_rows(header: list[str], columns: list[list[str]], indices: list[int], notes: list[str]) -> list[bool]:
    """Say which rows are edges, by the first of those columns that is a weight or an indicator and holds a 0."""
    for k in indices:
        heading = header[k] if k < len(header) else None
        values = [_ANSWERS.get(cell.lower(), parse(cell, "," if "," in cell else ".")) for cell in columns[k]]
        if None in values or 0 not in values or (heading is not None and _OTHER_FACT.fullmatch(heading)):
            continue
        if heading is None or _STRENGTH.fullmatch(heading) or set(values) <= {0, 1}:
            where = f"column {k + 1}" if heading is None else repr(heading)
            notes.append(f"the {values.count(0)} rows with a 0 in {where} are no edges")
            return [value != 0 for value in values]
    return [True] * len(columns[0])
