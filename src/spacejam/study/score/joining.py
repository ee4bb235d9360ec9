"""Join the tables of all scenarios."""

import csv
import io
from pathlib import Path

from spacejam.core.files import write_text


def join_tables(parts: list[str], **tables: str) -> None:
    """Write each table from the parts that have its name."""
    for name, table in tables.items():
        write_text(_stacked([part for part in parts if Path(part).stem == name]), table)


def _stacked(files: list[str]) -> str:
    """Stack tables as text, which changes no digit. A column that one lacks is empty there."""
    header: dict[str, None] = {}
    rows: list[dict[str, str]] = []
    for file in files:
        with open(file, newline="", encoding="utf-8") as stream:
            reader = csv.DictReader(stream)
            header |= dict.fromkeys(reader.fieldnames or ())
            rows += reader
    text = io.StringIO()
    writer = csv.DictWriter(text, list(header), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
