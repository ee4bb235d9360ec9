"""A Network as CSV, GraphML or JSON, and back from JSON."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd

from spacejam.core.errors import InputError
from spacejam.core.files import csv_text, json_records, require_version, write_text
from spacejam.core.types import Json
from spacejam.inference.network import INTERVAL_COLUMNS, Network, edge_keys, no_checks
from spacejam.tables.write.graphml import write_graphml

FORMAT_VERSION = 2  # 1 has no directions or lags, and is still written without them, so that older releases can read it
LATER_FIELDS = ("effective_rows", "smallest_effect", "run", "cures")  # which earlier releases may not have stored
EDGE_COLUMNS = ["source", "target", "probability", "effect", "shape"]


def write_network(network: Network, path: str | Path, every_pair: bool = False) -> None:
    """Write a network in the format that the file's ending names.

    Parameters
    ----------
    network : Network
        What `infer` returned.
    path : str or Path
        A .json file gets every table, and a .csv or a .graphml file the edges.
    every_pair : bool
        In CSV and GraphML, write every pair with any support, and not only the chosen edges.
    """
    ending, shown = Path(path).suffix.lower(), replace(network, edges=network.pairs if every_pair else network.edges)
    if network.differences is not None:
        kinds = dict(zip(edge_keys(network.differences), network.differences["difference"], strict=True))
        shown.edges = shown.edges.assign(difference=[kinds.get(key, "") for key in edge_keys(shown.edges)])
    if ending == ".graphml":
        shown.graph.graph["format_version"] = _version(network)
        for name, passed, finding in network.checks[["passed", "finding"]].itertuples():
            shown.graph.graph[f"check_{name}"] = f"{'passed' if passed else 'failed'}: {finding}"
        if network.cures:
            shown.graph.graph["cures"] = ". ".join(f"{cure['cause']}; so {cure['action']}" for cure in network.cures)
        write_graphml(shown.graph, path)
    elif ending == ".json":
        write_text(json.dumps(network_record(network), indent=1, ensure_ascii=False, default=str) + "\n", path)
    else:
        write_text(csv_text(shown.edges), path)


def _version(network: Network) -> int:
    return FORMAT_VERSION if network.settings.get("arrows") or network.settings.get("lags") else 1


def network_record(network: Network) -> Json:
    tables = {"nodes": network.nodes.reset_index(), "edges": network.edges, "pairs": network.pairs}
    if network.differences is not None:
        tables["differences"] = network.differences
    tables["checks"] = network.checks.reset_index()
    if network.factors.size:
        tables["factors"] = network.factors.reset_index()
    if len(network.terms):
        tables["terms"] = network.terms
    record = {"format_version": _version(network), "kind": "network", **network.settings, "notes": network.notes}
    record |= {key: getattr(network, key) for key in LATER_FIELDS if getattr(network, key) not in (None, {}, [])}
    return record | {name: json_records(table) for name, table in tables.items()}


def read_network(path: str | Path) -> Network:
    """Read the JSON that `spacejam infer` or `write_network` wrote, with this release or an earlier one.

    Parameters
    ----------
    path : str or Path
        The file.

    Returns
    -------
    Network
        All its tables. It holds no data, so curves cannot be drawn from it.
    """
    try:
        record = json.loads(Path(path).read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise InputError(f"{path} {_why_not_json(Path(path), error)}") from None
    if not isinstance(record, dict) or record.pop("kind", None) != "network":
        raise InputError(f"{path} was not written by spacejam infer")
    require_version(path, record.pop("format_version", None), FORMAT_VERSION)
    try:
        lag = ["lag"] if record.get("lags") else []
        columns = EDGE_COLUMNS + (["direction"] if record.get("arrows") else []) + lag
        added = list(INTERVAL_COLUMNS) if record.get("intervals") else []
        if record.get("resamples"):
            added.append("stability")
        edges, pairs = (
            _table(record.pop(name), columns + added).astype(dict.fromkeys(added, float)) for name in ("edges", "pairs")
        )
        nodes, differences = _table(record.pop("nodes"), None).set_index("variable"), None
        if "differences" in record:
            effects = [f"effect_{name}" for name in record["groups"]]
            differences = _table(record.pop("differences"), [*EDGE_COLUMNS[:3], "difference", *lag, *effects])
            differences = differences.astype(dict.fromkeys(effects, float))
        # 0.2.0 stored neither of these.
        checks = _table(rows, None).set_index("check") if (rows := record.pop("checks", None)) else no_checks()
        factors = _table(rows, None).set_index("variable") if (rows := record.pop("factors", None)) else nodes[[]]
        later = {key: record.pop(key) for key in LATER_FIELDS if key in record}
        terms = _table(record.pop("terms", []), [*EDGE_COLUMNS[:2], *lag, "product", "spread"])
        notes = record.pop("notes")
        return Network(edges, pairs, nodes, notes, record, differences, None, checks, factors, terms=terms, **later)
    except KeyError as error:
        raise InputError(f"{path} is incomplete: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{path} is damaged: one of its tables is not as spacejam infer writes it") from None


def _why_not_json(path: Path, error: ValueError) -> str:
    """Say what to do with one of the other files that `write_network` writes."""
    with path.open("rb") as stream:
        start = stream.read(1000)
    remedy = "only a .json file holds the whole network, so write one with -o FILE.json"
    if b"<graphml" in start:
        return f"is GraphML, which networkx.read_graphml opens; {remedy}"
    if start.startswith(b"source,target"):
        return f"is a CSV file of edges, which pandas.read_csv opens; {remedy}"
    return f"is not JSON: {error}"


def _table(rows: list[Json], columns: list[str] | None) -> pd.DataFrame:
    """JSON turns a name that is a tuple into a list."""
    rows = [{key: tuple(cell) if isinstance(cell, list) else cell for key, cell in row.items()} for row in rows]
    return pd.DataFrame(rows, columns=columns)
