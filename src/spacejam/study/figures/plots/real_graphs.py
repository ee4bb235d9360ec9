"""The methods' graphs of a table with no known truth, in one layout."""

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from spacejam.core.types import Json
from spacejam.plots.drawing import Line, NodeStyle, draw_graph
from spacejam.plots.layout import layout
from spacejam.plots.style import Styles, plain, styled

MAX_EDGES = 1500  # of one method


@styled
def plot_real_graphs(found: Json, styles: Styles, title: str) -> Figure:
    """Draw a panel for each method, from a scenario's graphs.json. A paler edge is a less stable one."""
    names = found["variables"]
    graphs = {
        method: [(j, k, stability) for j, k, is_chosen, stability in edges if is_chosen][:MAX_EDGES]
        for method, edges in found["edges"].items()
    }
    pairs, votes = np.unique(
        np.array([edge[:2] for edges in graphs.values() for edge in edges], int).reshape(-1, 2),
        axis=0,
        return_counts=True,
    )
    look = NodeStyle(
        positions=dict(zip(names, layout(pairs, votes / max(len(graphs), 1), len(names), 1.0), strict=True))
    )
    columns = max(1, min(len(graphs), 2 if len(names) > 15 or len(graphs) == 4 else 3))
    rows = max(1, -(-len(graphs) // columns))
    side = 3.4 if len(names) <= 15 else 5.0
    figure = Figure(figsize=(max(side * columns, 5), 0.7 + side * rows))
    axes = figure.subplots(rows, columns, squeeze=False).ravel()
    figure.suptitle(plain(title))
    figure.supxlabel("Graphs from all rows. A paler edge is chosen in fewer of the subsamples.", size=8.5)
    for ax in axes:
        ax.set_axis_off()
    for ax, (method, edges) in zip(axes, graphs.items(), strict=False):
        size = "failed" if method in found["failed"] else f"{len(edges)} edges"
        ax.set_title(plain(f"{styles[method]['label']}: {size}"), size=9)
    figure.draw_without_rendering()
    figure.set_layout_engine(None)  # every panel keeps its size, and so the variables their positions
    for ax, (method, edges) in zip(axes, graphs.items(), strict=False):
        colour = styles[method]["color"]
        lines = [Line(names[j], names[k], 1, to_rgba(colour, 0.15 + 0.85 * share), 1.6) for j, k, share in edges]
        draw_graph(ax, names, lines, look)
    return figure
