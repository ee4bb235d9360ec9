"""table.md and table.tex: methods by scenarios, as mean (Monte Carlo error)."""

import math
from typing import Any

import pandas as pd

from spacejam.study.write.markup import Bold, Table
from spacejam.study.write.outline import Names
from spacejam.study.write.twins import CAUTION

MAX_COLUMNS = 5  # of scenarios, across a page
MAX_ROWS = 20
NOTE = (
    "Each entry is the mean over the data sets, with its Monte Carlo standard error. The best is in bold, as are those "
    "that a paired comparison cannot tell from it. A failed fit counts as the empty graph."
)


def with_error(mean: float, error: float) -> str:
    """Write a mean as far as the first digit of its error. Without an error, it gets two decimals."""
    if not error > 0:
        return f"{mean:.2f}" + " (0)" * (error == 0)
    decimals = min(-math.floor(math.log10(float(f"{error:.0e}"))), 6)
    shown = max(decimals, 0)
    return f"{round(mean, decimals) + 0.0:.{shown}f} ({round(error, decimals):.{shown}f})"


def score_tables(summary: pd.DataFrame, names: Names) -> list[Table]:
    """Return a table for each metric that ranks, split to fit a page. Directed methods are ranked apart."""
    tables: list[Table] = []
    for (metric, directed), rows in summary.groupby(["ranked_by", "directed"], sort=False):
        cells = {key: cell for _, own in rows.groupby("scenario") for key, cell in _cells(own).items()}
        title = names.metrics[metric] + ", against the directed truth" * bool(directed)
        pieces = [
            (scenarios, methods)
            for scenarios in _split(list(rows["scenario"].unique()), MAX_COLUMNS)
            for methods in _split(list(rows["method"][rows["scenario"].isin(scenarios)].unique()), MAX_ROWS)
        ]
        for place, (scenarios, methods) in enumerate(pieces):
            body = [
                [
                    _label(rows[rows["method"] == method], names),
                    *(cells.get((name, method), "not run") for name in scenarios),
                ]
                for method in methods
            ]
            width = min(0.675 / len(scenarios), 0.2)
            tables.append(
                Table(
                    title + f" ({place + 1} of {len(pieces)})" * (len(pieces) > 1),
                    ["Method", *(names.scenarios[name] for name in scenarios)],
                    body,
                    [min(0.885 - width * len(scenarios), 0.4), *[width] * len(scenarios)],
                    "" if tables else NOTE + f" {CAUTION}" * bool(summary["twin_of"].notna().any()),
                )
            )
    return tables


def _split(names: list[str], most: int) -> list[list[str]]:
    """Split a list into the fewest parts of at most that length, and about equal ones."""
    size = math.ceil(len(names) / math.ceil(len(names) / most))
    return [names[first : first + size] for first in range(0, len(names), size)]


def _label(rows: pd.DataFrame, names: Names) -> str:
    return names.methods[rows["method"].iloc[0]] + " (told the order)" * bool(rows["told_order"].any())


def _cells(rows: pd.DataFrame) -> dict[tuple[str, str], str]:
    """Return the entries of one ranking, by scenario and method."""
    records: list[Any] = rows.astype({"tied_with": object}).fillna({"tied_with": ""}).to_dict("records")
    leaders = [row for row in records if row["rank"] == 1 and row["score_diff"] == 0]
    best = {name for row in leaders for name in (row["method"], *row["tied_with"].split())}
    cells = {}
    for row in records:
        text = "no score" if pd.isna(row["score"]) else with_error(row["score"], row["score_se"])
        counts = {"failed": row["failures"], "points failed": row["failed_points"], "unconverged": row["unconverged"]}
        text += "".join(f", {count} {what}" for what, count in counts.items() if count)
        text += ", author" * (row["is_author"] is True)
        cells[row["scenario"], row["method"]] = Bold(text) if row["method"] in best else text
    return cells
