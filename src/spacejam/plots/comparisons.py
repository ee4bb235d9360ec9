"""Methods compared across scenarios, from summary.csv."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spacejam.plots.curves import DOT, MARKERS, legend_entries
from spacejam.plots.style import Styles, legend_below, line, log_axis, plain, styled

Z_95 = 1.96
GAPS = {"wspace": 0.08, "hspace": 0.08}
MEASURES = {
    "auprc": "Area under precision-recall",
    "exact_recovery": "Share with the true graph on the path",
    "f1": "F1 at the chosen graph",
}


@styled
def plot_sweep(summary: pd.DataFrame, styles: Styles, title: str) -> Figure:
    """Recovery against the size that is swept, with 95% intervals. If both are, a row for each d."""
    swept, fixed = ("samples", "nodes") if summary["samples"].nunique() > 1 else ("nodes", "samples")
    groups = list(summary.groupby(fixed))
    figure = Figure(figsize=(9, 0.3 + 2.9 * len(groups)))
    figure.suptitle(plain(title))
    for axes, (size, table) in zip(figure.subplots(len(groups), 3, squeeze=False), groups, strict=True):
        share = table["exact_recovery"]
        table = table.assign(exact_recovery_se=np.sqrt(share * (1 - share) / table["replicates"])).sort_values(swept)
        for ax, (measure, label) in zip(axes, MEASURES.items(), strict=True):
            for method, rows in table.groupby("method", sort=False):
                x, y, error = rows[swept], rows[measure], Z_95 * rows[f"{measure}_se"]
                ax.fill_between(x, y - error, y + error, color=styles[method]["color"], alpha=0.15, linewidth=0)
                ax.plot(x, y, marker="o", markersize=3, **line(styles[method]))
            log_axis(ax, table[swept].unique())
            ax.set(xlabel=f"{swept.capitalize()} ({size} {fixed})", ylabel=label, ylim=(-0.02, 1.02))
            ax.tick_params(axis="x", labelsize=8)
            ax.grid(alpha=0.25, linewidth=0.5)
    legend_below(figure, legend_entries(summary, styles), 3)
    return figure


@styled
def plot_leaderboard(
    summary: pd.DataFrame, sachs: pd.DataFrame | None, styles: Styles, titles: dict[str, str]
) -> Figure:
    """A panel for each scenario, with every method's mean and 95% interval. The best mean is filled in."""
    renamed = {"average_precision": "mean", "average_precision_se": "sem"}
    panels = [
        (titles[name], "Average precision", rows.set_index("method").rename(columns=renamed))
        for name, rows in summary.groupby("scenario", sort=False)
    ]
    if sachs is not None:
        size = int(np.quantile(sachs["target_edges"], 0.5, method="lower"))
        rows = sachs[(sachs["transform"] == sachs["transform"].iloc[0]) & (sachs["target_edges"] == size)]
        scores = (rows["correct"] / rows["edges"]).groupby(rows["method"], sort=False)
        table = scores.agg(["mean", "sem"]).assign(failures=scores.size() - scores.count())
        panels.append(("Cell signalling", f"Share correct, at about {size} edges", table))
    methods = list(dict.fromkeys(method for _, _, table in panels for method in table.index))
    columns = min(4, len(panels))
    height = -(-len(panels) // columns)
    figure = Figure(figsize=(1.9 + 2.1 * columns, height * (0.85 + 0.19 * len(methods))))
    axes = figure.subplots(height, columns, sharey=True, squeeze=False, gridspec_kw=GAPS).ravel()
    for ax, (title, measure, table) in zip(axes, panels, strict=False):
        for method, row in table.iterrows():
            y, color = methods.index(method), styles[method]["color"]
            face = color if row["mean"] == table["mean"].max() else "white"
            ax.errorbar(
                row["mean"], y, xerr=Z_95 * row["sem"], color=color, marker="o", markersize=5, markerfacecolor=face
            )
            if row["failures"]:
                ax.text(
                    1,
                    y,
                    f"{row['failures']:.0f} failed",
                    ha="right",
                    va="bottom",
                    size=7,
                    transform=ax.get_yaxis_transform(),
                )
        ax.set_title(plain(title))
        ax.set_xlabel(measure, size=8)
        ax.locator_params(axis="x", nbins=4)
        ax.grid(alpha=0.25, linewidth=0.5)
    axes[0].set_yticks(range(len(methods)), [plain(styles[method]["label"]) for method in methods])
    axes[0].set_ylim(len(methods) - 0.4, -0.6)
    for ax in axes[len(panels) :]:
        ax.set_visible(False)
    figure.supxlabel("Means with 95% intervals; the best mean in each panel is filled", size=8.5)
    return figure


@styled
def plot_accuracy_time(summary: pd.DataFrame, styles: Styles, titles: dict[str, str]) -> Figure:
    """A panel for each scenario: average precision, with its 95% interval, against the time of one path."""
    panels = list(summary[summary["replicates"] > 0].groupby("scenario", sort=False))
    columns = max(1, min(4, len(panels)))
    height = max(1, -(-len(panels) // columns))
    figure = Figure(figsize=(max(4.5, 0.4 + 2.4 * columns), 0.3 + 2.1 * height))
    axes = figure.subplots(height, columns, sharex=True, squeeze=False).ravel()

    def dot(style: dict[str, Any]) -> dict[str, Any]:
        return DOT | {"color": style["color"], "marker": MARKERS[style["linestyle"]], "linestyle": "", "markersize": 7}

    for ax, (name, rows) in zip(axes, panels, strict=False):
        for row in rows.itertuples():
            x, error = max(row.cpu_seconds, 1e-3), Z_95 * row.average_precision_se
            ax.errorbar(x, row.average_precision, error, elinewidth=0.8, **dot(styles[row.method]))
        ax.set(title=plain(titles[name]), xscale="log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(labelbottom=True)
        ax.grid(alpha=0.25, linewidth=0.5)
    for ax in axes[max(1, len(panels)) :]:
        ax.set_visible(False)
    for ax in axes[: len(panels)][-columns:]:
        ax.set_xlabel("CPU seconds for one path")
    figure.supylabel("Average precision", size=9)
    failures = summary.groupby("method", sort=False)["failures"].sum()
    labels = {name: styles[name]["label"] + f" ({count} failed)" * bool(count) for name, count in failures.items()}
    legend_below(figure, {label: dot(styles[name]) for name, label in labels.items()}, 4)
    return figure
