"""Tables to order: methods by scenarios by several metrics, for the key `tables` and for `Results.table`."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from spacejam.core.errors import series, unknown
from spacejam.core.files import csv_text, write_text
from spacejam.study.config.fields import config_key
from spacejam.study.config.schema import OrderedTable
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.score.metrics import METRICS
from spacejam.study.write import views
from spacejam.study.write.markup import Bold, TextTable, latex_table, markdown_table
from spacejam.study.write.outline import Names
from spacejam.study.write.table import MAX_ROWS, split_evenly, with_error

MAX_COLUMNS = 5  # across a page, at the usual digits
NOTE = (
    "Each entry is the mean over the data sets, with its Monte Carlo standard error. Those in bold are the best, and "
    "all that paired t-tests with Holm's correction cannot tell from it at the 5% level."
)
COSTS = "A cost is a median, and is tested by its logarithm among the methods that never failed here."
APART = "‡ is scored against the DAG, and compared only with others that are."


class Entries(NamedTuple):
    """The entries of one table."""

    scenarios: list[str]
    methods: list[str]
    metrics: list[str]
    summary: dict[tuple[str, str], Row]  # by scenario and method
    means: dict[tuple[str, str, str], Row]  # of metrics.csv, by scenario, method and metric
    digits: int | None

    def text(self, scenario: str, method: str, metric: str) -> str:
        """Return one entry, which is Bold if it is the best or tied with it."""
        if (scenario, method) not in self.summary:
            return "not run"
        if not (row := self.means.get((scenario, method, metric))):
            return "–"
        text = entry_text(row, self.digits)
        text += f", {row['failures']} failed" if row["failures"] != "0" else ""
        return Bold(text) if views.holds(row, "tied") else text


def entry_text(row: Row, digits: int | None = None) -> str:
    """Write a row of metrics.csv as mean (error)."""
    mean, error = float(row["mean"]), float(row["se"] or "nan")
    if not math.isfinite(mean):
        return "no mean"
    if digits is not None:
        return f"{mean:.{digits}f}" + ("" if math.isnan(error) else f" ({error:.{digits}f})")
    if row["metric"] in METRICS and METRICS[row["metric"]].is_cost:
        return f"{mean:.0f}" if mean >= 10 else f"{mean:.2g}" if mean >= 1e-4 else "0.0000"
    return with_error(mean, error)


def chosen_grid(summary: list[Row], means: list[Row], wanted: OrderedTable, own_metrics: Sequence[str]) -> Entries:
    """Return the wanted entries. A sweep stands for all its scenarios."""
    for metric in wanted.metrics:
        if metric not in (known := [*METRICS, *own_metrics]):
            raise unknown("metric", metric, known)
    scenarios: dict[str, None] = {}
    for name in wanted.scenarios or [row["sweep"] for row in summary]:
        if not (own := [row["scenario"] for row in summary if name in (row["sweep"], row["scenario"])]):
            raise unknown("scenario", name, dict.fromkeys(row["scenario"] for row in summary))
        scenarios |= dict.fromkeys(own)
    for name in wanted.methods or ():
        if name not in (known := list(dict.fromkeys(row["method"] for row in summary))):
            raise unknown("method", name, known)
    rows = {(row["scenario"], row["method"]): row for row in summary if row["scenario"] in scenarios}
    methods = wanted.methods or list(dict.fromkeys(method for _, method in rows))
    by_metric = {(row["scenario"], row["method"], row["metric"]): row for row in means}
    return Entries(list(scenarios), methods, wanted.metrics, rows, by_metric, wanted.digits)


def as_frame(grid: Entries) -> pd.DataFrame:
    """Return a row for each method, and a column for each scenario and metric. A star stands in for bold."""
    columns = pd.MultiIndex.from_product([grid.scenarios, grid.metrics], names=["scenario", "metric"])
    texts = [[grid.text(scenario, method, metric) for scenario, metric in columns] for method in grid.methods]
    starred = [[f"{text}*" if isinstance(text, Bold) else text for text in row] for row in texts]
    return pd.DataFrame(starred, pd.Index(grid.methods, name="method"), columns)


def write_table(
    summary: str, metrics: str, tex: str, md: str, csv: str, wanted: OrderedTable, names: Names, own_metrics: list[str]
) -> None:
    """Write one entry of `tables`. The CSV file has a row for each entry, with its numbers in full."""
    with config_key("tables"):
        grid = chosen_grid(read_rows(summary), read_rows(metrics), wanted, own_metrics)
    pieces = _pieces(grid, names)
    labels = [f"tab:{wanted.name}" + (f"-{k + 1}" if k else "") for k in range(len(pieces))]
    write_text("\n".join(map(latex_table, pieces, labels)), tex)
    write_text(markdown_table(_table(grid, names, _columns(grid), grid.methods)), md)
    columns = ["scenario", "method", "metric", "mean", "se", "low", "high", "tied", "replicates", "failures"]
    keys = [(scenario, method, metric) for method in grid.methods for scenario, metric in _columns(grid)]
    rows = pd.DataFrame([grid.means[key] for key in keys if key in grid.means], columns=columns)
    numbers = {name: pd.to_numeric(rows[name], errors="coerce") for name in columns[3:7]}
    write_text(csv_text(rows.assign(**numbers)), csv)


def _columns(grid: Entries) -> list[tuple[str, str]]:
    return [(scenario, metric) for scenario in grid.scenarios for metric in grid.metrics]


def _pieces(grid: Entries, names: Names) -> list[TextTable]:
    """Split the table to fit a page, and keep a scenario's metrics together if they fit."""
    words = [word for column in _columns(grid) for method in grid.methods for word in _words(grid, method, *column)]
    most = max(1, min(MAX_COLUMNS, 9 * MAX_COLUMNS // max(map(len, words))))
    parts = [
        [(scenario, metric) for scenario in scenarios for metric in metrics]
        for metrics in split_evenly(grid.metrics, most)
        for scenarios in split_evenly(grid.scenarios, max(1, most // len(metrics)))
    ]
    tables = [_table(grid, names, part, methods) for part in parts for methods in split_evenly(grid.methods, MAX_ROWS)]
    if len(tables) == 1:
        return tables
    return [table._replace(title=f"{table.title} ({index + 1} of {len(tables)})") for index, table in enumerate(tables)]


def _words(grid: Entries, method: str, scenario: str, metric: str) -> list[str]:
    return grid.text(scenario, method, metric).split()


def _table(grid: Entries, names: Names, columns: list[tuple[str, str]], methods: list[str]) -> TextTable:
    scenarios = list(dict.fromkeys(scenario for scenario, _ in columns))
    metrics = list(dict.fromkeys(metric for _, metric in columns))
    rows = [row for (scenario, method), row in grid.summary.items() if scenario in scenarios and method in methods]
    is_apart = len({(row["scenario"], row["directed"]) for row in rows}) > len({row["scenario"] for row in rows})
    lines = []
    for method in methods:
        own = [row for row in rows if row["method"] == method]
        label = names.methods.get(method, method)
        marks = dict.fromkeys(mark for row in own for mark in views.marks(row, label, in_words=False))
        label += "".join(f" {mark}" if mark == "†" else f" ({mark})" for mark in marks)
        label += " ‡" if is_apart and any(views.holds(row, "directed") for row in own) else ""
        lines.append([label, *(grid.text(scenario, method, metric) for scenario, metric in columns)])
    graphs = [views.GRAPHS[row["scored_graph"]] for row in rows if row["scored_graph"] not in ("", "none")]
    notes = {
        NOTE: True,
        COSTS: any(metric in METRICS and METRICS[metric].is_cost for metric in metrics),
        **dict.fromkeys(views.limits_of(rows), True),
        views.OFF_TARGET: any(views.holds(row, "off_target") for row in rows),
        APART: is_apart,
    }
    width = min(0.69 / len(columns), 0.2)
    return TextTable(
        series(names.metrics[metric] for metric in metrics) + (f", against {series(graphs, 'or')}" if graphs else ""),
        ["Method", *(names.metrics[metric] for _, metric in columns)],
        lines,
        [min(0.885 - width * len(columns), 0.4), *[width] * len(columns)],
        " ".join(note for note, applies in notes.items() if applies),
        _headings([names.headings[scenario] for scenario, _ in columns]),
    )


def _headings(by_column: list[list[str]]) -> list[list[tuple[str, int]]]:
    """Return a row of headings for the sweeps and for each of their keys, each with the columns that it spans."""
    depth = max(map(len, by_column))
    padded: list[Any] = [(*own, *[""] * (depth - len(own))) for own in by_column]
    return [
        [("", 1), *((key[-1], len(list(own))) for key, own in groupby(column[: level + 1] for column in padded))]
        for level in range(depth)
    ]
