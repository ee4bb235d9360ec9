"""Delimited text that a known program wrote, with its extra rows, its annotation columns and its genes in rows."""

from dataclasses import dataclass

from spacejam.core.errors import InputError, listing
from spacejam.tables.text import qualtrics
from spacejam.tables.text.cells import Cells

_FEATURE_COUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_TAXONOMY = {"taxonomy", "consensus lineage", "consensuslineage"}


@dataclass
class Dialect:
    name: str
    header_line: int
    variables_in_rows: bool
    annotations: list[str]  # columns that are no measurements

    @property
    def note(self) -> str:
        return f"read {self.name}, without {listing(self.annotations)}" if self.annotations else f"read {self.name}"


def recognise(cells: Cells, decimal: str | None) -> Dialect | None:
    """Find the program that wrote the file, and cut from `cells` the rows that are not the table's."""
    rows = cells.rows
    for i, row in enumerate(rows[:500]):
        if row[:6] == _FEATURE_COUNTS:
            return _cut(cells, i, len(rows), Dialect("a featureCounts table", cells.lines[i], True, row[1:6]))
        if row[0] == "#OTU ID":
            lineage = [name for name in row if name.lower() in _TAXONOMY]
            return _cut(cells, i, len(rows), Dialect("an OTU table", cells.lines[i], True, lineage))
        if row[0].lstrip("#") == "clade_name":
            codes = [name for name in row if name.lower() in ("ncbi_tax_id", "clade_taxid")]
            return _cut(cells, i, len(rows), Dialect("a table of clades", cells.lines[i], True, codes))
        if row[0] == "!series_matrix_table_begin":
            end = next((k for k in range(i, len(rows)) if rows[k][0] == "!series_matrix_table_end"), None)
            if end is None or end < i + 3:
                raise InputError(f"is a GEO series matrix that {'holds no values' if end else 'is cut short'}")
            return _cut(cells, i + 1, end, Dialect("a GEO series matrix", cells.lines[i + 1], True, []))
    if qualtrics.is_export(cells):
        return Dialect("a Qualtrics export", cells.lines[0], False, qualtrics.tidy_export(cells, decimal))
    return None


def _cut(cells: Cells, first: int, end: int, dialect: Dialect) -> Dialect:
    cells.rows, cells.lines = cells.rows[first:end], cells.lines[first:end]
    return dialect
