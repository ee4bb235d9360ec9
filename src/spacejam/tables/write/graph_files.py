"""A chosen graph as CSV, GraphML or JSON."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.core.types import Json
from spacejam.fitting.selection import Selection
from spacejam.tables.write.graphml import write_graphml

FORMAT_VERSION = 1


def edge_table(selection: Selection) -> pd.DataFrame:
    """The edges, strongest first."""
    estimate, names = selection.estimate, np.array(selection.path.names, dtype=object)
    order = np.argsort(-np.abs(estimate.weights).round(9), kind="stable")
    source, target = names[estimate.edges[order]].T
    return pd.DataFrame({"source": source, "target": target, "weight": estimate.weights[order]})


def write_graph(selection: Selection, path: Path, settings: Json) -> None:
    """The file's ending picks the format."""
    ending = path.suffix.lower()
    if ending == ".graphml":
        graph = selection.graph
        graph.graph["format_version"] = FORMAT_VERSION
        write_graphml(graph, path)
    elif ending == ".json":
        record = {
            "format_version": FORMAT_VERSION,
            **settings,
            "directed": selection.path.directed,
            "select": selection.rule,
            "alpha": None if np.isnan(selection.alpha) else selection.alpha,
            "converged": bool(selection.estimate.converged),
            "false_edge_bound": selection.false_edge_bound,
            "nodes": selection.path.names,
            "edges": edge_table(selection).to_dict("records"),
        }
        write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", path)
    else:
        write_text(csv_text(edge_table(selection)), path)
