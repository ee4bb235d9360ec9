"""The ranking for a paper, in Markdown and LaTeX, and for the report's first page. Users' names stay text in all."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from spacejam.core.files import write_text
from spacejam.study import jobs
from spacejam.study.score.summaries import read_csv

HOW_TO_READ = (
    "Methods are in order of mean average precision (AP), with a 95% interval over the data sets. An equals sign "
    "marks a tie: the first of those methods does not lead the others in a paired test, both as they stand and once "
    "the finer ranking is cut at the coarser one's graph sizes. F1, the share of false edges and the structural "
    "Hamming distance (SHD) are those of the graph that a method chooses itself."
)
HEADER = ["Rank", "Method", "Average precision", "95% interval", "F1", "Share false", "SHD", "Notes"]
SHORT_HEADER = ["Rank", "Method", "AP", "95% interval", "F1", "False", "SHD", "Notes"]  # where the width is fixed
IS_TEXT = [False, True, False, False, False, False, False, True]
LATEX_COLUMNS = r"rp{0.28\linewidth}rrrrrp{0.16\linewidth}"
LATEX_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
}
LATEX_WORDS |= {"|": "textbar", '"': "textquotesingle{}\\textquotesingle"}
GREEK_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi"
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψω", [*GREEK_NAMES.split(), "chi", "psi", "omega"], strict=True))


class Table(NamedTuple):
    title: str
    rows: list[list[str]]


def write_ranking(job: jobs.Rank, outputs: list[str]) -> None:
    summary = read_csv(job.inputs[0])
    tables = []
    for (scenario, directed), rows in summary.groupby(["scenario", "directed"], sort=False):
        count = int((rows["replicates"] + rows["failures"]).max())
        title = f"{job.titles[scenario]}{', directed' * bool(directed)} ({count} data set{'s' * (count != 1)})"
        ranked = rows.sort_values("average_precision", ascending=False, kind="stable")
        tables.append(Table(title, [_cells(row, job.labels[row["method"]]) for row in ranked.to_dict("records")]))
    formats: list[Callable[[list[Table]], str]] = [as_markdown, as_latex, as_report_page]
    for write, output in zip(formats, outputs, strict=True):
        write_text(write(tables), output)


def _cells(row: dict[str, Any], label: str) -> list[str]:
    def number(column: str, form: str) -> str:
        return "" if pd.isna(row[column]) else format(row[column], form)

    notes = {
        "told the order": row["told_order"] is True,
        "one graph": row["returns"] == "graph",
        "gaps filled with medians": row["gaps"] == "column medians",
        f"{row['failures']} failed": row["failures"] > 0,
        f"{row['failed_points']} points failed": row["failed_points"] > 0,
        f"{row['unconverged']} points unconverged": row["unconverged"] > 0,
    }
    limits = [number(f"average_precision_{end}", ".3f") for end in ("low", "high")]
    return [
        number("rank", ".0f") + "=" * (row["tied"] is True),
        label,
        number("average_precision", ".3f"),
        " to ".join(limits) if all(limits) else "",
        number("f1", ".2f"),
        number("false_share", ".0%"),
        number("shd", ".1f"),
        "; ".join(note for note, holds in notes.items() if holds),
    ]


def as_markdown(tables: list[Table]) -> str:
    def text(cell: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&#~$@]|:(?=//))", r"\\\1", " ".join(cell.split()))

    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    lines = ["# Ranking", "", HOW_TO_READ]
    for title, rows in tables:
        rule = ["---" if is_text else "--:" for is_text in IS_TEXT]
        lines += ["", f"## {text(title)}", "", line(HEADER), line(rule), *(line(list(map(text, row))) for row in rows)]
    return "\n".join(lines) + "\n"


def as_latex(tables: list[Table]) -> str:
    """Return tables to `\\input`, which need no package."""
    lines = []
    for place, (title, rows) in enumerate(tables):
        caption = f"{title}. {HOW_TO_READ}" if place == 0 else f"{title}."
        head, *body = (" & ".join(map(_latex_text, row)) + r" \\" for row in [SHORT_HEADER, *rows])
        lines += [r"\begin{table}[!htbp]", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        lines += [f"\\caption{{{_latex_text(caption)}}}\\smallskip"]
        lines += [f"\\begin{{tabular}}{{{LATEX_COLUMNS}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        lines += [r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)


def _latex_text(text: str) -> str:
    """Escape what LaTeX would act on, and spell out the Greek letters and subscripts that pdfLaTeX lacks."""

    def escaped(character: str) -> str:
        if character in LATEX_WORDS:
            return f"\\{LATEX_WORDS[character]}{{}}"
        if character in GREEK:
            return f"$\\{GREEK[character]}$"
        if character in "₀₁₂₃₄₅₆₇₈₉":
            return f"$_{ord(character) - ord('₀')}$"
        return f"\\{character}" if character in "&%$#_{}" else character

    return "".join(map(escaped, " ".join(text.split())))


def as_report_page(tables: list[Table]) -> str:
    """Return reStructuredText that holds plain HTML. Snakemake also reads it as a template, so no brace may remain."""

    def text(cell: str) -> str:
        return re.sub(r"[^A-Za-z0-9 .,=]", lambda match: f"&#{ord(match[0])};", cell)

    def line(cells: list[str], tag: str) -> str:
        styles = [
            f"padding:1px 4px;{'white-space:normal;' * is_text}text-align:{'left' if is_text else 'right'}"
            for is_text in IS_TEXT
        ]
        parts = (f'<{tag} style="{style}">{text(cell)}</{tag}>' for cell, style in zip(cells, styles, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    # The report centres this block, so one taller than the window would lose its top.
    lines = ['<div style="max-height:92vh;overflow:auto;white-space:nowrap"><h1>Ranking</h1>']
    for title, rows in tables:
        lines += [
            f"<h3>{text(title)}</h3>",
            "<table>",
            line(SHORT_HEADER, "th"),
            *(line(row, "td") for row in rows),
            "</table>",
        ]
    lines.append(f'<p style="white-space:normal">{text(HOW_TO_READ)} The figures are in the menu.</p></div>')
    return ".. raw:: html\n\n" + "".join(f"   {line}\n" for line in lines)
