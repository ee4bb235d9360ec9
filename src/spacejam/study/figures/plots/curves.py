"""Curves averaged over replicates, from curves.csv and summary.csv.

The summary also has `plotted_false_edges`, where the axis ends, and `against`, the name of the graph that is scored.
"""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spacejam.core.errors import counted
from spacejam.core.types import Options
from spacejam.plots.style import Style, Styles, legend_below, line, plain, styled

DOT: Options = {"markersize": 5.5, "markeredgecolor": "white", "markeredgewidth": 0.5}
MARKERS = {"-": "o", "--": "s", ":": "^", "-.": "D"}  # so that methods of one colour keep their dots apart
Draw = Callable[[Axes, pd.DataFrame, Any, Style], None]


@styled
def plot_curves(curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str]) -> Figure:
    """Correct against incorrect edges, with bands of one standard error and a dot at the mean chosen graph."""
    beyond: dict[str, list[float]] = {}  # by method, the false edges of a dot that lies past its axis

    def draw(ax: Axes, curve: pd.DataFrame, row: Any, style: Style) -> None:
        x, y, error = curve["false_edges"], curve["true_edges"], curve["true_edges_se"]
        ax.set_xlim(0, end := row.plotted_false_edges)
        in_sight = np.fmin.accumulate(x.to_numpy()[::-1])[::-1] <= end
        shown = slice(in_sight.sum() + 1)  # the rest would only stretch the other axis
        x, y, error = x.iloc[shown], y.iloc[shown], error.iloc[shown]
        ax.fill_between(x, y - error, y + error, color=style["color"], alpha=0.25, linewidth=0)
        ax.plot(x, y, **line(style))
        is_point = _is_point(curve)
        false, true = (x.mean(), y.mean()) if is_point else (row.chosen_false_edges, row.chosen_true_edges)
        look = _point(style) if is_point else _dotted(style) | {"zorder": 3, "clip_on": False}
        if false > end:  # it must stay in sight, and not squeeze all the others
            beyond.setdefault(row.method, []).append(false)
            look.update(marker=">", markersize=7)
            ax.plot(end, true, **look)
        elif is_point:
            ax.errorbar(false, true, error.mean(), curve["false_edges_se"].mean(), elinewidth=0.8, **look)
        else:
            ax.plot(false, true, **look)

    figure = _panels(curves, summary, styles, titles, draw)
    far = {method: f" (▶ at {'; '.join(f'{own:.0f}' for own in false)})" for method, false in beyond.items()}
    styles = {method: style | {"label": style["label"] + far.get(method, "")} for method, style in styles.items()}
    dotted = set(summary["method"][summary["chosen_true_edges"].notna()])
    note = "A dot is the mean of a method's chosen graphs. " if dotted else ""
    legend_below(figure, legend_entries(curves, summary, styles, dotted), 3, f"{note}Bands are one standard error.")
    for ax in figure.axes:
        ax.set(xlabel="Incorrect edges", ylim=(0, max(ax.get_ylim()[1], 1)))
    figure.axes[0].set_ylabel("Correct edges")
    return figure


@styled
def plot_precision_recall(
    curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str]
) -> Figure:
    def draw(ax: Axes, curve: pd.DataFrame, row: Any, style: Style) -> None:
        if _is_point(curve):
            ax.plot(curve["recall"], curve["precision"].fillna(0), **_point(style))
            return
        curve = curve[curve["true_edges"] + curve["false_edges"] >= 1]  # below that, precision is noise
        ax.plot(curve["recall"], curve["precision"], **line(style))

    figure = _panels(curves, summary, styles, titles, draw)
    legend_below(figure, legend_entries(curves, summary, styles), 3)
    for ax in figure.axes:
        ax.set(xlabel="Recall", xlim=(0, 1.01), ylim=(0, 1.02))
    figure.axes[0].set_ylabel("Precision")
    return figure


def _panels(curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, titles: dict[str, str], draw: Draw) -> Figure:
    """Directed methods are scored against another graph, so they get a panel of their own."""
    groups = list(summary.groupby(["scenario", "directed"], sort=False))
    figure = Figure(figsize=(7.6 if len(groups) > 1 else 5.2, 4.2))
    axes = figure.subplots(1, max(1, len(groups)), sharey=True, squeeze=False)[0]
    axes[0].set_title("No fit of this kind of method succeeded")
    for ax, ((scenario, _), rows) in zip(axes, groups, strict=False):
        count = int((rows["replicates"] + rows["failures"]).max())
        sets = counted(count, "data set")
        ax.set_title(plain(f"{titles[scenario]}\n{sets}, scored against {rows['against'].iloc[0]}"), size=9.5)
        ax.grid(alpha=0.25, linewidth=0.5)
        for row in rows[rows["replicates"] > 0][::-1].itertuples():  # the first method is drawn on top
            draw(
                ax, curves[(curves["scenario"] == scenario) & (curves["method"] == row.method)], row, styles[row.method]
            )
    return figure


def _is_point(curve: pd.DataFrame) -> bool:
    """Say whether a curve never moves, as that of a single graph or a single alpha does not."""
    return len(curve[["true_edges", "false_edges"]].dropna().drop_duplicates()) == 1


def _point(style: Style) -> Options:
    """Return the look of a method's single graph: larger than a dot on a curve, and whole even on an axis."""
    return _dotted(style) | {
        "linestyle": "",
        "markersize": 8,
        "markeredgecolor": "black",
        "zorder": 4,
        "clip_on": False,
    }


def _dotted(style: Style) -> Options:
    return line(style) | DOT | {"marker": MARKERS[style["linestyle"]]}


def legend_entries(
    curves: pd.DataFrame, summary: pd.DataFrame, styles: Styles, dotted: Collection[str] = ()
) -> dict[str, Options]:
    """Return each method's look by its label, which also gives its failures and a single graph's F1."""
    entries = {}
    for method, rows in summary.groupby("method", sort=False):
        label = styles[method]["label"]
        label += f" [{method}]" if label in entries else ""
        own = curves[(curves["method"] == method) & curves["scenario"].isin(rows["scenario"])]
        is_point = len(own) > 0 and all(_is_point(curve) for _, curve in own.groupby("scenario"))
        if is_point and rows["f1"].notna().any():
            label += f" (F1 {'; '.join(f'{f1:.2f}' for f1 in rows['f1'])})"
        if rows["failures"].any():
            counts = (f"{row.replicates} of {row.replicates + row.failures}" for row in rows.itertuples())
            label += f" ({'; '.join(counts)} replicates)"
        if points := int(np.sum(rows.get("failed_points", 0))):
            label += f" ({points} failed points)"
        entries[label] = (_point if is_point else _dotted if method in dotted else line)(styles[method])
    return entries
