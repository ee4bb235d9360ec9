"""Pictures of a Network."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from spacejam.core.discoveries import SURE
from spacejam.core.errors import InputError, unknown
from spacejam.inference.network import Network
from spacejam.plots.layout import layout, separate, short_name
from spacejam.plots.style import BLUE, GREY, GROUP_COLOURS, RED, plain

SHAPES: dict[str, Any] = {
    "rising": (BLUE, "-"),
    "falling": (RED, (0, (2.5, 1.2))),
    "curved": ("#009E73", (0, (1, 1))),
    "categorical": ("#555555", (0, (4, 1, 1, 1))),
}
ALL_NAMED_UP_TO, NAMED_HUBS, MAX_EDGES, MAX_POINTS = 80, 20, 3000, 3000
LONERS_UP_TO = 30  # among more variables, those without an edge are left out
EFFECTS = (0.1, 0.4, 0.8)
HEAD = Path([(1, 0), (-0.8, 0.7), (-0.8, -0.7), (1, 0)], closed=True)
BOW = 0.24
LAG_BOX = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": "none"}
BOX = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": "#555555", "linewidth": 0.6}


def _width(effect: Any) -> Any:
    return 0.5 + 3.5 * np.abs(effect)


def _opacity(probability: Any) -> Any:
    return np.clip(1.6 * probability - 0.6, 0.15, 1)


def draw_network(ax: Axes, network: Network) -> None:
    edges = network.edges[:MAX_EDGES]
    names = network.nodes.index.tolist()
    if len(names) > LONERS_UP_TO:
        linked = {*edges["source"], *edges["target"]}
        names = [name for name in names if name in linked]
    notes = [f"{len(network.nodes) - len(names):,} others have no edge here"] * (len(names) < len(network.nodes))
    notes += [f"only the {MAX_EDGES:,} most probable edges are drawn"] * (len(edges) < len(network.edges))
    notes += ["hubs are named"] * (len(names) > ALL_NAMED_UP_TO)
    title = f"{len(network.edges):,} edges, of which the model expects {network.expected_false:.1f} to be false"
    if network.broken:
        title = f"{len(network.edges):,} edges. How many are false cannot be told,\nas {network.broken}"
    ax.set_title(f"{title}\n" + "; ".join([f"{len(names):,} variables", *notes]), size=9)
    ax.set_axis_off()
    if not names:
        return
    thinning = np.clip(np.sqrt(ALL_NAMED_UP_TO / len(names)), 0.35, 1)
    _legend(ax, edges, thinning)
    figure: Any = ax.figure.figure
    figure.draw_without_rendering()  # so that the room for the graph is known
    room = np.array(ax.get_window_extent().size) * 72 / figure.dpi
    place = {name: k for k, name in enumerate(names)}
    ends = np.array([[place[name] for name in edges[end]] for end in ("source", "target")], int).T
    places = layout(ends, edges["effect"].to_numpy(), len(names), room[0] / room[1])
    places = (places - places.min(axis=0)) * (0.88 * room / np.maximum(np.ptp(places, axis=0), 2))  # in points
    if len(names) <= ALL_NAMED_UP_TO:
        places = _name_all(ax, places, names, room)
    else:
        _name_hubs(ax, places, names, np.bincount(ends.ravel()), room, thinning)
    styles = [SHAPES[shape] for shape in edges["shape"]]
    colours = [to_rgba(c, _opacity(p)) for (c, _), p in zip(styles, edges["probability"], strict=True)]
    widths, dashes = thinning * _width(edges["effect"].to_numpy()), [dash for _, dash in styles]
    if "direction" in edges:
        _draw_arrows(ax, edges, places[ends], colours, widths, ends)
    elif len(edges):
        ax.add_collection(LineCollection(list(places[ends]), colors=colours, linewidths=widths, linestyles=dashes))


def _draw_arrows(
    ax: Axes, edges: pd.DataFrame, segments: np.ndarray, colours: list[Any], widths: np.ndarray, ends: np.ndarray
) -> None:
    """Draw each edge with a head if its direction is sure, and with its lag. Edges that share their ends bow apart."""
    bows = _bows(ends)
    for segment, edge, colour, width, bow in zip(segments, edges.itertuples(), colours, widths, bows, strict=True):
        along = segment[1] - segment[0]
        steps = np.linspace(0, 1, 21)[:, None]
        points = segment[0] + steps * along + 4 * bow * steps * (1 - steps) * [along[1], -along[0]]
        ax.plot(*points.T, color=colour, linewidth=width, linestyle=SHAPES[edge.shape][1])
        # The head is part of the way along, where no name can hide it.
        angle = np.degrees(np.arctan2(*(points[13] - points[11])[::-1]))
        if edge.direction >= SURE:
            head = MarkerStyle(HEAD).rotated(deg=angle)
            ax.plot(*points[12], marker=head, markersize=5 + 2.2 * width, color=colour[:3], markeredgewidth=0)
        if getattr(edge, "lag", 0):
            ax.text(points[8, 0], points[8, 1], str(edge.lag), ha="center", va="center", size=6.5, bbox=LAG_BOX)


def _bows(ends: np.ndarray) -> np.ndarray:
    """Return how far to the right each edge bends, as a share of its length; 0 for the only edge between two."""
    pair = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)[1].ravel()
    place = pd.Series(pair).groupby(pair).cumcount().to_numpy()
    return BOW * (place - (np.bincount(pair)[pair] - 1) / 2) * np.where(ends[:, 0] < ends[:, 1], 1, -1)


def _label_sizes(labels: list[str], size: float) -> np.ndarray:
    font = FontProperties(size=size)
    widths = [text_to_path.get_text_width_height_descent(label, font, False)[0] for label in labels]
    return np.column_stack([np.add(widths, size), np.full(len(labels), 2 * size)])


def _frame(ax: Axes, low: np.ndarray, high: np.ndarray, room: np.ndarray) -> float:
    """Centre that box, with a point for each unit if it fits. Returns by how much it had to shrink."""
    scale = min(1.0, *(room / (high - low)))
    start, end = (low + high - room / scale) / 2, (low + high + room / scale) / 2
    ax.set(xlim=(start[0], end[0]), ylim=(start[1], end[1]))
    return scale


def _name_all(ax: Axes, places: np.ndarray, names: list[Any], room: np.ndarray) -> np.ndarray:
    labels, size = [short_name(name) for name in names], 9 if len(names) <= 15 else 7.5 if len(names) <= 35 else 6.5
    sizes = _label_sizes(labels, size) + size  # with room to see an edge between two
    places = separate(places, sizes)
    scale = _frame(ax, (places - sizes / 2).min(axis=0), (places + sizes / 2).max(axis=0), room)
    for (x, y), label in zip(places, labels, strict=True):
        ax.text(x, y, plain(label), ha="center", va="center", size=size * scale, bbox=BOX)
    return places


def _name_hubs(
    ax: Axes, places: np.ndarray, names: list[Any], degrees: np.ndarray, room: np.ndarray, thinning: float
) -> None:
    """Dots that grow with the degree. A hub whose name would cover a greater one's goes without."""
    _frame(ax, places.min(axis=0), places.max(axis=0) + 1, room)
    x, y = places.T
    ax.scatter(x, y, s=7 * thinning * degrees, color="#333333", edgecolors="white", linewidths=0.3, zorder=3)
    hubs = np.argsort(-degrees, kind="stable")[:NAMED_HUBS]
    labels = [short_name(names[k]) for k in hubs]
    sizes, named, halo = _label_sizes(labels, 7), list[int](), [withStroke(linewidth=2.2, foreground="white")]
    for rank, (hub, label) in enumerate(zip(hubs, labels, strict=True)):
        if (np.abs(places[hubs[named]] - places[hub]) > (sizes[named] + sizes[rank]) / 2).any(axis=1).all():
            named.append(rank)
            ax.text(x[hub], y[hub] + 3, plain(label), ha="center", va="bottom", size=7, path_effects=halo)


def _legend(ax: Axes, edges: pd.DataFrame, thinning: float) -> None:
    """Add a column each for the shape, the effect and the probability, and one for any directions."""
    if not len(edges):
        return
    shapes = [
        (shape.capitalize(), Line2D([], [], color=c, linestyle=dash, linewidth=2))
        for shape, (c, dash) in SHAPES.items()
        if shape in set(edges["shape"])
    ]
    effects = [
        (f"Effect ±{size}", Line2D([], [], color="#333333", linewidth=thinning * _width(size))) for size in EFFECTS
    ]
    chances = [
        (f"Probability {p}", Line2D([], [], color="#333333", alpha=_opacity(p), linewidth=2)) for p in (0.5, 0.75, 1)
    ]
    blank = [("", Line2D([], [], visible=False))]
    height = max(3, len(shapes))
    columns = [shapes, effects, chances]
    if "direction" in edges:
        head = Line2D([], [], color="#333333", marker=HEAD, markersize=8, markeredgewidth=0)
        columns.append([("Sure direction", head), ("Unsure direction", Line2D([], [], color="#333333"))])
    if "lag" in edges:
        columns[-1].append(("Lag, in rows", Line2D([], [], color="#333333", linestyle="", marker="$1$")))
    labels, handles = zip(
        *(entry for column in columns for entry in column + blank * (height - len(column))), strict=True
    )
    ax.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(columns),
        handlelength=3 if len(columns) < 4 else 2.2,
        columnspacing=2 if len(columns) < 4 else 1,
        borderaxespad=0,
    )


def draw_curve(ax: Axes, network: Network, response: Any, predictor: Any, lag: int | None = None) -> None:
    curves, names = network.curves, network.nodes.index.tolist()
    if curves is None:
        raise InputError("a network that was loaded holds no data, so it has no curves; run infer again")
    for name in (response, predictor):
        if name not in names:
            raise unknown("variable", name, names)
    if lag is None:  # that of the likeliest edge
        own = network.pairs[(network.pairs["source"] == predictor) & (network.pairs["target"] == response)]
        lag = int(own["lag"].iloc[0]) if "lag" in own and len(own) else 0
    if lag not in range(network.settings.get("lags", 0) + 1):
        raise InputError(f"lag is {lag}, but the network has lags up to {network.settings.get('lags', 0)}")
    k = curves.column(names.index(predictor), lag)
    curve, groups = curves.curve(names.index(response), k), list(network.settings.get("groups", []))
    x = curve.x + curves.is_discrete(k) * np.random.default_rng(0).uniform(-0.08, 0.08, len(curve.x))
    shown = slice(None, None, 1 + len(x) // MAX_POINTS)
    palette = np.resize(GROUP_COLOURS, len(groups)) if groups else np.array([GREY])
    colours = palette[curves.group[curve.rows[shown]]].tolist()
    ax.scatter(x[shown], curve.y[shown], s=7, c=colours, alpha=0.4, linewidths=0, rasterized=True)
    marker = "o" if curves.is_discrete(k) else ""
    lines = [
        ax.plot(*fit, color=palette[g] if groups else RED, marker=marker, linestyle=["-", "--", ":", "-."][g % 4])[0]
        for g, fit in enumerate(curve.fits)
    ]
    places, ticks = zip(*curves.ticks(k), strict=True)
    ax.set_xticks(places, [plain(short_name(tick, 14)) for tick in ticks], rotation=30 * (sum(map(len, ticks)) > 35))
    ax.set_xlabel(plain(predictor) + f" at lag {lag}" * (lag > 0) + curves.axis_note(k))
    ax.set_ylabel(f"Partial residual of {plain(response)}\n(normal scores)")
    ax.legend(
        lines,
        [plain(name) for name in groups or ["Fitted curve"]][: len(lines)],
        title=plain(network.settings.get("by", "")),
    )
