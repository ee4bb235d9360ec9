"""What every view of the verdict shares: the order of a ranking's rows, its words, and the marks beside a score."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from spacejam.study import references
from spacejam.study.csv_files import Row
from spacejam.study.write.markup import TextTable

VERDICT = (
    "Methods are ranked by their mean score. Those in bold are the first, and all that paired t-tests with Holm's "
    "correction cannot tell from it at the 5% level."
)
FAILURES = "A failed fit takes the worst possible score, and a method that has failed is never tied with a better one."
ONE_DATA_SET = "With one data set no test is possible, so no method can be told from the first."
OFF_TARGET = "† estimates another graph than the one that is scored."
TUNED = "tuned on the truth"
GRAPHS = {
    "moral": "the moral graph",
    "skeleton": "the skeleton",
    "dag": "the DAG",
    "cpdag": "the CPDAG",
    "undirected": "the undirected graph",
    "marginal": "marginal dependence",
}
TRUTHS = {
    "moral": "the moral graph, which joins each variable to its parents and the parents of a child to each other",
    "skeleton": "the skeleton, which is the true edges without their directions",
    "dag": "the directed graph",
    "cpdag": "the CPDAG, in which an edge has a direction only if all equivalent DAGs agree on it",
    "undirected": "the undirected graph itself",
}
PREDICTION = "The error of prediction rewards prediction, not truth."
NO_TRUTH = f"the true graph is not known, so methods are compared by prediction. {PREDICTION}"


def against(graph: str) -> str:
    """Name the graph that is scored, as the end of a heading."""
    return "with no known graph" if graph == "none" else f"against {GRAPHS[graph]}"


def rankings(summary: list[Row]) -> list[list[Row]]:
    """Split the summary into its rankings, each in order. A scenario's directed methods have their own."""
    groups: dict[str, dict[str, list[Row]]] = {}
    for row in summary:
        groups.setdefault(row["scenario"], {}).setdefault(row["directed"], []).append(row)
    return [
        sorted(own[directed], key=lambda row: float(row["rank"] or "inf"))
        for own in groups.values()
        for directed in sorted(own)
    ]


def compared_with(ranked: Sequence[str], baseline: str | None) -> str:
    """Return the method that a ranking shows differences from: the baseline if it has a rank, or the first."""
    return baseline if baseline and baseline in ranked else ranked[0]


def holds(row: Mapping[str, Any], column: str) -> bool:
    """Read a column of yes or no, from a row of text or of a DataFrame. An earlier release's may lack it."""
    return str(row.get(column)) == "True"


def _is_empty(cell: Any) -> bool:
    return str(cell) in ("", "nan")


def marks(row: Mapping[str, Any], label: str, in_words: bool = True) -> list[str]:
    """Return what must stand beside a method's score. Unless `in_words`, another target is only a dagger."""
    found = {
        "told the order": holds(row, "told_order"),
        "oracle": row.get("chosen_by") == "oracle" and "oracle" not in label,
        TUNED: holds(row, "tuned_on_truth") and row.get("chosen_by") != "oracle",
        "author": holds(row, "is_author"),
        f"aims at {GRAPHS.get(str(row.get('target')))}" if in_words else "†": holds(row, "off_target"),
        "coarse grid": holds(row, "coarse_grid"),
        "no rank": _is_empty(row.get("rank", 1)) and not _is_empty(row.get("score", "")),
    }
    return [mark for mark, applies in found.items() if applies]


def failure_counts(row: Row) -> list[str]:
    """Count whatever failed, or did not converge."""
    columns = {"failed": "failures", "points failed": "failed_points", "points unconverged": "unconverged"}
    return [f"{row[column]} {what}" for what, column in columns.items() if float(row[column] or 0)]


def limits_of(rows: list[Row]) -> list[str]:
    """Say what the verdict on these rows cannot show, and how their failures count."""
    notes = {
        FAILURES: any(row["failures"] != "0" for row in rows),
        PREDICTION: any(row["scored_graph"] == "none" for row in rows),
        ONE_DATA_SET: any(data_sets(row) == 1 and row["rank"] not in ("", "1") for row in rows),
    }
    return [note for note, applies in notes.items() if applies]


def is_reference(row: Row) -> bool:
    """Say whether a row's scores came with the package."""
    return references.is_reference(row.get("included_from", ""))


def warnings_of(rows: list[Row]) -> dict[tuple[str, str], list[str]]:
    """Return the methods that share each scenario and warning. Those of stored rivals are their makers' to mend."""
    found: dict[tuple[str, str], dict[str, None]] = {}
    for row in rows:
        if row["warning"] and not is_reference(row):
            found.setdefault((row.get("scenario", "sachs"), row["warning"]), {})[row["method"]] = None
    return {key: list(methods) for key, methods in found.items()}


def signalling_table(counts: list[Row], labels: dict[str, str]) -> TextTable:
    """Return the mean number of correct edges over the cell-signalling conditions, from the rows of sachs.csv."""
    cells: dict[str, dict[str, list[float]]] = {}
    for row in counts:
        column = f"{row['target_edges']} edges" + ("" if row["transform"] == "none" else f", {row['transform']}")
        cells.setdefault(row["method"], {}).setdefault(column.replace("_", " "), []).append(float(row["correct"] or 0))
    columns = list(next(iter(cells.values())))
    rows = [[labels.get(name, name), *(f"{fmean(own[one]):.1f}" for one in columns)] for name, own in cells.items()]
    note = "Correct edges in graphs of about that size, averaged over the conditions. The truth is only a consensus."
    return TextTable("Cell signalling", ["Method", *columns], rows, [0.3, *[None] * len(columns)], note)


def data_sets(row: Row) -> int:
    """Count those that were fitted and those that failed."""
    return int(row["replicates"]) + int(row["failures"])


def number(row: Row, column: str, form: str) -> str:
    """Write one cell of the summary; nothing if it is empty."""
    return format(float(row[column]), form) if row[column] else ""


def with_interval(row: Row, column: str) -> str:
    """Write the score, or its difference, with its 95% limits. An infinite one is no mean."""
    if "inf" in row[column]:
        return "no mean"
    form = ".3f" if abs(float(row["score"] or 0)) < 10 else ".1f"
    value, low, high = (number(row, column + end, form) for end in ("", "_low", "_high"))
    return f"{value} ({low} to {high})" if low else value


def error_rate(row: Row) -> str:
    """Write the real false discovery rate, beside the level that the method was asked to keep."""
    level = f" (level {100 * float(row['fdr']):g}%)" if row["fdr"] and row["fdp"] else ""
    return number(row, "fdp", ".1%") + level
