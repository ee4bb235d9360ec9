"""Join the tables of all scenarios."""

import csv
import io

from spacejam.core.files import write_text
from spacejam.study import jobs


def join_tables(job: jobs.Join, outputs: list[str]) -> None:
    """Stack the scenarios' tables as text, which changes no digit. A column that one lacks is empty there."""
    for k, output in enumerate(outputs):
        header: dict[str, None] = {}
        rows: list[dict[str, str]] = []
        for file in job.inputs[k :: len(outputs)]:
            with open(file, newline="", encoding="utf-8") as stream:
                reader = csv.DictReader(stream)
                header |= dict.fromkeys(reader.fieldnames or ())
                rows += reader
        text = io.StringIO()
        writer = csv.DictWriter(text, list(header), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        write_text(text.getvalue(), output)
