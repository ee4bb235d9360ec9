"""The lines that end a run: its main numbers, its standing warnings, and where to look."""

import csv
from pathlib import Path

FALSE_EDGES = (50, 25, 10)


def report(results: str, figures: str, failed: bool) -> list[str]:
    summary = _rows(f"{results}/summary.csv")
    warnings = [
        f"WARNING: {row['method']} in {row.get('scenario', 'sachs')}: {row['warning']}"
        for row in [*summary, *_rows(f"{results}/sachs.csv")]
        if row["warning"]
    ]
    places = [f"Tables:  {results}/summary.csv"] if summary else []
    places += [f"Figures: {figures}/"] if any(Path(figures).rglob("*.png")) else []
    table = ["", *_table(summary), ""] if summary and not failed else []
    return [*table, *dict.fromkeys(warnings), *places]


def _rows(table: str) -> list[dict[str, str]]:
    if not Path(table).exists():
        return []
    with open(table, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def _table(summary: list[dict[str, str]]) -> list[str]:
    """At the number of false edges that most curves reach; a dash stands for one that does not."""
    count = max(FALSE_EDGES, key=lambda count: sum(bool(row[f"true_at_{count}"]) for row in summary))
    cells = [("scenario", "method", f"true edges at {count} false", "failures")]
    for row in summary:
        true, points = row[f"true_at_{count}"], int(row.get("failed_points") or 0)
        failures = row["failures"] + (f" (and {points} points)" if points else "")
        cells.append((row["scenario"], row["method"], f"{float(true):.1f}" if true else "-", failures))
    a, b, c = (max(len(row[k]) for row in cells) for k in range(3))
    return [f"{scenario:<{a}}  {method:<{b}}  {true:>{c}}  {failures}" for scenario, method, true, failures in cells]
