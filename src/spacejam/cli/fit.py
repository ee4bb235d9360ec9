"""`spacejam fit` and `spacejam example`."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from spacejam.cli import common
from spacejam.cli.common import Names
from spacejam.cli.reading import Reading, with_reading_flags
from spacejam.core.errors import InputError
from spacejam.core.types import Options

if TYPE_CHECKING:
    from spacejam.fitting.selection import Selection


@with_reading_flags
def fit(
    data: common.Data,
    method: Annotated[str, Option(help="One of `spacejam methods`, or FILE.py:FUNCTION.")] = "spacejam",
    basis: Annotated[str | None, Option(help="cubic (default), quadratic, odd, linear, bspline or bspline:DF.")] = None,
    option: Annotated[Names, Option(metavar="KEY=VALUE", help="An option of the method. Repeatable.")] = None,
    order: Annotated[Names, Option(metavar="A,B,..", help="A causal order; gives a directed graph.")] = None,
    alpha: Annotated[float | None, Option(help="Fix the penalty. Larger is sparser.")] = None,
    edges: Annotated[int | None, Option(help="Fix the number of edges.")] = None,
    select: Annotated[str | None, Option(help="refit (default), bic, ebic, cv, stars or stability.")] = None,
    false_edges: Annotated[float, Option(help="For stability: the bound on expected false edges.")] = 1.0,
    transform: Annotated[str, Option(help="none, log or normal_scores.")] = "none",
    *,
    as_is: common.AsIs = False,
    reading: Reading,
    output: common.Output = None,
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
    common.check_target("--output", output, common.GRAPH_FILES, data)
    common.check_target("--plot", plot, common.PICTURES, data)

    from spacejam.core.data import validation
    from spacejam.core.files import csv_text
    from spacejam.fitting.curing import cured_data
    from spacejam.screening.inputs import read_input
    from spacejam.tables.write.graph_files import edge_table, write_graph

    table = reading.read(data)
    validation.check_data(table.data)
    with warnings.catch_warnings(record=True, action="always") as caught:
        cured = cured_data(read_input(table), as_is, transform.replace("-", "_"))
    for count, one in enumerate(caught):
        print(f"{'note' if count < len(cured.cures) else 'warning'}: {one.message}", file=sys.stderr)
    X = cured.table
    options = _options(option, basis, order)
    if order:
        options["order"] = [name for name in options["order"] if name in X or name not in table.data]
        method = {"spacejam": "spacejam_dag", "neighborhood": "dag_lasso"}.get(method, method)
    with common.progress_bar("graphs and subsamples") as progress:
        selection = _choose(
            X, method, options, alpha, edges, seed, progress, select=select, false_edges=false_edges, n_jobs=jobs
        )
    print(_summary(selection, method, len(X)), file=sys.stderr)
    if output:
        settings = {"method": method, "options": options, "transform": transform, "seed": seed}
        write_graph(selection, output, settings | ({"cures": list(map(asdict, cured.cures))} if cured.cures else {}))
    else:
        sys.stdout.write(csv_text(edge_table(selection)))
    if plot:
        from spacejam.plots import plot_fit, save

        save(plot_fit(selection, X, [common.names([pair]) for pair in curve] if curve else None), plot)


def example(
    condition: Annotated[str, Argument(help="One of the nine measured conditions.")] = "cd3cd28_aktinhib",
) -> None:
    """Print the cell-signalling data of Sachs and others (2005) as CSV."""
    from spacejam.datasets import load_sachs

    load_sachs(condition).to_csv(sys.stdout, index=False)


def _options(pairs: Names, basis: str | None, order: Names) -> Options:
    import json

    options: Options = {}
    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
        try:
            options[key] = json.loads(text)
        except ValueError:
            options[key] = text
    return options | ({"basis": basis} if basis else {}) | ({"order": common.names(order)} if order else {})


def _choose(
    X: Any,
    name: str,
    options: Options,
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


def _summary(selection: "Selection", method: str, rows: int) -> str:
    edges, variables = len(selection.estimate.edges), len(selection.path.names)
    found = f"{method}: {edges} edges among {variables} variables, from {rows} rows"
    if (bound := selection.false_edge_bound) is not None:
        return f"{found}; weights are selection frequencies; at most {bound:.2g} false edges expected"
    how = "" if selection.rule in ("alpha", "edges") else f", chosen by {selection.rule}"
    return f"{found}; alpha = {selection.alpha:.4g}{how}"
