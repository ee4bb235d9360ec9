"""Text and tables as Markdown, LaTeX or HTML. Whatever a user has named stays text in each."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from spacejam.study.citations import Reference

if TYPE_CHECKING:
    from jinja2 import Environment
    from pylatexenc.latexencode import UnicodeToLatexEncoder

# Of the characters that pylatexenc knows, those that pdfLaTeX can set with no package.
_NEEDS_NO_PACKAGE = re.compile("(?![«»ÐÞðþĄąĐđĘęĮįŉŊŋŲųΐ‑‚„‵‹›∁∎∔∖])[ -ſΆ-ώ‐-€℃ℓ№™←-↙⇐-⇔∀-∃∆-∞∧-∫∼≃≅≈≠≡≤≥≪≫⊂-⊇⊥]")
# It leaves these as they are, though they change in the default font, act after a line's end, or are invalid.
_ALSO_ESCAPED = {"|": r"\textbar", "`": r"\textasciigrave", "[": "{[}", "]": "{]}", "*": "{*}", "\x7f": ""}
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
    from tabulate import tabulate

    header, *rows = (list(map(markdown_text, row)) for row in [_flat_header(table), *table.rows])
    sides = ["left" if width else "right" for width in table.widths]
    body = tabulate(rows, header, "pipe", disable_numparse=True, colalign=sides if rows else None)
    note = ["", markdown_text(table.note)] if table.note else []
    return "\n".join([f"## {markdown_text(table.title)}", "", body, *note]) + "\n"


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
    escaped = _latex_encoder().unicode_to_latex(re.sub(r"\s+", " ", text))
    return f"\\textbf{{{escaped}}}" if isinstance(text, Bold) else escaped


@cache
def _latex_encoder() -> "UnicodeToLatexEncoder":
    from pylatexenc import latexencode

    known = latexencode.get_builtin_uni2latex_dict()
    table = {code: latex for code, latex in known.items() if _NEEDS_NO_PACKAGE.match(chr(code))}
    rule = latexencode.UnicodeToLatexConversionRule(latexencode.RULE_DICT, table | str.maketrans(_ALSO_ESCAPED))
    return latexencode.UnicodeToLatexEncoder(
        conversion_rules=[rule], unknown_char_policy=_stand_in, unknown_char_warning=False
    )


def _stand_in(character: str) -> str:
    """Return a letter without its marks, or else the code point."""
    bare = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    if bare != character:
        return "".join(map(_latex_encoder().unicode_to_latex, bare))  # together, they might be composed again
    return "" if character.isascii() else f"{{[}}U+{ord(character):04X}{{]}}"


def _breakable(cell: str) -> str:
    """Let a long name break at its underscores, or it would run into the next column."""
    is_long = any(len(word) > LONGEST_WORD for word in cell.split())
    return latex_text(cell).replace(r"\_", r"\_\allowbreak{}") if is_long else latex_text(cell)


def html_text(text: str) -> str:
    """Write text as character references. Snakemake reads a report's page as a template, so no brace may remain."""
    return re.sub(r"[^A-Za-z0-9 .,=]", lambda match: f"&#{ord(match[0])};", text)


def latex_table(table: TextTable, label: str = "") -> str:
    """Return a table to `\\input`."""
    return _templates().get_template("table.tex").render(table=table, label=label)


def html_table(table: TextTable) -> list[str]:
    """Return the lines of a table."""
    return _templates().get_template("table.html").render(table=table).splitlines()


@cache
def _templates() -> "Environment":
    """Return those in `templates/`. LaTeX is full of braces, so their delimiters are (* *) and (( ))."""
    from jinja2 import Environment, PackageLoader

    templates = Environment(
        "(*",
        "*)",
        "((",
        "))",
        "(#",
        "#)",
        trim_blocks=True,
        keep_trailing_newline=True,
        loader=PackageLoader(__package__),
    )
    templates.filters |= {"latex": latex_text, "breakable": _breakable, "html": html_text}
    templates.tests["bold"] = lambda cell: isinstance(cell, Bold)
    return templates
