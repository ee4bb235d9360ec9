"""The ranking and the tuning behind it, for a paper and for the report's first page."""

from collections.abc import Sequence
from itertools import groupby

from spacejam.core.files import write_text
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.references import is_suite
from spacejam.study.write import views
from spacejam.study.write.markup import (
    Bold,
    TextTable,
    html_table,
    html_text,
    latex_table,
    markdown_table,
    markdown_text,
)
from spacejam.study.write.outline import Names
from spacejam.study.write.standings import standings_table
from spacejam.study.write.table import score_tables
from spacejam.study.write.twins import LIMITS_OF_A_TWIN, about_twins

HOW_TO_READ = (
    f"{views.VERDICT} {views.FAILURES} Scores and paired differences have 95% intervals over the data sets. F1, the "
    "false discovery rate (FDR) and the structural Hamming distance (SHD) are those of the chosen graph."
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
    standings: str = "",
) -> None:
    """Write the ranking, and the table of scores."""
    rows = read_rows(summary)
    overall = read_rows(standings) if standings else []
    tables = [standings_table(overall, names.methods)] if overall else []
    references = list(dict.fromkeys(row["method"] for row in rows if is_suite(row["included_from"])))
    tables += [_ranking_table(own, names, references) for own in views.rankings(rows)]
    elsewhere = {row["method"]: " (timed on another machine)" for row in rows if row["included_from"]}
    labels = {method: label + elsewhere.get(method, "") for method, label in names.methods.items()}
    tuned = [
        tuning_table(list(own), names.scenarios[scenario], labels)
        for scenario, own in groupby(read_rows(tuning), key=lambda row: row["scenario"])
    ]
    write_text(as_markdown(tables, tuned, about_twins(rows)), ranking_md)
    write_text(as_latex(tables), ranking_tex)
    write_text(as_report_page(tables), report_page)
    by_metric = score_tables(rows, names)
    write_text("\n".join(map(markdown_table, by_metric)), table_md)
    write_text("\n".join(latex_table(one, f"tab:scores{k + 1}") for k, one in enumerate(by_metric)), table_tex)


def _ranking_table(rows: list[Row], names: Names, references: list[str]) -> TextTable:
    """Return one ranking. Those of the suite's `references` that were not run there are listed last."""
    first, present = rows[0], [row["method"] for row in rows]
    count = views.data_sets(first)
    title = f"{names.scenarios[first['scenario']]}, {views.against(first['scored_graph'])}"
    ranked = [row["method"] for row in rows if row["rank"]] or present
    compared = views.compared_with(ranked, names.baselines.get(first["scenario"]))
    difference = f"Difference from {'the first' if compared == ranked[0] else names.methods[compared]}"
    header = ["Rank", "Method", names.metrics[first["ranked_by"]], difference, "F1", "FDR", "SHD", "Notes"]
    cells = [_cells(row, names.methods[row["method"]], row["method"] == compared) for row in rows]
    if set(references) & set(present):
        cells += [["", names.methods[name], *[""] * 5, "not run"] for name in references if name not in present]
    notes = {LIMITS_OF_A_TWIN: first["twin_of"], views.ONE_DATA_SET: count == 1 and len(ranked) > 1}
    notes[views.PREDICTION] = first["scored_graph"] == "none"
    widths = [None, 0.2, 0.14, 0.14, None, 0.07, None, 0.12]
    kept = [k for k in range(len(header)) if k < 4 or any(row[k] for row in cells)]
    return TextTable(
        f"{title} ({count} data set{'' if count == 1 else 's'})",
        [header[k] for k in kept],
        [[row[k] for k in kept] for row in cells],
        [widths[k] for k in kept],
        " ".join(note for note, applies in notes.items() if applies),
    )


def _cells(row: Row, label: str, is_compared_with: bool) -> list[str]:
    style = Bold if views.holds(row, "tied") else str
    is_elsewhere = row["included_from"] and not views.is_reference(row)
    notes = {
        f"from {row['included_from']}, and timed on another machine": is_elsewhere,
        "one graph": row["returns"] == "graph",
        "missing values filled with medians": row["gaps"] == "column medians",
        f"{row['choices_at_edge']} choices at the edge of its grid": row["choices_at_edge"] != "0",
    }
    return [
        row["rank"],
        style(label),
        views.with_interval(row, "score"),
        "" if is_compared_with else views.with_interval(row, "score_diff"),
        views.number(row, "f1", ".2f"),
        views.error_rate(row),
        views.number(row, "shd", ".1f"),
        "; ".join([*views.marks(row, label), *views.failure_counts(row), *(note for note in notes if notes[note])]),
    ]


def tuning_table(rows: list[Row], title: str, labels: dict[str, str]) -> TextTable:
    cells = []
    for row in rows:
        tried = [row["tried"], f"{row['alphas']} alphas" if int(row["alphas"]) > 1 else ""]
        chosen = [row["chosen"], row["chosen_alpha"] and f"alpha = {float(row['chosen_alpha']):.3g}"]
        texts = ["; ".join(filter(None, parts)) for parts in (tried, chosen)]
        seconds = views.number(row, "cpu_seconds", ".3g")
        cells.append([labels[row["method"]], row["rule"], *texts, row["at_edge"], seconds])
    return TextTable(
        title,
        ["Method", "Rule", "Tried", "Chosen", "At an edge", "CPU seconds"],
        cells,
        [0.2, 0.1, 0.2, 0.2, None, None],
    )


def as_markdown(tables: list[TextTable], tuning: list[TextTable], findings: Sequence[str] = ()) -> str:
    parts = [f"# Ranking\n\n{HOW_TO_READ}\n", *(f"{markdown_text(one)}\n" for one in findings)]
    parts += map(markdown_table, tables)
    return "\n".join([*parts, f"# Tuning\n\n{TUNING_NOTE}\n", *map(markdown_table, tuning)])


def as_latex(tables: list[TextTable]) -> str:
    """Return tables to `\\input`, which need no package."""
    return "\n".join(
        latex_table(table._replace(note=table.note if index else f"{table.note} {HOW_TO_READ}"))
        for index, table in enumerate(tables)
    )


def as_report_page(tables: list[TextTable]) -> str:
    """Return reStructuredText that holds plain HTML."""
    # The report centres this block, so one taller than the window would lose its top.
    lines = ['<div style="max-height:92vh;overflow:auto;white-space:nowrap"><h1>Ranking</h1>']
    lines += [line for table in tables for line in html_table(table)]
    lines.append(f'<p style="white-space:normal">{html_text(HOW_TO_READ)} The figures are in the menu.</p></div>')
    return ".. raw:: html\n\n" + "".join(f"   {line}\n" for line in lines)
