"""Methods compared across scenarios."""

from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from spacejam.core.types import Options
from spacejam.plots.style import Style, Styles, legend_below, plain, styled
from spacejam.study.figures.plots.curves import DOT, MARKERS
from spacejam.study.write.views import OFF_TARGET

GAPS = {"wspace": 0.08, "hspace": 0.08}


class Board(NamedTuple):
    title: str
    label: str  # of the metric
    table: pd.DataFrame  # by method, with the columns mean, low, high, failures, tied and marks


def _errors(row: Any) -> list[list[float]]:
    return [[max(row["mean"] - row["low"], 0)], [max(row["high"] - row["mean"], 0)]]


@styled
def plot_leaderboard(panels: list[Board], styles: Styles, note: str = "") -> Figure:
    """Draw a panel for each ranking, with every method's mean and 95% interval, filled if it is tied."""
    methods = list(dict.fromkeys(method for _, _, table in panels for method in table.index))
    columns = min(4, len(panels))
    height = -(-len(panels) // columns)
    figure = Figure(figsize=(max(1.9 + 2.1 * columns, 5.2), 0.3 + height * (0.85 + 0.19 * len(methods))))
    axes = figure.subplots(height, columns, sharey=True, squeeze=False, gridspec_kw=GAPS).ravel()
    for ax, (title, measure, table) in zip(axes, panels, strict=False):
        for method, row in table.iterrows():
            y, color = methods.index(method), styles[method]["color"]
            face = color if row["tied"] else "white"
            ax.errorbar(row["mean"], y, xerr=_errors(row), color=color, marker="o", markersize=5, markerfacecolor=face)
            if marks := [*row["marks"], *([f"{row['failures']:.0f} failed"] if row["failures"] else [])]:
                is_right = row["mean"] > (table["mean"].min() + table["mean"].max()) / 2  # so its marks go left
                side = {"x": 0.01, "ha": "left"} if is_right else {"x": 1, "ha": "right"}
                ax.text(y=y, s=", ".join(marks), va="bottom", size=7, transform=ax.get_yaxis_transform(), **side)
        ax.set_title(fill(plain(title), 26), size=9)
        ax.set_xlabel(plain(measure), size=8)
        ax.locator_params(axis="x", nbins=4)
        ax.grid(alpha=0.25, linewidth=0.5)
    axes[0].set_yticks(range(len(methods)), [plain(styles[method]["label"]) for method in methods])
    axes[0].set_ylim(len(methods) - 0.4, -0.6)
    for ax in axes[len(panels) :]:
        ax.set_visible(False)
    notes = ["Means with 95% intervals. The first, and those tied with it, are filled."]
    if any("†" in marks for panel in panels for marks in panel.table["marks"]):
        notes.append(OFF_TARGET)
    figure.supxlabel("\n".join(filter(None, [*notes, note])), size=8.5)
    return figure


@styled
def plot_accuracy_time(panels: list[Board], styles: Styles) -> Figure:
    """Draw a panel for each ranking: the score, with its 95% interval, against the column tuned_cpu_seconds."""
    columns = max(1, min(4, len(panels)))
    height = max(1, -(-len(panels) // columns))
    figure = Figure(figsize=(max(4.5, 0.4 + 2.4 * columns), 0.3 + 2.1 * height))
    axes = figure.subplots(height, columns, sharex=True, squeeze=False).ravel()

    def dot(style: Style) -> Options:
        return DOT | {"color": style["color"], "marker": MARKERS[style["linestyle"]], "linestyle": "", "markersize": 7}

    for ax, (title, measure, table) in zip(axes, panels, strict=False):
        for method, row in table.iterrows():
            seconds = max(row["tuned_cpu_seconds"], 1e-3)
            ax.errorbar(seconds, row["mean"], _errors(row), elinewidth=0.8, **dot(styles[method]))
        ax.set_title(fill(plain(title), 28), size=9)
        ax.set(xscale="log", ylabel=plain(measure))
        ax.xaxis.set_major_locator(LogLocator(numticks=4))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.tick_params(labelbottom=True)
        ax.grid(alpha=0.25, linewidth=0.5)
    low, high = np.log10(axes[0].get_xlim())
    axes[0].set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))  # so that there are two ticks to read
    for ax in axes[max(1, len(panels)) :]:
        ax.set_visible(False)
    for ax in axes[: len(panels)][-columns:]:
        ax.set_xlabel("CPU seconds, with tuning")
    failures = pd.concat([panel.table["failures"] for panel in panels]).groupby(level=0, sort=False).sum()
    labels = {name: styles[name]["label"] + (f" ({count} failed)" if count else "") for name, count in failures.items()}
    legend_below(figure, {label: dot(styles[name]) for name, label in labels.items()}, 4)
    return figure
