"""edges.csv and agreement.csv: the methods' graphs of tables that have no known truth."""

import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.study import store

EDGE_COLUMNS = ["scenario", "method", "source", "target", "chosen", "stability"]
AGREEMENT_COLUMNS = ["scenario", "first", "second", "first_edges", "second_edges", "shared_edges", "jaccard"]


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
