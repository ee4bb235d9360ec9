"""The table of each method's place over the whole suite, from the rows of standings.csv."""

from spacejam.study.csv_files import Row
from spacejam.study.write.markup import Bold, TextTable
from spacejam.study.write.table import with_error
from spacejam.study.write.views import OFF_TARGET, TUNED, holds

NOTE = (
    "F1 and average precision are means over the scenarios, with Monte Carlo standard errors. With no true edge, one "
    "less the false discovery rate stands for F1. A method scores 0 where it failed or was not run. Cell signalling "
    "is not counted."
)


def standings_table(standings: list[Row], labels: dict[str, str]) -> TextTable:
    cells = []
    for row in standings:
        label = labels.get(row["method"], row["method"])
        label += f" ({TUNED})" if holds(row, "tuned_on_truth") else ""
        label += " †" if holds(row, "off_target") else ""
        counts = {"not run in": row["not_run"], "failed fits:": row["failures"]}
        cells.append(
            [
                row["rank"],
                Bold(label) if holds(row, "tied") else label,
                *(_estimate(row, column) for column in ("score", "average_precision")),
                f"{row['first_or_tied']} of {row['scenarios']}",
                "; ".join(f"{words} {count}" for words, count in counts.items() if count != "0"),
            ]
        )
    header = ["Place", "Method", "F1", "Average precision", "First or tied", "Notes"]
    note = f"{NOTE} {OFF_TARGET}" if any(holds(row, "off_target") for row in standings) else NOTE
    return TextTable("The whole suite", header, cells, [None, 0.27, 0.15, 0.15, 0.1, 0.14], note)


def _estimate(row: Row, column: str) -> str:
    return with_error(float(row[column]), float(row[f"{column}_se"] or "nan")) if row[column] else ""
