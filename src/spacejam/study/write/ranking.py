"""The ranking and the tuning behind it, for a paper and for the report's first page."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from spacejam.core.files import write_text
from spacejam.study.csv_files import read_csv, read_rows
from spacejam.study.write import standings
from spacejam.study.write.markup import Table, html_table, html_text, latex_table, markdown_table, markdown_text
from spacejam.study.write.outline import Names
from spacejam.study.write.table import score_tables
from spacejam.study.write.twins import CAUTION, about_twins

HOW_TO_READ = (
    "Methods are in order of their mean score, with its 95% interval over the data sets. A failed fit counts as the "
    "empty graph, with all pairs tied. The difference from the first is paired, with Student's 95% interval. An equals "
    "sign marks methods of which none leads another for sure; in average precision, a lead must also hold once the "
    "finer ranking is cut at the coarser one's graph sizes. F1, the share of false edges and the structural Hamming "
    "distance (SHD) are those of the chosen graph, over the fits that worked."
)
TUNING_NOTE = "Chosen is the commonest setting and the median alpha. The time is that of all data sets together."


def write_ranking(
    summary: str,
    tuning: str,
    ranking_md: str,
    ranking_tex: str,
    table_md: str,
    table_tex: str,
    report_page: str,
    names: Names,
) -> None:
    """Write the ranking, and the table of scores."""
    as_text, scores = read_rows(summary), read_csv(summary)
    overall = [own.cells(names.methods[own.method]) for own in standings.standings(as_text)]
    widths = [None, 0.4, None, None, None]
    tables = [Table("The whole suite", standings.HEADER, overall, widths, standings.NOTE)] * bool(overall)
    references = dict.fromkeys(row["method"] for row in as_text if standings.is_reference(row))
    for (scenario, directed), rows in scores.groupby(["scenario", "directed"], sort=False):
        count = int((rows["replicates"] + rows["failures"]).max())
        title = f"{names.scenarios[scenario]}{', directed' * bool(directed)} ({count} data set{'s' * (count != 1)})"
        header = [
            "Rank",
            "Method",
            names.metrics[rows["ranked_by"].iloc[0]],
            "Difference from the first",
            "F1",
            "False",
            "SHD",
            "Notes",
        ]
        cells = [_cells(row, names.methods[row["method"]]) for row in in_order(rows).to_dict("records")]
        if references.keys() & set(rows["method"]):
            absent = [name for name in references if name not in set(rows["method"])]
            cells += [["", names.methods[name], *[""] * 5, "not run"] for name in absent]
        note = CAUTION if rows["twin_of"].notna().any() else ""
        tables.append(Table(title, header, cells, [None, 0.18, 0.14, 0.16, None, None, None, 0.14], note))
    elsewhere = dict.fromkeys(scores["method"][scores["included_from"].notna()], " (timed on another machine)")
    labels = {method: label + elsewhere.get(method, "") for method, label in names.methods.items()}
    tuned = [
        _tuning_table(rows, names.scenarios[str(scenario)], labels)
        for scenario, rows in read_csv(tuning).groupby("scenario", sort=False)
    ]
    write_text(as_markdown(tables, tuned, about_twins(as_text)), ranking_md)
    write_text(as_latex(tables), ranking_tex)
    write_text(as_report_page(tables), report_page)
    by_metric = score_tables(scores, names)
    write_text("\n".join(map(markdown_table, by_metric)), table_md)
    write_text("\n".join(latex_table(one, f"tab:scores{k + 1}") for k, one in enumerate(by_metric)), table_tex)


def in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort one ranking's rows of the summary, the best first."""
    return rows.assign(behind=rows["score_diff"].abs()).sort_values(["rank", "behind"], kind="stable")


def _number(value: Any, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def _with_interval(row: dict[str, Any], column: str) -> str:
    form = ".3f" if abs(row["score"]) < 10 else ".1f"
    value, low, high = (_number(row[column + end], form) for end in ("", "_low", "_high"))
    return f"{value} ({low} to {high})" if low else value


def notes_on(row: dict[str, Any]) -> list[str]:
    """Return what a reader must know of one row of the summary."""
    is_elsewhere = pd.notna(row["included_from"]) and not standings.is_reference(row)
    notes = {
        "told the order": row["told_order"] is True,
        f"from {row['included_from']}, and timed on another machine": is_elsewhere,
        "author of this twin's graph": row["is_author"] is True,
        "one graph": row["returns"] == "graph",
        "missing values filled with medians": row["gaps"] == "column medians",
        f"{row['failures']} failed": row["failures"] > 0,
        f"{row['failed_points']} points failed": row["failed_points"] > 0,
        f"{row['unconverged']} points unconverged": row["unconverged"] > 0,
        f"{row['choices_at_edge']} choices at the edge of its grid": row["choices_at_edge"] > 0,
    }
    return [note for note, holds in notes.items() if holds]


def _cells(row: dict[str, Any], label: str) -> list[str]:
    is_first = row["score_diff"] == 0 and not row["score_diff_high"] > 0
    return [
        _number(row["rank"], ".0f") + "=" * (row["tied"] is True),
        label,
        _with_interval(row, "score"),
        "" if is_first else _with_interval(row, "score_diff"),
        _number(row["f1"], ".2f"),
        _number(row["false_share"], ".0%"),
        _number(row["shd"], ".1f"),
        "; ".join(notes_on(row)),
    ]


def _tuning_table(rows: pd.DataFrame, title: str, labels: dict[str, str]) -> Table:
    cells = []
    for row in rows.astype({"tried": object, "chosen": object}).fillna({"tried": "", "chosen": ""}).to_dict("records"):
        tried = [row["tried"], f"{row['alphas']} alphas" * (row["alphas"] > 1)]
        chosen = [row["chosen"], "" if pd.isna(row["chosen_alpha"]) else f"alpha = {row['chosen_alpha']:.3g}"]
        texts = ["; ".join(filter(None, parts)) for parts in (tried, chosen)]
        cells.append([labels[row["method"]], row["rule"], *texts, str(row["at_edge"]), f"{row['cpu_seconds']:.3g}"])
    return Table(
        title,
        ["Method", "Rule", "Tried", "Chosen", "At an edge", "CPU seconds"],
        cells,
        [0.2, 0.1, 0.2, 0.2, None, None],
    )


def as_markdown(tables: list[Table], tuning: list[Table], findings: Sequence[str] = ()) -> str:
    parts = [f"# Ranking\n\n{HOW_TO_READ}\n", *(f"{markdown_text(one)}\n" for one in findings)]
    parts += map(markdown_table, tables)
    return "\n".join([*parts, f"# Tuning\n\n{TUNING_NOTE}\n", *map(markdown_table, tuning)])


def as_latex(tables: list[Table]) -> str:
    """Return tables to `\\input`, which need no package."""
    return "\n".join(
        latex_table(table._replace(note=table.note if place else f"{table.note} {HOW_TO_READ}"))
        for place, table in enumerate(tables)
    )


def as_report_page(tables: list[Table]) -> str:
    """Return reStructuredText that holds plain HTML."""
    # The report centres this block, so one taller than the window would lose its top.
    lines = ['<div style="max-height:92vh;overflow:auto;white-space:nowrap"><h1>Ranking</h1>']
    lines += [line for table in tables for line in html_table(table)]
    lines.append(f'<p style="white-space:normal">{html_text(HOW_TO_READ)} The figures are in the menu.</p></div>')
    return ".. raw:: html\n\n" + "".join(f"   {line}\n" for line in lines)
