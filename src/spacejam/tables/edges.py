"""Lists of edges, with a row for each source and target; and lists of names."""

from pathlib import Path

from spacejam.core.data.edge_tables import end_columns, ends_or_first
from spacejam.core.errors import InputError
from spacejam.core.files import uninert
from spacejam.tables.text.cells import read_cells


def read_edges(path: str | Path, loops: bool = False) -> list[tuple[str, str]]:
    """Read a list of edges: the first two columns, or those under a header such as `source,target`.

    Parameters
    ----------
    path : str or Path
        The file.
    loops : bool
        Pass over a row that names one variable twice, as for a gene that regulates itself. By default that is an error.

    Returns
    -------
    list of pairs of str
        The (source, target) of each edge.
    """
    try:
        cells = read_cells(Path(path))
        has_header = None not in end_columns(cells.rows[0])
        a, b = ends_or_first(cells.rows[0] if has_header else [])
        start = int(has_header)
        for line, row in zip(cells.lines[start:], cells.rows[start:], strict=True):
            if len(row) <= max(a, b) or not row[a] or not row[b] or (row[a] == row[b] and not loops):
                raise InputError(f"line {line} does not name two different variables")
        if not (pairs := [(uninert(row[a]), uninert(row[b])) for row in cells.rows[start:] if row[a] != row[b]]):
            raise InputError("holds no edges")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return pairs


def read_names(path: str | Path) -> list[str]:
    """Return the names in a file's first column, or in its only row."""
    try:
        rows = read_cells(Path(path)).rows
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [uninert(name) for name in (rows[0] if len(rows) == 1 else [row[0] for row in rows if row]) if name]
