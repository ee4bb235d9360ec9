"""The one reader of graphs, for a study's truths and for `--forbid`; and lists of names."""

import io
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.core.errors import InputError
from spacejam.core.files import decode, uninert
from spacejam.tables.graphs import languages
from spacejam.tables.graphs.found import NamedGraph
from spacejam.tables.graphs.lists import from_list
from spacejam.tables.graphs.matrices import from_matrix, matrix_in
from spacejam.tables.text.cells import file_content, read_cells

HEAD = 20_000  # characters, by which a language is recognised
# Each language's title, how its text starts once comments are gone, and its reader. The first that fits is used.
LANGUAGES: list[tuple[str, str, Callable[[str, Collection[str]], NamedGraph]]] = [
    ("GraphML", r"(?s)<.*<graphml|<graphml", languages.from_graphml),
    ("GML", r"(?s)((Creator|Version)[^\n]*\s*)*graph\s*\[", languages.from_gml),
    ("DOT", r"(?i)(strict\s+)?(di)?graph\b[^{\n,\t]*\s*\{", languages.from_dot),
    ("dagitty", r"(dag|pdag|mag|pag)\b[^{\n,\t]*\s*\{", languages.from_dagitty),
    ("Tetrad's text", r"(?s).*Graph Edges:", languages.from_tetrad),
    (
        "list of arrows",
        r"[^,\t\n<>]*[^,\t\n<>o-]\s*(<-+>?|-+>|--+|[→←↔])\s*[^,\t\n<>\d.][^,\t\n]*(\n|$)",
        languages.from_drawn_lines,
    ),
]


def read_edges(path: str | Path, loops: bool = False, names: Sequence[str] = ()) -> list[tuple[str, str]]:
    """Read a graph's edges from a list, a matrix, .npy, GraphML, GML, DOT, dagitty, Tetrad's text or SIF.

    Parameters
    ----------
    path : str or Path
        The file. In a list, the ends are the first two columns, or those under a header such as `source,target`.
    loops : bool
        Pass over an edge that names one variable twice, as for a gene that regulates itself. By default that is an
        error.
    names : list of str
        The data's variables, in order. A matrix that has no names takes these.

    Returns
    -------
    list of pairs of str
        The (source, target) of each edge. One that is marked as undirected is listed both ways.
    """
    graph = read_graph(path, names)
    if not loops and (loop := next((a for a, b in graph.arrows + graph.lines if a == b), None)):
        where = f"line {graph.first_loop}" if graph.first_loop else f"the edge of {loop!r}"
        raise InputError(f"{path}: {where} does not name two different variables")
    if not graph.edges:
        raise InputError(f"{path}: holds no edges")
    return graph.edges


def read_graph(path: str | Path, names: Sequence[str] = ()) -> NamedGraph:
    """Read a graph in any form. `names` has the data's variables, if there are any."""
    try:
        return _read(Path(path), names)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(path: Path, names: Sequence[str]) -> NamedGraph:
    known = dict.fromkeys(names)
    if path.is_file():  # a pipe can be read only once
        content = _guarded("file", file_content, path)
        if content.startswith(b"\x93NUMPY"):
            return from_matrix(_guarded("NumPy file of numbers", _numpy_matrix, content), names)
        text = "" if content.startswith((b"PK\x03\x04", b"\xd0\xcf")) else decode(content)[0]
        text = re.sub(r"\r\n?", "\n", text)
        if re.search(r"(?i)\.sif(\.(txt|gz|bz2|xz|zip))*$", path.name):
            return languages.from_sif(text, known)
        start = languages.without_comments(text[:HEAD]).lstrip()
        for title, pattern, read in LANGUAGES:
            if re.match(pattern, start):
                return _guarded(title, read, text, known)
    cells = read_cells(path)
    while len(cells.rows) > 1 and _starts_with_title(cells.rows):
        del cells.rows[0], cells.lines[0]
    return matrix_in(cells.rows, names) or from_list(cells, known)


def _starts_with_title(rows: list[list[str]]) -> bool:
    """Say whether the top row is a comment or a title, by how it differs from the first row below that is neither."""
    top = rows[0]
    below = next((row for row in rows[1:] if any(row[1:]) and not row[0].startswith("#")), rows[1])
    return (top[0].startswith("#") and len(top) != len(below)) or (not any(top[1:]) and any(below[1:]))


def _numpy_matrix(content: bytes) -> np.ndarray:
    return np.nan_to_num(np.load(io.BytesIO(content), allow_pickle=False).astype(float))


def _guarded(title: str, read: Callable[..., Any], *arguments: Any) -> Any:
    """Call a reader. Each library has its own ways to fail on a damaged file."""
    try:
        return read(*arguments)
    except (InputError, OSError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"is no sound {title}: {' '.join(str(error).split())[:200]}") from None


def read_names(path: str | Path) -> list[str]:
    """Return the names in a file's first column, or in its only row."""
    try:
        rows = read_cells(Path(path)).rows
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [uninert(name) for name in (rows[0] if len(rows) == 1 else [row[0] for row in rows if row]) if name]
