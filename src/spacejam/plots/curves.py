"""Curves averaged over replicates, from curves.csv and summary.csv.

The summary also has `plotted_false_edges`, where the axis ends, and `against`, the name of the graph that is scored.
"""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spacejam.plots.style import Styles, legend_below, line, plain, styled

DOT: dict[str, Any] = {"markersize": 5.5, "markeredgecolor": "white", "markeredgewidth": 0.5}
MARKERS = {"-": "o", "--": "s", ":": "^", "-.": "D"}  # so that methods of one colour keep their dots apart
Draw = Callable[[Axes, pd.DataFrame, Any, dict[str, Any]], None]


@styled
def plot_curves(curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str]) -> Figure:
    """Correct against incorrect edges, with bands of one standard error and a dot at BIC's mean choice."""
    limits: dict[Axes, float] = {}  # a single graph stays in sight, however many false edges it has

    def draw(ax: Axes, curve: pd.DataFrame, row: Any, style: dict[str, Any]) -> None:
        x, y, error = curve["false_edges"], curve["true_edges"], curve["true_edges_se"]
        ax.fill_between(x, y - error, y + error, color=style["color"], alpha=0.25, linewidth=0)
        ax.plot(x, y, **line(style))
        ax.plot(row.bic_false_edges, row.bic_true_edges, zorder=3, **_dotted(style))
        if is_point := _is_one_graph(row):
            ax.errorbar(x, y, error, curve["false_edges_se"], elinewidth=0.8, **_point(style))
        limits[ax] = max(limits.get(ax, 0), row.plotted_false_edges, 1.05 * x.max() * is_point)
        ax.set_xlim(0, limits[ax])

    figure = _panels(curves, summary, styles, titles, draw)
    with_bic = set(summary["method"][summary["bic_edges"].notna()])
    note = "Dots mark the mean choice of BIC. " * bool(with_bic) + "Bands are one standard error."
    legend_below(figure, legend_entries(summary, styles, with_bic), 3, note)
    for ax in figure.axes:
        ax.set(xlabel="Incorrect edges", ylim=(0, max(ax.get_ylim()[1], 1)))
    figure.axes[0].set_ylabel("Correct edges")
    return figure


@styled
def plot_precision_recall(
    curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str]
) -> Figure:
    def draw(ax: Axes, curve: pd.DataFrame, row: Any, style: dict[str, Any]) -> None:
        if _is_one_graph(row):
            ax.plot(curve["recall"], curve["precision"].fillna(0), **_point(style))
            return
        curve = curve[curve["true_edges"] + curve["false_edges"] >= 1]  # below that, precision is noise
        ax.plot(curve["recall"], curve["precision"], **line(style))

    figure = _panels(curves, summary, styles, titles, draw)
    legend_below(figure, legend_entries(summary, styles), 3)
    for ax in figure.axes:
        ax.set(xlabel="Recall", xlim=(0, 1.01), ylim=(0, 1.02))
    figure.axes[0].set_ylabel("Precision")
    return figure


def _panels(curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str], draw: Draw) -> Figure:
    """Directed methods are scored against another graph, so they get a panel of their own."""
    groups = list(summary.groupby(["scenario", "directed"], sort=False))
    figure = Figure(figsize=(7.6 if len(groups) > 1 else 5.2, 4.2))
    axes = figure.subplots(1, max(1, len(groups)), sharey=True, squeeze=False)[0]
    axes[0].set_title("No method of this kind was run")
    for ax, ((scenario, _), rows) in zip(axes, groups, strict=False):
        count = int((rows["replicates"] + rows["failures"]).max())
        sets = f"{count} data set{'' if count == 1 else 's'}"
        ax.set_title(plain(f"{titles[scenario]}\n{sets}, scored against {rows['against'].iloc[0]}"), size=9.5)
        ax.grid(alpha=0.25, linewidth=0.5)
        for row in rows[rows["replicates"] > 0][::-1].itertuples():  # the first method is drawn on top
            draw(
                ax, curves[(curves["scenario"] == scenario) & (curves["method"] == row.method)], row, styles[row.method]
            )
    return figure


def _is_one_graph(row: Any) -> bool:
    return getattr(row, "returns", "path") == "graph"


def _point(style: dict[str, Any]) -> dict[str, Any]:
    """Return the look of a method's single graph: larger than a dot on a curve, and whole even on an axis."""
    return _dotted(style) | {
        "linestyle": "",
        "markersize": 8,
        "markeredgecolor": "black",
        "zorder": 4,
        "clip_on": False,
    }


def _dotted(style: dict[str, Any]) -> dict[str, Any]:
    return line(style) | DOT | {"marker": MARKERS[style["linestyle"]]}


def legend_entries(summary: pd.DataFrame, styles: Styles, dotted: Collection[str] = ()) -> Styles:
    """Return each method's look by its label, which also gives its failures and a single graph's F1."""
    entries = {}
    for method, rows in summary.groupby("method", sort=False):
        label = styles[method]["label"]
        label += f" [{method}]" if label in entries else ""
        is_point = _is_one_graph(rows.iloc[0])
        if is_point and rows["f1"].notna().any():
            label += f" (F1 {'; '.join(f'{f1:.2f}' for f1 in rows['f1'])})"
        if rows["failures"].any():
            counts = (f"{row.replicates} of {row.replicates + row.failures}" for row in rows.itertuples())
            label += f" ({'; '.join(counts)} replicates)"
        if points := int(np.sum(rows.get("failed_points", 0))):
            label += f" ({points} failed points)"
        entries[label] = (_point if is_point else _dotted if method in dotted else line)(styles[method])
    return entries
