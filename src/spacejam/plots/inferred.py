"""Pictures of a Network."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm, to_rgba
from matplotlib.lines import Line2D

from spacejam.core.discoveries import SURE
from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Options
from spacejam.inference.network import Network, differing
from spacejam.inference.summarise.curves import Crosstab
from spacejam.plots.drawing import ALL_NAMED_UP_TO, HALO, HEAD, Line, NodeStyle, draw_graph, draw_legend, thinning
from spacejam.plots.layout import short_name, short_names
from spacejam.plots.style import BLUE, GREY, GROUP_COLOURS, RED, plain

SHAPES: Options = {
    "rising": (BLUE, "-"),
    "falling": (RED, (0, (2.5, 1.2))),
    "curved": ("#009E73", (0, (1, 1))),
    "categorical": ("#555555", (0, (4, 1, 1, 1))),
}
MAX_EDGES = 3000
MAX_POINTS = 3000
EFFECTS = (0.1, 0.4, 0.8)
SHADES = {"probability": (0.5, 0.75, 1), "stability": (0.2, 0.6, 1)}  # with the values that the legend shows


def _width(effect: Any) -> Any:
    return 0.5 + 3.5 * np.abs(effect)


def _opacity(value: Any, shade: str) -> Any:
    return np.clip(1.6 * value - 0.6 if shade == "probability" else value, 0.15, 1)


def draw_network(ax: Axes, network: Network, look: NodeStyle, shade: str | None) -> None:
    """Draw the chosen edges, paler by the column `shade`, under a title that says how far to trust them."""
    shade = shade or ("stability" if "stability" in network.edges else "probability")
    if shade not in SHADES:
        raise unknown("shade", shade, SHADES)
    if shade not in network.edges:
        raise InputError("this network has no stability to shade by; run infer with resamples")
    edges = network.edges[:MAX_EDGES].assign(differs=differing(network, network.edges[:MAX_EDGES]))
    names = look.drawn(network.nodes.index.tolist(), {*edges["source"], *edges["target"]})
    notes = []
    if len(names) < len(network.nodes):
        notes.append(f"{len(network.nodes) - len(names):,} others have no edge here")
    if len(edges) < len(network.edges):
        notes.append(f"only the {MAX_EDGES:,} most probable edges are drawn")
    if len(names) > ALL_NAMED_UP_TO:
        notes.append("hubs are named")
    title = f"{len(network.edges):,} edges, of which the model expects {network.expected_false:.1f} to be false"
    if network.broken:
        reason = textwrap.fill(f"as {network.broken}", 80)
        title = f"{len(network.edges):,} edges. How many are false cannot be told,\n{reason}"
    ax.set_title(f"{title}\n" + "; ".join([f"{len(names):,} variables", *notes]), size=9)
    ax.set_axis_off()
    if not names:
        return
    draw_legend(ax, [*_key(edges, thinning(len(names)), shade), look.key()])
    lines = [
        Line(
            source=edge["source"],
            target=edge["target"],
            strength=edge["effect"],
            colour=to_rgba(SHAPES[edge["shape"]][0], _opacity(edge[shade], shade)),
            width=thinning(len(names)) * _width(edge["effect"]),
            dashes=SHAPES[edge["shape"]][1],
            has_head=edge.get("direction", 0) >= SURE,
            lag=edge.get("lag", 0),
            has_halo=edge["differs"],
        )
        for edge in edges.to_dict("records")
    ]
    draw_graph(ax, names, lines, look)


def _key(edges: pd.DataFrame, thinner: float, shade: str) -> list[list[tuple[str, Any]]]:
    """Return a column of the legend each for the shape, the effect and the shade, and one for any further marks."""
    if not len(edges):
        return []

    def line(color: str = "#333333", **style: Any) -> Line2D:
        return Line2D([], [], color=color, **style)

    shapes = [
        (shape.capitalize(), line(colour, linestyle=dash, linewidth=2))
        for shape, (colour, dash) in SHAPES.items()
        if shape in set(edges["shape"])
    ]
    effects = [(f"Effect ±{size}", line(linewidth=thinner * _width(size))) for size in EFFECTS]
    shades = [
        (f"{shade.capitalize()} {value}", line(alpha=_opacity(value, shade), linewidth=2)) for value in SHADES[shade]
    ]
    marks = []
    if "direction" in edges:
        marks += [("Sure direction", line(marker=HEAD, markersize=8, markeredgewidth=0)), ("Unsure direction", line())]
    if "lag" in edges:
        marks.append(("Lag, in rows", line(linestyle="", marker="$1$")))
    if edges["differs"].any():
        marks.append(("Differs between groups", line(HALO, linewidth=6, alpha=0.45)))
    return [shapes, effects, shades, marks]


def _draw_crosstab(ax: Axes, table: Crosstab, response: Any, predictor: Any) -> None:
    """Draw the rows in each pair of levels, coloured by their excess over what independence would give."""
    limit = max(np.abs(table.excess).max(), 3)
    image = ax.imshow(table.excess, cmap="RdBu", norm=TwoSlopeNorm(0, -limit, limit), aspect="auto")
    for (row, column), count in np.ndenumerate(table.counts) if max(table.counts.shape) <= 12 else []:
        ink = "white" if abs(table.excess[row, column]) > 0.6 * limit else "black"
        ax.text(column, row, str(count), ha="center", va="center", size=7, color=ink)
    size = 8 if max(table.counts.shape) <= 12 else 5
    ax.set_xticks(range(len(table.across)), map(plain, short_names(table.across)), rotation=40, ha="right", size=size)
    ax.set_yticks(range(len(table.down)), map(plain, short_names(table.down)), size=size)
    ax.set(xlabel=plain(predictor), ylabel=plain(response))
    ax.figure.colorbar(image, ax=ax, label="Rows beyond independence,\nin standard errors")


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
    if crosstab := curves.crosstab(names.index(response), k):
        _draw_crosstab(ax, crosstab, response, predictor)
        return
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
    positions, ticks = zip(*curves.ticks(k), strict=True)
    ax.set_xticks(
        positions, [plain(short_name(tick, 14)) for tick in ticks], rotation=30 if sum(map(len, ticks)) > 35 else 0
    )
    ax.set_xlabel(plain(predictor) + (f" at lag {lag}" if lag else "") + curves.axis_note(k))
    ax.set_ylabel(f"Partial residual of {plain(response)}\n(normal scores)")
    ax.legend(
        lines,
        [plain(name) for name in groups or ["Fitted curve"]][: len(lines)],
        title=plain(network.settings.get("by", "")),
    )
