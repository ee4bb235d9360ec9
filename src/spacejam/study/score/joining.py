"""Join the tables of all scenarios."""

from pathlib import Path

import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.study import store

VERDICT = ("rank", "tied")  # these say something even when they are empty
EDGE_COLUMNS = ["scenario", "method", "source", "target", "chosen", "stability"]
AGREEMENT_COLUMNS = ["scenario", "first", "second", "first_edges", "second_edges", "shared_edges", "jaccard"]


def join_tables(parts: list[str], **tables: str) -> None:
    """Write each table from the parts that have its name."""
    for name, table in tables.items():
        write_text(_stacked([part for part in parts if Path(part).stem == name], name == "summary"), table)


def _stacked(files: list[str], drops_empty: bool) -> str:
    """Stack tables as text, which changes no digit. A column that one lacks is empty there."""
    table = pd.concat([pd.read_csv(file, dtype=str, na_filter=False) for file in files]).fillna("")
    if drops_empty:
        table = table.loc[:, (table != "").any() | table.columns.isin(VERDICT)]
    return table.to_csv(index=False, lineterminator="\n")


def write_real_data(graphs: list[str], edges: str, agreement: str) -> None:
    """Write both tables from each scenario's graphs.json."""
    edge_rows, agreement_rows = [], []
    for found in map(store.read_json, graphs):
        scenario, names = found["scenario"], found["variables"]
        for method, own in found["edges"].items():
            edge_rows += [[scenario, method, names[j], names[k], *rest] for j, k, *rest in own]
        agreement_rows += [[scenario, *row] for row in found["agreement"]]
    write_text(csv_text(pd.DataFrame(edge_rows, columns=EDGE_COLUMNS)), edges)
    write_text(csv_text(pd.DataFrame(agreement_rows, columns=AGREEMENT_COLUMNS)), agreement)
