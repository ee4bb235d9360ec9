"""`spacejam fit` and `spacejam example`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from spacejam.core.errors import InputError, unknown

if TYPE_CHECKING:
    from spacejam.fitting.selection import Selection

Names = list[str] | None
PICTURES, GRAPH_FILES = (".png", ".pdf", ".svg"), (".csv", ".graphml", ".json")


def fit(
    data: Annotated[Path, Argument(help="CSV, TSV or whitespace table (also gzipped), or .xlsx; a row per sample.")],
    method: Annotated[str, Option(help="One of `spacejam methods`, or FILE.py:FUNCTION.")] = "spacejam",
    basis: Annotated[str | None, Option(help="cubic (default), quadratic, odd, linear, bspline or bspline:DF.")] = None,
    option: Annotated[Names, Option(metavar="KEY=VALUE", help="An option of the method. Repeatable.")] = None,
    order: Annotated[Names, Option(metavar="A,B,..", help="A causal order; gives a directed graph.")] = None,
    alpha: Annotated[float | None, Option(help="Fix the penalty. Larger is sparser.")] = None,
    edges: Annotated[int | None, Option(help="Fix the number of edges.")] = None,
    select: Annotated[str | None, Option(help="bic, ebic, cv, stars or stability. Default: the method's own.")] = None,
    false_edges: Annotated[float, Option(help="For stability: the bound on expected false edges.")] = 1.0,
    transform: Annotated[str, Option(help="none, log or normal_scores.")] = "none",
    keep: Annotated[Names, Option(metavar="A,B,..", help="Use only these columns.")] = None,
    drop: Annotated[Names, Option(metavar="A,B,..", help="Leave these columns out.")] = None,
    transpose: Annotated[bool, Option("--transpose", help="Variables, such as genes, are in rows.")] = False,
    drop_missing: Annotated[bool, Option("--drop-missing", help="Drop rows with missing values.")] = False,
    header_line: Annotated[int | None, Option(help="The line of column names, or 0 for none.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark, '.' or ','.")] = None,
    encoding: Annotated[str | None, Option(help="The text encoding, such as cp1251.")] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write a .csv, .graphml or .json file.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the graph, path and curves to a .png, .pdf or .svg.")] = None,
    curve: Annotated[
        Names, Option(metavar="Y,X", help="Plot Y against X, not the strongest edges. Repeatable.")
    ] = None,
    seed: Annotated[int, Option(help="For subsamples and random methods.")] = 0,
    jobs: Annotated[int, Option(help="Processes for cv, stars and stability; -1 is every core.")] = 1,
) -> None:
    """Estimate a graph from a table, and print its edges as CSV."""
    if sum(choice is not None for choice in (alpha, edges, select)) > 1:
        raise InputError("--alpha, --edges and --select each choose the graph; give only one")
    if curve and not plot:
        raise InputError("--curve needs --plot, which names the picture's file")
    _check_target("--output", output, GRAPH_FILES, data)
    _check_target("--plot", plot, PICTURES, data)

    from spacejam.core import data as matrices
    from spacejam.core.files import csv_text
    from spacejam.tables import read_table
    from spacejam.tables.graph_files import edge_table, write_graph

    table = read_table(
        data,
        keep=_names(keep),
        drop=_names(drop),
        transpose=transpose,
        drop_missing=drop_missing,
        header_line=header_line,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    for note in table.notes:
        print(f"note: {note}", file=sys.stderr)
    values, names = matrices.check_data(table.data)
    X = table.data
    X[:] = matrices.transform(values, transform.replace("-", "_"), names)
    options = _options(option, basis, order)
    if order:
        method = {"spacejam": "spacejam_dag", "neighborhood": "dag_lasso"}.get(method, method)
    with _progress_bar() as progress:
        selection = _choose(
            X, method, options, alpha, edges, seed, progress, select=select, false_edges=false_edges, n_jobs=jobs
        )
    print(_summary(selection, method, len(X)), file=sys.stderr)
    if output:
        write_graph(selection, output, {"method": method, "options": options, "transform": transform, "seed": seed})
    else:
        sys.stdout.write(csv_text(edge_table(selection)))
    if plot:
        from spacejam.plots import plot_fit, save

        save(plot_fit(selection, X, [_names([pair]) for pair in curve] if curve else None), plot)


def example(
    condition: Annotated[str, Argument(help="One of the nine measured conditions.")] = "cd3cd28_aktinhib",
) -> None:
    """Print the cell-signalling data of Sachs and others (2005) as CSV."""
    from spacejam.datasets import load_sachs

    load_sachs(condition).to_csv(sys.stdout, index=False)


def _check_target(flag: str, path: Path | None, endings: tuple[str, ...], data: Path) -> None:
    """Before the fit, so that a slip does not cost a long wait."""
    if path is None:
        return
    if path.suffix.lower() not in endings:
        raise unknown(f"file ending for {flag}:", path.suffix, endings)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag} {path} must name a file in a folder that exists")
    if path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"{flag} {path} would overwrite the data")


def _names(lists: Names) -> list[str]:
    """Names between commas; one that holds a comma goes in double quotes, as in CSV."""
    import csv

    return [name.strip() for row in csv.reader(lists or [], skipinitialspace=True) for name in row]


def _options(pairs: Names, basis: str | None, order: Names) -> dict[str, Any]:
    import json

    options: dict[str, Any] = {}
    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
        try:
            options[key] = json.loads(text)
        except ValueError:
            options[key] = text
    return options | ({"basis": basis} if basis else {}) | ({"order": _names(order)} if order else {})


def _choose(
    X: Any,
    name: str,
    options: dict[str, Any],
    alpha: float | None,
    edges: int | None,
    seed: int,
    progress: Callable[[], None],
    **rule: Any,
) -> "Selection":
    from spacejam import fit_path, graph_of_size, select_graph
    from spacejam.fitting.selection import Selection
    from spacejam.methods import find_method

    method = find_method(name)
    method.check_options(options)
    try:
        if alpha is not None:
            path = fit_path(X, method, [alpha], random_state=seed, **options)
        elif edges is not None:
            path = graph_of_size(X, edges, method, random_state=seed, **options)
        else:
            return select_graph(X, method, random_state=seed, progress=progress, options=options, **rule)
    except Exception as error:
        if method.own_grid or isinstance(error, InputError):
            raise
        raise InputError(f"{name} raised {type(error).__name__}: {error}") from None
    return Selection(path, "alpha" if edges is None else "edges", 0, path.estimates[0])


@contextmanager
def _progress_bar() -> Iterator[Callable[[], None]]:
    """A bar that appears on a terminal once a fit has run for a second. A default path's length is not known."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console, began = Console(stderr=True), time.monotonic()
    columns = "fitting", BarColumn(), "{task.completed:.0f} graphs and subsamples", TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("", total=None)

    def advance() -> None:
        bar.advance(task)
        if console.is_terminal and time.monotonic() - began > 1:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def _summary(selection: "Selection", method: str, rows: int) -> str:
    edges, variables = len(selection.estimate.edges), len(selection.path.names)
    found = f"{method}: {edges} edges among {variables} variables, from {rows} rows"
    if (bound := selection.false_edge_bound) is not None:
        return f"{found}; weights are selection frequencies; at most {bound:.2g} false edges expected"
    how = "" if selection.rule in ("alpha", "edges") else f", chosen by {selection.rule}"
    return f"{found}; alpha = {selection.alpha:.4g}{how}"
