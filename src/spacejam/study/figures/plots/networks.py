"""Drawing a graph on axes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch

from spacejam.core.types import Options
from spacejam.plots.style import plain

Places = dict[Any, np.ndarray]


def circle(names: list[Any]) -> Places:
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(names)) / len(names)
    return dict(zip(names, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))


def draw_nodes(ax: Axes, places: Places, size: float) -> dict[Any, Any]:
    """Draw the names in boxes. Return the boxes, at which arrows stop."""
    ax.set(xlim=(-1.22, 1.22), ylim=(-1.15, 1.15), aspect="equal")
    ax.set_axis_off()
    box = {"boxstyle": "round,pad=0.18", "facecolor": "white", "edgecolor": "#555555", "linewidth": 0.6}
    labels = {
        name: ax.text(x, y, plain(name), ha="center", va="center", size=size, bbox=box)
        for name, (x, y) in places.items()
    }
    return {name: label.get_bbox_patch() for name, label in labels.items()}


def draw_edges(
    ax: Axes,
    places: Places,
    edges: Iterable[Any],
    widths: Any = 1.1,
    arrows: dict[Any, Any] | None = None,
    **style: Any,
) -> None:
    """With `arrows`, which are the boxes from `draw_nodes`, the edges are directed."""
    edges = list(edges)
    if arrows is None:
        ax.add_collection(
            LineCollection([[places[a], places[b]] for a, b in edges], linewidths=widths, zorder=1, **style)
        )
        return
    for (a, b), width in zip(edges, np.broadcast_to(widths, len(edges)), strict=True):
        if a == b:
            ax.annotate("↺", tuple(places[a]), (0, 8), textcoords="offset points", ha="center", color=style["color"])
            continue
        # Arrows are drawn after the labels, whose boxes have no size until then.
        ends: Options = {
            "patchA": arrows.get(a),
            "patchB": arrows.get(b),
            "shrinkA": 0,
            "shrinkB": 1,
            "zorder": 4,
        }
        ax.add_patch(
            FancyArrowPatch(
                tuple(places[a]), tuple(places[b]), arrowstyle="-|>", mutation_scale=9, linewidth=width, **ends, **style
            )
        )
