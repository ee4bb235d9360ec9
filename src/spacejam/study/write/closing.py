"""The lines that end a run: the methods in order, its standing warnings, and where to look."""

from pathlib import Path

from tabulate import tabulate

from spacejam.core.advice import Note, WarningMessage
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.write import views
from spacejam.study.write.markup import Bold
from spacejam.study.write.standings import standings_table
from spacejam.study.write.twins import about_twins

FALSE_EDGES = (50, 25, 10)


def report(results: str, figures: str, notes: list[Note], failed: bool) -> list[Note]:
    summary = read_rows(f"{results}/summary.csv")
    warned = views.warnings_of([*summary, *read_rows(f"{results}/sachs.csv")])
    warnings = [
        WarningMessage("method", f"{', '.join(names)} in {where}: {text}") for (where, text), names in warned.items()
    ]
    places = [f"Ranking: {results}/ranking.md"] if Path(results, "ranking.md").exists() else []
    places += [f"Tables:  {results}/summary.csv"] if summary else []
    places += [f"Figures: {figures}/"] if any(Path(figures).rglob("*.png")) else []
    table = ["", *_table(summary), "", *_standings(results), *about_twins(summary)] if summary and not failed else []
    places += [f"Open:    {results}/index.html"] if Path(results, "index.html").exists() else []
    return [*table, *warnings, *notes, *places]


def nothing_was_fitted(results: str) -> bool:
    """Say whether the run wrote a summary in which every fit failed."""
    summary = read_rows(f"{results}/summary.csv")
    return bool(summary) and all(row["replicates"] == "0" for row in summary)


def _table(summary: list[Row]) -> list[str]:
    """Rank each scenario's methods. True edges are given at the number of false ones that most curves reach."""
    count = max(FALSE_EDGES, key=lambda count: sum(bool(row[f"true_at_{count}"]) for row in summary))
    metrics = " or ".join(dict.fromkeys(row["ranked_by"].replace("_", " ") for row in summary))
    has_levels = any(row["fdr"] for row in summary)
    extra = "false discovery rate" if has_levels else f"true edges at {count} false"
    cells = [["scenario (truth)", "rank", "method", f"{metrics} (95%)", extra, "failures"]]
    for rows in views.rankings(summary):
        for row in _shown(rows):
            cells.append(
                _cells(row, views.error_rate(row) if has_levels else views.number(row, f"true_at_{count}", ".1f"))
            )
    star = "* marks the first, and all that paired tests with Holm's correction cannot tell from it."
    notes = [star] if any(row["rank"] for row in summary) else []
    return [*_aligned(cells), *notes, *views.limits_of(summary)]


def _shown(rows: list[Row]) -> list[Row]:
    """Leave out the methods that came with the package, but for the best of them."""
    others = [row for row in rows if views.is_reference(row)][1:]
    return [row for row in rows if row not in others]


def _standings(results: str) -> list[str]:
    if not (rows := read_rows(f"{results}/standings.csv")):
        return []
    table = standings_table(rows, {})
    cells = [[f"{place}*" if isinstance(method, Bold) else place, method, *rest] for place, method, *rest in table.rows]
    return [*_aligned([[name.lower() for name in table.header], *cells]), table.note, ""]


def _aligned(cells: list[list[str]]) -> list[str]:
    sides = ["left", "left", "left", "left", "right", "left"]
    return tabulate(cells, tablefmt="plain", disable_numparse=True, colalign=sides).splitlines()


def _cells(row: Row, extra: str) -> list[str]:
    points = int(row["failed_points"] or 0)
    return [
        f"{row['scenario']} ({row['scored_graph']})",
        (row["rank"] or "-") + ("*" if views.holds(row, "tied") else ""),
        row["method"] + "".join(f" ({mark})" for mark in views.marks(row, row["method"])),
        views.with_interval(row, "score") or "-",
        extra or "-",
        row["failures"] + (f" (and {points} points)" if points else ""),
    ]
