"""Scores against a key that a config varies."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spacejam.plots.curves import MARKERS, legend_entries
from spacejam.plots.style import Styles, legend_below, line, log_axis, plain, styled

MEASURES = {
    "average_precision": "Average precision",
    "f1": "F1 of the chosen graph",
    "false_share": "Share of chosen edges false",
}
LOG_AXIS_FROM = 20  # the ratio of the largest value to the smallest


@styled
def plot_varied(summary: pd.DataFrame, rows: list[dict[str, Any]], styles: Styles) -> Figure:
    """Draw three panels for each of `rows`, which has a title, a key, and the scenario and method of each point."""
    figure = Figure(figsize=(9, 0.2 + 2.35 * len(rows)))
    tables = [pd.DataFrame(row["points"], dtype=object).merge(summary, on=["scenario", "method"]) for row in rows]
    for axes, row, table in zip(figure.subplots(len(rows), 3, squeeze=False), rows, tables, strict=True):
        axes[1].set_title(plain(row["title"]))
        for ax, (measure, label) in zip(axes, MEASURES.items(), strict=True):
            places = _set_axis(ax, list(dict.fromkeys(table["value"])))
            for name, points in list(table.groupby("line", sort=False))[::-1]:  # the first method is drawn on top
                _draw_line(ax, [places[value] for value in points["value"]], points, measure, styles[name])
            ax.set(xlabel=plain(row["key"]), ylabel=label, ylim=(-0.02, 1.02))
            ax.grid(alpha=0.25, linewidth=0.5)
    by_line = pd.concat(tables).assign(method=lambda table: table["line"])
    entries = legend_entries(by_line, styles, dotted=styles, by_panel=False)
    note = "Bands are one standard error. A method that chooses no graph of its own is only in the first column."
    legend_below(figure, entries, 3, note)
    return figure


def _set_axis(ax: Axes, values: list[Any]) -> dict[Any, float]:
    """Return each value's place: its number if all are numbers in order, and else its place in the list."""
    is_numeric = not any(isinstance(value, str) for value in values)
    if is_numeric and values in (sorted(values), sorted(values, reverse=True)):
        if min(values) > 0 and max(values) >= LOG_AXIS_FROM * min(values):
            log_axis(ax, values)
        else:
            ax.set_xticks(values, [f"{value:g}" for value in values])
        return {value: value for value in values}
    labels = [plain(value) for value in values]
    is_crowded = sum(map(len, labels)) > 30
    ax.set_xticks(range(len(values)), labels, rotation=30 * is_crowded, ha="right" if is_crowded else "center")
    ax.set_xlim(-0.3, len(values) - 0.7)
    return {value: place for place, value in enumerate(values)}


def _draw_line(ax: Axes, x: list[float], points: pd.DataFrame, measure: str, style: dict[str, Any]) -> None:
    y = points[measure].to_numpy(float)
    error = np.nan_to_num(points[f"{measure}_se"].to_numpy(float))
    ax.fill_between(x, y - error, y + error, color=style["color"], alpha=0.15, linewidth=0)
    ax.plot(x, y, marker=MARKERS[style["linestyle"]], markersize=3.5, **line(style))
