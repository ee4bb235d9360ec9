"""Metrics against a key that a study sweeps."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from spacejam.core.types import Options
from spacejam.plots.style import Style, Styles, legend_below, line, log_axis, plain, styled
from spacejam.study.figures.plots.curves import MARKERS
from spacejam.study.figures.styles import SIZES

LOG_AXIS_FROM = 20  # the ratio of the largest value to the smallest
COLUMN, PAGE = 3.4, 7.0  # a journal's widths, in inches
NOTE = "Means with 95% intervals"


class Panel(NamedTuple):
    title: str
    key: str
    label: str  # of the metric
    points: pd.DataFrame  # with the columns line, value, mean, low and high
    floor: float | None = None  # makes the metric's axis logarithmic, and is where smaller values are drawn


@styled
def plot_rows(rows: list[list[Panel]], styles: Styles, scored_against: str) -> Figure:
    """Draw a row of panels for each sweep, under the title of its first."""
    figure = Figure(figsize=(9, 0.2 + 2.35 * len(rows)))
    grid = figure.add_gridspec(len(rows), 3)
    for index, panels in enumerate(rows):
        for column, panel in enumerate(panels):
            ax = figure.add_subplot(grid[index, column])
            _draw(ax, panel, styles)
            ax.set_title(plain(panel.title) if column == 0 else "", loc="left")
    note = f"{NOTE}. {scored_against} A method that chooses no graph of its own has no F1."
    legend_below(figure, _entries(styles), 3, note)
    return figure


@styled
def plot_panels(panels: list[Panel], styles: Styles, ax: Axes | None = None, warning: str = "") -> Figure:
    """Draw panels of one metric on a shared axis: one at a column's width, and more at a page's."""
    if ax is not None:
        _draw(ax, panels[0], styles)
        ax.legend(fontsize=7)
        return ax.figure.figure  # the whole figure, also if `ax` is in a subfigure
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    height = -(-len(panels) // columns)
    figure = Figure(figsize=(COLUMN if len(panels) == 1 else PAGE, 0.35 + 2.2 * height))
    first = None
    for index, panel in enumerate(panels):
        own = figure.add_subplot(height, columns, index + 1, sharey=first)
        first = first or own
        _draw(own, panel, styles)
        own.set_title(plain(panel.title), size=9, wrap=True)
        own.yaxis.label.set_visible(index % columns == 0)
    legend_below(figure, _entries(styles), 4, f"{NOTE}.\n{warning}".strip())
    return figure


def _look(style: Style) -> Options:
    return line(style) | {"marker": MARKERS[style["linestyle"]], "markersize": 3.5}


def _entries(styles: Styles) -> dict[str, Options]:
    entries: dict[str, Options] = {}
    for name, style in styles.items():
        label = style["label"]
        entries[f"{label} [{name}]" if label in entries else label] = _look(style)
    return entries


def _draw(ax: Axes, panel: Panel, styles: Styles) -> None:
    positions = _set_axis(ax, list(dict.fromkeys(panel.points["value"])), panel.key in SIZES)
    lines = panel.points.groupby("line", sort=False)
    for order, (name, points) in enumerate(lines):
        x = [positions[value] for value in points["value"]]
        mean, low, high = (
            points[column].to_numpy(float).clip(panel.floor or -np.inf) for column in ("mean", "low", "high")
        )
        if panel.floor:  # Student's interval can reach 0, which a log axis cannot
            low = np.maximum(low, mean / 10)
        style = styles[str(name)]
        ax.fill_between(x, low, high, color=style["color"], alpha=0.15, linewidth=0)
        ax.plot(x, mean, label=plain(style["label"]), zorder=3 - order / len(lines), **_look(style))
    if panel.floor:
        _log_scale(ax, panel.points["mean"].clip(panel.floor))
    elif not panel.points["mean"].max() > panel.points["mean"].min():  # as for a share that is always 0
        ax.update_datalim([(1, 0), (1, 1)], updatex=False)
        ax.autoscale_view()
    ax.set(xlabel=plain(SIZES.get(panel.key, panel.key)), ylabel=plain(panel.label))
    ax.grid(alpha=0.25, linewidth=0.5)


def _log_scale(ax: Axes, means: pd.Series) -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1,) if means.max() > 100 * means.min() else (1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())


def _set_axis(ax: Axes, values: list[Any], is_size: bool) -> dict[Any, float]:
    """Return each value's position: its number if all are numbers in order, and else its index in the list."""
    is_numeric = bool(values) and not any(isinstance(value, str) for value in values)
    if is_numeric and values in (sorted(values), sorted(values, reverse=True)):
        if min(values) > 0 and (is_size or max(values) >= LOG_AXIS_FROM * min(values)):
            log_axis(ax, values)
        else:
            ax.set_xticks(values, [f"{value:g}" for value in values])
        if len(values) > 5:
            ax.tick_params(axis="x", labelsize=7)
        return {value: value for value in values}
    labels = [plain(value) for value in values]
    is_crowded = sum(map(len, labels)) > 30
    ax.set_xticks(range(len(values)), labels, rotation=30 * is_crowded, ha="right" if is_crowded else "center")
    ax.set_xlim(-0.3, max(len(values), 1) - 0.7)
    return {value: index for index, value in enumerate(values)}
