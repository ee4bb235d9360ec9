"""Text and tables as Markdown, LaTeX or HTML. Whatever a user has named stays text in each."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from spacejam.study.citations import Reference

_WORDS = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
_WORDS |= {"|": "textbar", '"': "textquotesingle{}\\textquotesingle", "`": "textasciigrave", "…": "ldots", "†": "dag"}
_WORDS |= {
    "‡": "ddag",
    "§": "S",
    "ß": "ss",
    "ø": "o",
    "Ø": "O",
    "æ": "ae",
    "Æ": "AE",
    "ł": "l",
    "Ł": "L",
    "°": "textdegree",
    "£": "pounds",
    "€": "texteuro",
    "¥": "textyen",
    "¢": "textcent",
    "©": "copyright",
    "®": "textregistered",
    "‰": "textperthousand",
}
_SIGNS = {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "±": "pm", "×": "times", "·": "cdot", "∞": "infty"}
_SIGNS |= {"→": "rightarrow", "←": "leftarrow", "↔": "leftrightarrow", "√": "surd", "∑": "sum", "∈": "in", "ℓ": "ell"}
_SIGNS |= {"ς": "varsigma", "λ": "lambda", "Λ": "Lambda", "µ": "mu", "∆": "Delta"}
_PLAIN = {
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LATIN_LOOKING = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # LaTeX has no names for these
LONGEST_WORD = 20  # characters


class Bold(str):
    """A cell that stands out."""


class Formula(str):
    """Mathematics of our own, in TeX. No user's text goes into one."""


class Citation(str):
    """Some references. As text, it is their authors and years."""

    references: Sequence[Reference]

    def __new__(cls, references: Sequence[Reference]) -> "Citation":
        made = super().__new__(cls, f"({'; '.join(one.short for one in references)})")
        made.references = references
        return made


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    widths: list[float | None]  # for a column of text, its share of the page; None for one of numbers
    note: str = ""
    groups: Sequence[Sequence[tuple[str, int]]] = ()  # rows of headings above the header, each with its span


def markdown_text(text: str) -> str:
    if isinstance(text, Formula):
        return f"${text}$"
    escaped = re.sub(r"([\\`*_\[\]<>|&#~$@]|:(?=//))", r"\\\1", re.sub(r"\s+", " ", text))
    return f"**{escaped}**" if isinstance(text, Bold) else escaped


def markdown_table(table: TextTable) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ["---" if width else "--:" for width in table.widths]
    head, *body = (line(list(map(markdown_text, row))) for row in [_flat_header(table), *table.rows])
    note = ["", markdown_text(table.note)] if table.note else []
    return "\n".join([f"## {markdown_text(table.title)}", "", head, line(rule), *body, *note]) + "\n"


def _flat_header(table: TextTable) -> list[str]:
    """Return the header with each column's headings before its own, since Markdown has only one row of them."""
    above = [[text for text, span in row for _ in range(span)] for row in table.groups]
    prefixes = [", ".join(filter(None, own)) for own in zip(*above, strict=True)] or [""] * len(table.header)
    return [f"{prefix}: {name}" if prefix else name for prefix, name in zip(prefixes, table.header, strict=True)]


def latex_text(text: str) -> str:
    """Escape what LaTeX would act on, and spell out what pdfLaTeX lacks, so that no package is needed."""
    if isinstance(text, Formula):
        return f"${text}$"
    if isinstance(text, Citation):
        return f"\\cite{{{','.join(one.key for one in text.references)}}}"
    plain = unicodedata.normalize("NFC", re.sub(r"\s+", " ", text))
    escaped = "".join(_latex_run(script, "".join(run)) for script, run in groupby(plain, _script))
    escaped = re.sub(r"(?<=[!?])(?=`)", "{}", escaped)
    return f"\\textbf{{{escaped}}}" if isinstance(text, Bold) else escaped


def _script(character: str) -> str:
    """Return ^ for a raised sign, digit or Latin letter, _ for a lowered one, and otherwise nothing."""
    form, _, base = unicodedata.decomposition(character).partition(" ")
    is_simple = re.fullmatch(r"00[2-7]\w|2212", base)
    return {"<super>": "^", "<sub>": "_"}.get(form, "") if is_simple else ""


def _latex_run(script: str, run: str) -> str:
    if script:
        return f"${script}{{{unicodedata.normalize('NFKD', run).replace('−', '-')}}}$"
    return "".join(map(_latex_character, run))


def _latex_character(character: str) -> str:
    if character in _WORDS:
        return f"\\{_WORDS[character]}{{}}"
    if character in _PLAIN or character in _LATIN_LOOKING:
        return (_PLAIN | _LATIN_LOOKING)[character]
    if character.isascii():
        return f"\\{character}" if character in "&%$#_{}" else character if character.isprintable() else ""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)", unicodedata.name(character, ""))
    if character in _SIGNS or (greek and "Α" <= character <= "ω"):
        name = _SIGNS.get(character) or (greek and (greek[2].lower() if greek[1] == "SMALL" else greek[2].title()))
        return f"$\\{name}$"
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if base != character:  # the same letter without its marks
        return "".join(_latex_character(part) for part in [base, *marks] if not unicodedata.combining(part))
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _breakable(cell: str) -> str:
    """Let a long name break at its underscores, or it would run into the next column."""
    is_long = any(len(word) > LONGEST_WORD for word in cell.split())
    return latex_text(cell).replace(r"\_", r"\_\allowbreak{}") if is_long else latex_text(cell)


def latex_table(table: TextTable, label: str = "") -> str:
    """Return a table to `\\input`."""
    caption = latex_text(f"{table.title}. {table.note}".strip()) + (f"\\label{{{label}}}" if label else "")
    columns = "".join(f"p{{{width:.2f}\\linewidth}}" if width else "r" for width in table.widths)

    def line(cells: list[str]) -> str:
        ragged = [
            (r"\raggedright " if width else "") + _breakable(cell)
            for cell, width in zip(cells, table.widths, strict=True)
        ]
        return " & ".join(ragged) + r" \tabularnewline"

    return "\n".join(
        [
            r"\begin{table}[!htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.15}",
            f"\\caption{{{caption}}}\\smallskip",
            f"\\begin{{tabular}}{{{columns}}}",
            r"\hline",
            *(line for row in table.groups for line in _latex_headings(row, table.widths)),
            line(table.header),
            r"\hline",
            *map(line, table.rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _latex_headings(row: Sequence[tuple[str, int]], widths: list[float | None]) -> list[str]:
    """Return a row of headings that span columns of text, and the rules under them."""
    cells, rules = [], []
    first = 0
    for text, span in row:
        width = sum(own or 0 for own in widths[first : first + span])
        cells.append(f"\\multicolumn{{{span}}}{{p{{{width:.2f}\\linewidth}}}}{{\\raggedright {_breakable(text)}}}")
        if text:
            rules.append(f"\\cline{{{first + 1}-{first + span}}}")
        first += span
    return [" & ".join(cells) + r" \tabularnewline", "".join(rules)]


def html_text(text: str) -> str:
    """Write text as character references. Snakemake reads a report's page as a template, so no brace may remain."""
    return re.sub(r"[^A-Za-z0-9 .,=]", lambda match: f"&#{ord(match[0])};", text)


def html_table(table: TextTable) -> list[str]:
    """Return the lines of a table."""
    styles = [
        "padding:1px 4px;" + ("white-space:normal;text-align:left" if width else "text-align:right")
        for width in table.widths
    ]

    def line(cells: list[str], tag: str) -> str:
        texts = (f"<strong>{html_text(cell)}</strong>" if isinstance(cell, Bold) else html_text(cell) for cell in cells)
        parts = (f'<{tag} style="{style}">{text}</{tag}>' for text, style in zip(texts, styles, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    rows = [line(row, "td") for row in table.rows]
    note = [f'<p style="white-space:normal">{html_text(table.note)}</p>'] if table.note else []
    return [f"<h3>{html_text(table.title)}</h3>", "<table>", line(table.header, "th"), *rows, "</table>", *note]
