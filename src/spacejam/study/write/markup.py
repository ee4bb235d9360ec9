"""Text and tables as Markdown, LaTeX or HTML. Whatever a user has named stays text in each."""

import re
import unicodedata
from typing import NamedTuple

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


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    widths: list[float | None]  # for a column of text, its share of the page; None for one of numbers
    note: str = ""


def markdown_text(text: str) -> str:
    if isinstance(text, Formula):
        return f"${text}$"
    escaped = re.sub(r"([\\`*_\[\]<>|&#~$@]|:(?=//))", r"\\\1", re.sub(r"\s+", " ", text))
    return f"**{escaped}**" if isinstance(text, Bold) else escaped


def markdown_table(table: Table) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ["---" if width else "--:" for width in table.widths]
    head, *body = (line(list(map(markdown_text, row))) for row in [table.header, *table.rows])
    note = ["", markdown_text(table.note)] if table.note else []
    return "\n".join([f"## {markdown_text(table.title)}", "", head, line(rule), *body, *note]) + "\n"


def latex_text(text: str) -> str:
    """Escape what LaTeX would act on, and spell out what pdfLaTeX lacks, so that no package is needed."""
    if isinstance(text, Formula):
        return f"${text}$"
    plain = unicodedata.normalize("NFC", re.sub(r"\s+", " ", text))
    escaped = "".join(map(_latex_character, plain))
    escaped = re.sub(r"(?<=[!?])(?=`)", "{}", escaped)
    return f"\\textbf{{{escaped}}}" if isinstance(text, Bold) else escaped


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
    form, _, _ = unicodedata.decomposition(character).partition(" ")
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if form in ("<sub>", "<super>") and not marks and base.isascii() and base.isalnum():
        return f"${'_' if form == '<sub>' else '^'}{base}$"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if base != character:  # the same letter without its marks
        return "".join(_latex_character(part) for part in [base, *marks] if not unicodedata.combining(part))
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _breakable(cell: str) -> str:
    """Let a long name break at its underscores, or it would run into the next column."""
    is_long = any(len(word) > LONGEST_WORD for word in cell.split())
    return latex_text(cell).replace(r"\_", r"\_\allowbreak{}") if is_long else latex_text(cell)


def latex_table(table: Table, label: str = "") -> str:
    """Return a table to `\\input`."""
    caption = latex_text(f"{table.title}. {table.note}".strip()) + (f"\\label{{{label}}}" if label else "")
    columns = "".join(f"p{{{width:.2f}\\linewidth}}" if width else "r" for width in table.widths)

    def line(cells: list[str]) -> str:
        ragged = [
            r"\raggedright " * bool(width) + _breakable(cell) for cell, width in zip(cells, table.widths, strict=True)
        ]
        return " & ".join(ragged) + r" \tabularnewline"

    return "\n".join(
        [
            r"\begin{table}[!htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.15}",
            f"\\caption{{{caption}}}\\smallskip",
            f"\\begin{{tabular}}{{{columns}}}",
            r"\hline",
            line(table.header),
            r"\hline",
            *map(line, table.rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def html_text(text: str) -> str:
    """Write text as character references. Snakemake reads a report's page as a template, so no brace may remain."""
    return re.sub(r"[^A-Za-z0-9 .,=]", lambda match: f"&#{ord(match[0])};", text)


def html_table(table: Table) -> list[str]:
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
    note = [f'<p style="white-space:normal">{html_text(table.note)}</p>'] * bool(table.note)
    return [f"<h3>{html_text(table.title)}</h3>", "<table>", line(table.header, "th"), *rows, "</table>", *note]
