"""Join the tables of all scenarios."""

import csv
import io
from pathlib import Path

from spacejam.core.files import write_text

VERDICT = ("rank", "tied")  # these say something even when they are empty


def join_tables(parts: list[str], **tables: str) -> None:
    """Write each table from the parts that have its name."""
    for name, table in tables.items():
        write_text(_stacked([part for part in parts if Path(part).stem == name], name == "summary"), table)


def _stacked(files: list[str], drops_empty: bool) -> str:
    """Stack tables as text, which changes no digit. A column that one lacks is empty there."""
    header: dict[str, None] = {}
    rows: list[dict[str, str]] = []
    for file in files:
        with open(file, newline="", encoding="utf-8") as stream:
            reader = csv.DictReader(stream)
            header |= dict.fromkeys(reader.fieldnames or ())
            rows += reader
    kept = [name for name in header if not drops_empty or name in VERDICT or any(row.get(name) for row in rows)]
    text = io.StringIO()
    writer = csv.DictWriter(text, kept, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
