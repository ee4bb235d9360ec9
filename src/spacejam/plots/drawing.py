"""Draw variables and the lines between them, for any kind of result. Lengths are in points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import is_color_like, to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.types import Options
from spacejam.plots.layout import layout, separate, short_names
from spacejam.plots.routes import point_along, routes
from spacejam.plots.style import GROUP_COLOURS, plain

ALL_NAMED_UP_TO = 80
NAMED_HUBS = 20
LONERS_UP_TO = 30  # among more variables, those without an edge are left out
HEAD = Path([(1, 0), (-0.8, 0.7), (-0.8, -0.7), (1, 0)], closed=True)
LAG_BOX = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": "none"}
BOX = {"boxstyle": "round,pad=0.25", "edgecolor": "#555555", "linewidth": 0.6}
MARGIN = 2.5  # between a line's middle and a name that it passes
HALO = "#CC79A7"  # behind an edge that differs between groups
TINT = 0.4  # of a group's colour, so that black names can be read on it


class Line(NamedTuple):
    """How one edge looks."""

    source: Any
    target: Any
    strength: float  # a stronger edge is laid out shorter
    colour: tuple[float, float, float, float]
    width: float
    dashes: Any = "-"
    has_head: bool = False
    lag: int = 0
    has_halo: bool = False


@dataclass
class NodeStyle:
    """What the user said about the variables: `plot_graph`'s keywords of the same names."""

    positions: Mapping[Any, Any] | None = None
    groups: Mapping[Any, Any] = field(default_factory=dict)
    colors: Mapping[Any, Any] = field(default_factory=dict)
    labels: Mapping[Any, Any] = field(default_factory=dict)

    def drawn(self, names: list[Any], linked: set[Any]) -> list[Any]:
        """Return the variables to draw. Those with a position always are, so that two graphs look alike."""
        for keyword, given in ("groups", self.groups), ("labels", self.labels), ("positions", self.positions or {}):
            if given and not set(given) & set(names):
                raise unknown(f"variable in {keyword}", next(iter(given)), names)
        if self.positions is None:
            return names if len(names) <= LONERS_UP_TO else [name for name in names if name in linked]
        if lacking := [repr(name) for name in names if name in linked and name not in self.positions]:
            raise InputError(f"positions has none for {listing(lacking)}, which the graph joins")
        return [name for name in names if name in self.positions]

    @property
    def group_colours(self) -> dict[Any, Any]:
        """Each group's colour: the user's, or else a tint by the order in which the groups first come."""
        groups = dict.fromkeys(self.groups.values())
        if wrong := [repr(colour) for colour in self.colors.values() if not is_color_like(colour)]:
            raise InputError(f"colors has {listing(wrong)}, which Matplotlib does not know as a colour")
        tints = 1 - TINT * (1 - np.array([to_rgb(colour) for colour in GROUP_COLOURS]))
        return {group: self.colors.get(group, tuple(tints[k % len(tints)])) for k, group in enumerate(groups)}

    def key(self) -> list[tuple[str, Any]]:
        """Return the legend's entries for the groups."""
        return [
            (plain(group), Patch(facecolor=colour, edgecolor="#555555", linewidth=0.6))
            for group, colour in self.group_colours.items()
        ]


def thinning(count: int) -> float:
    """Return the factor by which lines are thinner among that many variables."""
    return float(np.clip(np.sqrt(ALL_NAMED_UP_TO / max(count, 1)), 0.35, 1))


def draw_graph(ax: Axes, names: list[Any], lines: list[Line], look: NodeStyle) -> None:
    """Draw the variables and the lines. The title and the legend must be there already, as they take room."""
    figure: Any = ax.figure.figure
    figure.draw_without_rendering()
    room = np.array(ax.get_window_extent().size) * 72 / figure.dpi
    position = {name: k for k, name in enumerate(names)}
    ends = np.array([(position[line.source], position[line.target]) for line in lines], int).reshape(-1, 2)
    is_loop = ends[:, 0] == ends[:, 1]
    if look.positions is None:
        strengths = np.array([line.strength for line in lines])
        positions = layout(ends[~is_loop], strengths[~is_loop], len(names), room[0] / room[1])
        positions = (positions - positions.min(axis=0)) * (0.88 * room / np.maximum(np.ptp(positions, axis=0), 2))
    else:
        positions = _given_positions(look.positions, names, room)
    defaults = short_names(names)
    labels = [str(look.labels.get(name, default)) for name, default in zip(names, defaults, strict=True)]
    by_group = look.group_colours
    fills = [by_group[look.groups[name]] if name in look.groups else None for name in names]
    if len(names) <= ALL_NAMED_UP_TO:
        positions, boxes = _name_all(ax, positions, labels, fills, room, look.positions is None)
    else:
        boxes = np.stack([positions, positions], axis=1)
        _name_hubs(ax, positions, labels, fills, np.bincount(ends.ravel(), minlength=len(names)), room)
    for k in ends[is_loop, 0]:
        ax.annotate("↺", tuple(positions[k]), (0, 8), textcoords="offset points", ha="center")
    lines = [line for line, loop in zip(lines, is_loop, strict=True) if not loop]
    if lines:
        _draw_lines(ax, lines, routes(positions, boxes, ends[~is_loop], MARGIN), boxes[ends[~is_loop]])


def _given_positions(positions: Mapping[Any, Any], names: list[Any], room: np.ndarray) -> np.ndarray:
    """Scale the user's positions to the room. All of them set the scale, also those of another graph's variables."""
    try:
        every = np.array([positions[name] for name in [*names, *positions]], float).reshape(-1, 2)
    except (TypeError, ValueError):
        every = np.empty((0, 2))
    if len(every) != len(names) + len(positions) or not np.isfinite(every).all():
        raise InputError("positions must give two numbers, x and y, for each variable")
    spans = np.ptp(every, axis=0)
    return (every[: len(names)] - every.min(axis=0)) * 0.85 * room / np.where(spans > 0, spans, 1)


def _draw_lines(ax: Axes, lines: list[Line], paths: list[np.ndarray], own_boxes: np.ndarray) -> None:
    if halos := [(path, line.width + 4) for line, path in zip(lines, paths, strict=True) if line.has_halo]:
        segments, widths = zip(*halos, strict=True)
        ax.add_collection(LineCollection(segments, colors=HALO, linewidths=widths, alpha=0.45, zorder=1), autolim=False)
    colours, widths, dashes = zip(*((line.colour, line.width, line.dashes) for line in lines), strict=True)
    ax.add_collection(LineCollection(paths, colors=colours, linewidths=widths, linestyles=list(dashes)), autolim=False)
    for line, path, boxes in zip(lines, paths, own_boxes, strict=True):
        if line.has_head:  # it is part of the way along, where no name can hide it
            point, angle = point_along(path, boxes, 0.6)
            head = MarkerStyle(HEAD).rotated(deg=angle)
            ax.plot(*point, marker=head, markersize=5 + 2.2 * line.width, color=line.colour[:3], markeredgewidth=0)
        if line.lag:
            x, y = point_along(path, boxes, 0.3)[0]
            ax.text(x, y, str(line.lag), ha="center", va="center", size=6.5, bbox=LAG_BOX)


def label_sizes(labels: list[str], size: float) -> np.ndarray:
    """Return the width and the height of each label's box."""
    font = FontProperties(size=size)
    widths = [text_to_path.get_text_width_height_descent(label, font, False)[0] for label in labels]
    return np.column_stack([np.add(widths, size), np.full(len(labels), 2 * size)])


def _frame(ax: Axes, low: np.ndarray, high: np.ndarray, room: np.ndarray) -> float:
    """Centre that box, with a point for each unit if it fits. Return by how much it had to shrink."""
    scale = min(1.0, *(room / (high - low)))
    start, end = (low + high - room / scale) / 2, (low + high + room / scale) / 2
    ax.set(xlim=(start[0], end[0]), ylim=(start[1], end[1]))
    return scale


def _name_all(
    ax: Axes, positions: np.ndarray, labels: list[str], fills: list[Any], room: np.ndarray, may_move: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Write each name in a box. Return the positions, and the boxes' lower and upper corners."""
    size = 9 if len(labels) <= 15 else 7.5 if len(labels) <= 35 else 6.5
    sizes = label_sizes(labels, size) - (0.3 * size, 0.35 * size)
    spaced = sizes + 4 * MARGIN + size / 2  # with room for lines between two
    positions = separate(positions, spaced) if may_move else positions
    scale = _frame(ax, (positions - spaced / 2).min(axis=0), (positions + spaced / 2).max(axis=0), room)
    for (x, y), label, fill in zip(positions, labels, fills, strict=True):
        box: Options = BOX | {"facecolor": "white" if fill is None else fill}
        ink = "white" if np.dot(to_rgb(box["facecolor"]), (0.3, 0.59, 0.11)) < 0.45 else "black"
        ax.text(x, y, plain(label), ha="center", va="center", size=size * scale, color=ink, bbox=box)
    return positions, np.stack([positions - sizes / 2, positions + sizes / 2], axis=1)


def _name_hubs(
    ax: Axes, positions: np.ndarray, labels: list[str], fills: list[Any], degrees: np.ndarray, room: np.ndarray
) -> None:
    """Draw dots that grow with the degree. A hub whose name would cover a greater one's goes without."""
    _frame(ax, positions.min(axis=0), positions.max(axis=0) + 1, room)
    x, y = positions.T
    colours = [to_rgb("#333333" if fill is None else fill) for fill in fills]
    areas = 7 * thinning(len(positions)) * np.maximum(degrees, 1)
    ax.scatter(x, y, s=areas, c=colours, edgecolors="#333333", linewidths=0.3, zorder=3)
    hubs = np.argsort(-degrees, kind="stable")[:NAMED_HUBS]
    sizes = label_sizes([labels[k] for k in hubs], 7)
    named: list[int] = []
    halo = [withStroke(linewidth=2.2, foreground="white")]
    for rank, hub in enumerate(hubs):
        if (np.abs(positions[hubs[named]] - positions[hub]) > (sizes[named] + sizes[rank]) / 2).any(axis=1).all():
            named.append(rank)
            ax.text(x[hub], y[hub] + 3, plain(labels[hub]), ha="center", va="bottom", size=7, path_effects=halo)


def draw_legend(ax: Axes, columns: list[list[tuple[str, Any]]]) -> None:
    """Put a legend of those columns of labels and handles below the axes."""
    columns = [column for column in columns if column]
    if not columns:
        return
    height = max(map(len, columns))
    blank = [("", Patch(visible=False))]
    entries = [entry for column in columns for entry in column + blank * (height - len(column))]
    ax.legend(
        [handle for _, handle in entries],
        [label for label, _ in entries],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(columns),
        handlelength=3 if len(columns) < 4 else 2.2,
        columnspacing=2 if len(columns) < 4 else 1,
        borderaxespad=0,
    )
