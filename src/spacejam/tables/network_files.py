"""A Network as CSV, GraphML or JSON."""

import json
from dataclasses import replace
from pathlib import Path

from spacejam.core.files import csv_text, write_text
from spacejam.inference.network import Network
from spacejam.tables.graphml import write_graphml

FORMAT_VERSION = 1


def write_network(network: Network, path: Path, every_pair: bool = False) -> None:
    """The file's ending picks the format. JSON holds everything; the others the edges, or else every pair."""
    ending, shown = path.suffix.lower(), replace(network, edges=network.pairs if every_pair else network.edges)
    if ending == ".graphml":
        shown.graph.graph["format_version"] = FORMAT_VERSION
        write_graphml(shown.graph, path)
    elif ending == ".json":
        tables = {"nodes": network.nodes.reset_index(), "edges": network.edges, "pairs": network.pairs}
        record = {"format_version": FORMAT_VERSION, "kind": "network", **network.settings, "notes": network.notes}
        record |= {name: table.to_dict("records") for name, table in tables.items()}
        write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", path)
    else:
        write_text(csv_text(shown.edges), path)
