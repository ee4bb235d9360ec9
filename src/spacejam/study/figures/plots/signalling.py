"""The paper's Figures 1 and 3."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from spacejam.core.types import Options
from spacejam.plots.style import BLUE, GREY, RED, Styles, legend_below, plain, styled
from spacejam.study.records import SignallingGraph

RING = ["PKC", "Raf", "Mek", "Erk", "Akt", "PKA", "Jnk", "P38", "PIP3", "PIP2", "Plcg"]
ANGLES = np.pi / 2 - 2 * np.pi * np.arange(len(RING)) / len(RING)
POSITIONS = dict(zip(RING, zip(np.cos(ANGLES), np.sin(ANGLES), strict=True), strict=True))
MARKS: dict[str, Options] = {
    "In the reference graph": {"color": BLUE},
    "Not in the reference graph": {"color": RED, "linestyle": "--"},
}


@styled
def plot_nonlinearity(scores: pd.DataFrame, tests: dict[str, float]) -> Figure:
    figure = Figure(figsize=(9, 2.9))
    axes = figure.subplots(1, 4)
    pairs = [("PKC", "P38"), ("PKC", "Jnk"), ("Jnk", "P38"), ("Jnk", "partial")]
    for ax, letter, (x, y) in zip(axes, "abcd", pairs, strict=True):
        ax.scatter(scores[x], scores[y], s=5, color=GREY, alpha=0.5, linewidths=0)
        ax.set(xlabel=x, ylabel="Partial residual of P38" if y == "partial" else y)
        ax.set_title(f"({letter})", loc="left")
    grid = np.linspace(scores["Jnk"].min(), scores["Jnk"].max(), 100)
    for degree, label, style in ((1, "Linear", {"color": BLUE, "linestyle": "--"}), (2, "Quadratic", {"color": RED})):
        axes[3].plot(grid, np.polyval(np.polyfit(scores["Jnk"], scores["partial"], degree), grid), label=label, **style)
    axes[3].set_ylim(top=3.9)  # room for the legend
    axes[3].legend(loc="upper right", borderaxespad=0)
    figure.supxlabel(
        f"Normal scores of {len(scores)} cells. P38 on PKC and Jnk: normality of the residuals (Shapiro-Wilk), "
        f"p = {tests['normality']:.1e}; quadratic terms, p = {tests['quadratic']:.1e}.",
        size=8.5,
    )
    return figure


@styled
def plot_networks(reference: list[tuple[str, str]], graphs: dict[str, list[SignallingGraph]], styles: Styles) -> Figure:
    """The reference graph, beside a column for each method and a row for each size."""
    sizes, truth = len(next(iter(graphs.values()))), set(map(frozenset, reference))
    figure = Figure(figsize=(2.3 * (len(graphs) + 1), 2.45 * sizes + 0.2))
    grid = figure.add_gridspec(sizes, len(graphs) + 1)
    ax = figure.add_subplot(grid[sizes // 2, 0])
    boxes = _draw_proteins(ax)
    # Arrows are drawn after the labels, whose boxes have no size until then.
    arrow: Options = {"arrowstyle": "-|>", "mutation_scale": 9, "shrinkA": 0, "shrinkB": 1, "zorder": 4}
    for a, b in reference:
        ends = POSITIONS[a], POSITIONS[b]
        ax.add_patch(FancyArrowPatch(*ends, patchA=boxes[a], patchB=boxes[b], color="black", linewidth=0.9, **arrow))
    ax.set_title(f"Sachs et al. (2005)\n{len(reference)} edges", size=9)
    for column, (method, records) in enumerate(graphs.items(), 1):
        for row, record in enumerate(records):
            ax = figure.add_subplot(grid[row, column])
            right = [edge for edge in record["graph"] if frozenset(edge) in truth]
            wrong = [edge for edge in record["graph"] if edge not in right]
            for edges, style in zip((right, wrong), MARKS.values(), strict=True):
                lines = [[POSITIONS[a], POSITIONS[b]] for a, b in edges]
                ax.add_collection(LineCollection(lines, linewidths=1.1, zorder=1, **style))
            _draw_proteins(ax)
            size, target = len(record["graph"]), record["target_edges"]
            counts = f"{len(right)} correct of {size}" + (f" ({target} sought)" if size != target else "")
            heading = f"{plain(styles[method]['label'])}\n" if row == 0 else ""
            ax.set_title(heading + ("failed" if record["error"] else counts), size=9)
    legend_below(figure, MARKS, 2)
    return figure


def _draw_proteins(ax: Axes) -> dict[str, Any]:
    """Draw the names in boxes on a ring. Return the boxes, at which arrows stop."""
    ax.set(xlim=(-1.22, 1.22), ylim=(-1.15, 1.15), aspect="equal")
    ax.set_axis_off()
    box = {"boxstyle": "round,pad=0.18", "facecolor": "white", "edgecolor": "#555555", "linewidth": 0.6}
    return {
        name: ax.text(x, y, name, ha="center", va="center", size=6.5, bbox=box).get_bbox_patch()
        for name, (x, y) in POSITIONS.items()
    }
