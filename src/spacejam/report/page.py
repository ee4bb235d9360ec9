"""Fill the template with the scripts and the network. Users' text reaches the page only inside JSON."""

import base64
import warnings
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

import numpy as np

from spacejam import __version__
from spacejam.core.discoveries import SURE, count_within_fdr
from spacejam.core.files import json_records, write_text
from spacejam.core.pages import as_json, filled_page
from spacejam.core.types import Json
from spacejam.inference.network import Network, differing
from spacejam.inference.summarise.curves import Curves
from spacejam.plots.drawing import HALO, LONERS_UP_TO, label_sizes
from spacejam.plots.inferred import MAX_EDGES, SHAPES
from spacejam.plots.layout import layout, separate, short_name, short_names
from spacejam.plots.routes import ROUTED_UP_TO, routes
from spacejam.plots.style import GROUP_COLOURS

MODULES = ["elements.js", "table.js", "curve.js", "graph.js", "picture.js", "main.js"]
HIGHEST_FDR = 0.5  # of the slider
MAX_CURVES = 6000  # edges
MAX_POINTS, ALL_POINTS = 600, 1_200_000  # for one curve, and for all
FONT = 13  # pixels, as in graph.js
MARGIN = 6  # pixels between a line's middle and a variable that it passes
STEPS = 25  # to a normal score, so that a point's position fits in a byte


def write_report(network: Network, path: str | Path, title: str = "Network", command: str = "") -> None:
    """Write a network as one HTML page that works offline. It holds a sample of the data, for the edges' curves.

    Parameters
    ----------
    network : Network
        What `infer` returned.
    path : str or Path
        The file.
    title : str
        The page's heading.
    command : str
        The command that made the network, to show on the page.
    """
    content = _content(network) | {"title": title, "command": command, "version": __version__}
    write_text(filled_page("page.html", ["page.css"], ["cytoscape"], MODULES, {"data": as_json(content)}), path)


def _content(network: Network) -> Json:
    position = {name: k for k, name in enumerate(network.nodes.index.tolist())}

    def records(table: Any) -> list[Json]:
        return [row | {end: position[row[end]] for end in ("source", "target")} for row in json_records(table)]

    reach = count_within_fdr(network.pairs["probability"].to_numpy(), max(HIGHEST_FDR, network.settings["fdr"]))
    reach = max(reach, len(network.edges))
    edges = records(network.pairs[:reach].assign(differs=differing(network, network.pairs[:reach])))
    differences = None if network.differences is None else records(network.differences)
    # A curve's columns are the variables, and then their copies at each lag.
    pairs = [
        (row["source"] + row.get("lag", 0) * len(position), row["target"]) for row in [*(differences or []), *edges]
    ]
    nodes = network.nodes.to_dict("records")
    for node, name, label in zip(nodes, position, short_names(list(position)), strict=True):
        node |= {"variable": str(name), "label": label, "size": round(8 + 3 * node["degree"] ** 0.5)}
    _place(nodes, edges[:MAX_EDGES])
    failed = network.checks[~network.checks["passed"].astype(bool)]
    failures = failed.reset_index()[["check", "finding", "remedy"]].to_dict("records")
    shown = {"; ".join(filter(None, [one["finding"], one["remedy"]])) for one in failures}
    cures = [f"{cure['cause']}; so {cure['action']}" for cure in network.cures]
    return {
        "settings": network.settings,
        "groups": list(network.settings.get("groups", [])),  # JavaScript would reorder keys that are numbers
        "notes": [note for note in network.notes if note not in shown and not note.startswith(tuple(cures))],
        "cures": cures,
        "chosen": len(network.edges),
        "failures": failures,
        "smallestEffect": network.smallest_effect,
        "routedUpTo": ROUTED_UP_TO,
        "halo": HALO,
        "broken": network.broken,
        "nodes": nodes,
        "edges": edges,
        "drawn": MAX_EDGES,
        "sure": SURE,
        "differences": differences,
        "colours": {shape: colour for shape, (colour, _) in SHAPES.items()},
        "groupColours": GROUP_COLOURS,
        "curves": network.curves and _curves(network.curves, list(dict.fromkeys(pairs))[:MAX_CURVES]),
    }


def _place(nodes: list[Json], edges: list[Json]) -> None:
    """Give the nodes their positions, and the edges their bends. In a large graph, loners are left to the table."""
    ends = np.array([(edge["source"], edge["target"]) for edge in edges], int).reshape(-1, 2)
    effects = np.array([edge["effect"] for edge in edges])
    drawn = np.arange(len(nodes)) if len(nodes) <= LONERS_UP_TO else np.unique(ends)
    if not len(drawn):
        return
    ends = np.searchsorted(drawn, ends)
    # A name stands above its dot. The browser's font is not known, so the widths are a wide one's.
    radii = np.array([nodes[k]["size"] / 2 for k in drawn])
    widths = [
        sum(FONT if east_asian_width(letter) in "WF" else 0.62 * FONT for letter in nodes[k]["label"]) for k in drawn
    ]
    if len(drawn) <= ROUTED_UP_TO:
        with warnings.catch_warnings(action="ignore"):  # of letters that Matplotlib's font lacks
            widths = np.maximum(widths, label_sizes([nodes[k]["label"] for k in drawn], FONT)[:, 0] - FONT).tolist()
    half = np.maximum(np.divide(widths, 2) + 2, radii)
    boxes = np.stack([np.column_stack([-half, -radii]), np.column_stack([half, radii + FONT + 4])], axis=1)
    edge_length = 140 if len(drawn) <= 40 else 100 if len(drawn) <= ROUTED_UP_TO else 55  # pixels
    centres = separate(edge_length * layout(ends, effects, len(drawn), 1.3), np.ptp(boxes, axis=1) + 3 * MARGIN)
    positions = (centres - boxes.mean(axis=1)).round()
    for k, (x, y) in zip(drawn, positions.tolist(), strict=True):
        nodes[k]["position"] = {"x": x, "y": -y}
    for edge, own, points in zip(edges, ends, routes(positions, positions[:, None] + boxes, ends, MARGIN), strict=True):
        # Cytoscape cannot draw a line that bends within one of its own dots.
        is_outside = (np.linalg.norm(points[:, None] - positions[own], axis=2) > radii[own] + 2).all(axis=1)
        edge["bends"] = (points[is_outside] * (1, -1)).round(1).tolist()


def _curves(curves: Curves, pairs: list[tuple[int, int]]) -> Json:
    """Return each edge's curve both ways round, or only forwards in time, at the same sample of rows."""
    n, most = len(curves.imputed), min(MAX_POINTS, ALL_POINTS // max(1, 2 * len(pairs)))
    sample = np.sort(np.random.default_rng(0).permutation(n)[:most])
    found: Json = {}
    for j, k in [pair for pair in pairs if pair[0] < len(curves.table.names)] + [pair[::-1] for pair in pairs]:
        if table := curves.crosstab(j, k):
            found[f"{j},{k}"] = table._asdict() | {
                "counts": table.counts.tolist(),
                "excess": table.excess.round(1).tolist(),
            }
            continue
        curve, y = curves.curve(j, k), np.full(n, np.nan)
        y[curve.rows] = curve.y
        found[f"{j},{k}"] = {"y": _packed(y[sample]), "fits": [_packed(np.column_stack(fit)) for fit in curve.fits]}
    axes = {
        k: {
            "x": _packed(curves.scores[sample, k]),
            "note": curves.axis_note(k),
            "discrete": curves.is_discrete(k),
            "ticks": [(round(x, 2), short_name(tick, 14)) for x, tick in curves.ticks(k)],
        }
        for k in np.unique(pairs).tolist()
    }
    return {"steps": STEPS, "group": curves.group[sample].tolist(), "axes": axes, "pairs": found}


def _packed(scores: np.ndarray) -> str:
    """As bytes, with 0 for a missing value."""
    return base64.b64encode(
        np.nan_to_num((STEPS * scores).round().clip(-127, 127) + 128).astype(np.uint8).tobytes()
    ).decode()
