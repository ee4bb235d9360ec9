"""table.md and table.tex: methods by scenarios, as mean (Monte Carlo error)."""

import math

from spacejam.study.csv_files import Row
from spacejam.study.write import views
from spacejam.study.write.markup import Bold, TextTable
from spacejam.study.write.outline import Names
from spacejam.study.write.twins import LIMITS_OF_A_TWIN

MAX_COLUMNS = 5  # of scenarios, across a page
MAX_ROWS = 20
NOTE = f"Each entry is the mean over the data sets, with its Monte Carlo standard error. {views.VERDICT}"


def with_error(mean: float, error: float) -> str:
    """Write a mean as far as the first digit of its error. Without an error, it gets two decimals."""
    if not error > 0:
        return f"{mean:.2f} (0)" if error == 0 else f"{mean:.2f}"
    decimals = min(-math.floor(math.log10(float(f"{error:.0e}"))), 6)
    shown = max(decimals, 0)
    return f"{round(mean, decimals) + 0.0:.{shown}f} ({round(error, decimals):.{shown}f})"


def score_tables(summary: list[Row], names: Names) -> list[TextTable]:
    """Return a table for each metric that ranks and each graph that is scored, split to fit a page."""
    groups: dict[tuple[str, str], dict[str, dict[str, Row]]] = {}
    for row in summary:
        by_scenario = groups.setdefault((row["ranked_by"], row["scored_graph"]), {})
        by_scenario.setdefault(row["scenario"], {})[row["method"]] = row
    tables: list[TextTable] = []
    for (metric, graph), rows in groups.items():
        pieces = [
            (scenarios, methods)
            for scenarios in split_evenly(list(rows), MAX_COLUMNS)
            for methods in split_evenly(list(dict.fromkeys(name for own in scenarios for name in rows[own])), MAX_ROWS)
        ]
        for index, (scenarios, methods) in enumerate(pieces):
            title = f"{names.metrics[metric]}, {views.against(graph)}"
            shown = [[rows[scenario].get(method) for scenario in scenarios] for method in methods]
            width = min(0.675 / len(scenarios), 0.2)
            tables.append(
                TextTable(
                    f"{title} ({index + 1} of {len(pieces)})" if len(pieces) > 1 else title,
                    ["Method", *(names.scenarios[name] for name in scenarios)],
                    [_line(names.methods[method], own) for method, own in zip(methods, shown, strict=True)],
                    [min(0.885 - width * len(scenarios), 0.4), *[width] * len(scenarios)],
                    _note([row for own in shown for row in own if row], is_first=not tables),
                )
            )
    return tables


def split_evenly(names: list[str], most: int) -> list[list[str]]:
    """Split a list into the fewest parts of at most that length, and about equal ones."""
    size = math.ceil(len(names) / math.ceil(len(names) / most))
    return [names[first : first + size] for first in range(0, len(names), size)]


def _line(label: str, rows: list[Row | None]) -> list[str]:
    """Return one method's line. A mark that all its entries have stands beside its name."""
    every = [views.marks(row, label, in_words=False) for row in rows if row]
    shared = [mark for mark in every[0] if all(mark in own for own in every)]
    name = label + "".join(f" {mark}" if mark == "†" else f" ({mark})" for mark in shared)
    return [name, *(_cell(row, label, shared) if row else "not run" for row in rows)]


def _cell(row: Row, label: str, shared: list[str]) -> str:
    score = float(row["score"] or "nan")
    if math.isfinite(score):
        parts = [with_error(score, float(row["score_se"] or "nan"))]
    else:
        parts = ["no mean" if row["score"] else "no score"]
    parts += [mark for mark in views.marks(row, label, in_words=False) if mark not in shared]
    if row["fdr"]:
        parts.append(f"FDR {views.error_rate(row)}")
    text = ", ".join([*parts, *views.failure_counts(row)]).replace(", †", " †")
    return Bold(text) if views.holds(row, "tied") else text


def _note(rows: list[Row], is_first: bool) -> str:
    notes = {
        NOTE: is_first,
        **dict.fromkeys(views.limits_of(rows), True),
        views.OFF_TARGET: any(views.holds(row, "off_target") for row in rows),
        LIMITS_OF_A_TWIN: any(row["twin_of"] for row in rows),
    }
    return " ".join(note for note, applies in notes.items() if applies)
