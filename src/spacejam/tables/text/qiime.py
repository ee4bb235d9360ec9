"""QIIME 2's metadata: comment lines, and directives that declare the columns' types."""

import re
from itertools import compress

from spacejam.core.errors import listing
from spacejam.tables.text.cells import Cells

_ID_HEADING = re.compile(r"(?i:id|(sample|feature)[ -]?id)|#Sample ?ID|sample_name")
_INSDC_MISSING = {"not applicable", "missing", "not collected", "not provided", "restricted access"}


def tidy_metadata(cells: Cells) -> None:
    """Cut the comments and directives from `cells`, if they are such a file, and list the declared categories."""
    top = next((i for i, row in enumerate(cells.rows) if _ID_HEADING.fullmatch(row[0]) or row[0][:1] != "#"), None)
    if top is None or not _ID_HEADING.fullmatch(cells.rows[top][0]):
        return
    header = cells.rows[top]
    directives = {row[0].lower(): row for row in cells.rows[top + 1 :] if row[0].lower().startswith("#q2:")}
    # Other tables share these headings, and there a full row may well be a sample with a name such as #12.
    is_certain = bool(directives) or header[0].startswith("#")
    is_comment = [
        i != top and row[0].startswith("#") and (is_certain or i < top or not any(row[1:]))
        for i, row in enumerate(cells.rows)
    ]
    if not any(is_comment):
        return
    skipped = listing(compress(cells.lines, is_comment))
    cells.notes.append(f"skipped line {skipped}, which starts with # and is no sample")
    cells.rows = [row for row, own in zip(cells.rows, is_comment, strict=True) if not own]
    cells.lines = [line for line, own in zip(cells.lines, is_comment, strict=True) if not own]
    types = zip(header[1:], directives.get("#q2:types", [])[1:], strict=False)
    cells.categorical = [name for name, declared in types if declared.lower() == "categorical"]
    for row in cells.rows[1:] if is_certain else ():
        row += [""] * (len(header) - len(row))  # empty cells at a row's end may be left out
        for k, scheme in enumerate(directives.get("#q2:missing", [])[: len(row)]):
            if scheme == "INSDC:missing" and row[k] in _INSDC_MISSING:
                row[k] = ""
