"""The lines that end a run: the methods in order, its standing warnings, and where to look."""

from itertools import groupby
from pathlib import Path

from spacejam.core.advice import Caution, Note
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.write import standings
from spacejam.study.write.twins import about_twins

FALSE_EDGES = (50, 25, 10)


def report(results: str, figures: str, failed: bool) -> list[Note]:
    summary = read_rows(f"{results}/summary.csv")
    warned: dict[tuple[str, str], dict[str, None]] = {}  # the methods that share a scenario and a warning
    for row in [*summary, *read_rows(f"{results}/sachs.csv")]:
        if row["warning"] and not standings.is_reference(row):  # those are for the suite's makers to mend
            warned.setdefault((row.get("scenario", "sachs"), row["warning"]), {})[row["method"]] = None
    warnings = [Caution("method", f"{', '.join(names)} in {where}: {text}") for (where, text), names in warned.items()]
    places = [f"Ranking: {results}/ranking.md"] if Path(results, "ranking.md").exists() else []
    places += [f"Tables:  {results}/summary.csv"] if summary else []
    places += [f"Figures: {figures}/"] if any(Path(figures).rglob("*.png")) else []
    table = ["", *_table(summary), "", *_standings(summary), *about_twins(summary)] if summary and not failed else []
    return [*table, *warnings, *places]


def nothing_was_fitted(results: str) -> bool:
    """Say whether the run wrote a summary in which every fit failed."""
    summary = read_rows(f"{results}/summary.csv")
    return bool(summary) and all(row["replicates"] == "0" for row in summary)


def _table(summary: list[Row]) -> list[str]:
    """Rank each scenario's methods. True edges are given at the number of false ones that most curves reach."""
    count = max(FALSE_EDGES, key=lambda count: sum(bool(row[f"true_at_{count}"]) for row in summary))
    metrics = " or ".join(dict.fromkeys(row["ranked_by"].replace("_", " ") for row in summary))
    cells = [["scenario", "rank", "method", f"{metrics} (95%)", f"true edges at {count} false", "failures"]]
    for _, rows in groupby(summary, key=lambda row: row["scenario"]):
        cells += [_cells(row, count) for row in _shown(sorted(rows, key=_place))]
    lines = _aligned(cells, "<<<<><")
    if any(row["tied"] == "True" for row in summary):
        lines.append("= marks methods that these data sets cannot tell apart")
    if any(row["failures"] != "0" for row in summary):
        lines.append("A failed fit counts as the empty graph")
    return lines


def _shown(rows: list[Row]) -> list[Row]:
    """Leave out the suite's own methods, but for the best of them."""
    others = [row for row in rows if standings.is_reference(row)][1:]
    return [row for row in rows if row not in others]


def _standings(summary: list[Row]) -> list[str]:
    cells = [own.cells(own.method) for own in standings.standings(summary)]
    return [*_aligned([[name.lower() for name in standings.HEADER], *cells], "<<>>>"), ""] if cells else []


def _aligned(cells: list[list[str]], sides: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    forms = [f"{side}{width}" for side, width in zip(sides, widths, strict=True)]
    return ["  ".join(map(format, row, forms)).rstrip() for row in cells]


def _place(row: Row) -> tuple[str, float, float]:
    return row["directed"], float(row["rank"] or "inf"), abs(float(row["score_diff"] or 0))


def _cells(row: Row, count: int) -> list[str]:
    def number(column: str, form: str) -> str:
        return format(float(row[column]), form) if row[column] else "-"

    score = number("score", ".3f")
    if row["score_low"]:
        score += f" ({number('score_low', '.3f')} to {number('score_high', '.3f')})"
    points = int(row["failed_points"] or 0)
    is_unnamed_oracle = row["chosen_by"] == "oracle" and not row["method"].endswith("_oracle")
    marks = {
        "told the order": row["told_order"] == "True",
        "oracle": is_unnamed_oracle,
        "author": row.get("is_author") == "True",
    }
    return [
        row["scenario"] + " (directed)" * (row["directed"] == "True"),
        number("rank", ".0f") + "=" * (row["tied"] == "True"),
        row["method"] + "".join(f" ({mark})" for mark, holds in marks.items() if holds),
        score,
        number(f"true_at_{count}", ".1f"),
        row["failures"] + (f" (and {points} points)" if points else ""),
    ]
