"""Where each method errs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spacejam.plots.style import Styles, plain, styled

KINDS = {  # each with its label, colour and hatching
    "missed_edges": ("Missed", "#0072B2", ""),
    "indirect_edges": ("Extra, two steps apart", "#F0C571", "////"),
    "distant_edges": ("Extra, further apart", "#D55E00", ""),
    "reversed_edges": ("Reversed", "#009E73", "xxxx"),
    "undecided_edges": ("Line for arrow, or arrow for line", "#BBBBBB", ""),
}


@styled
def plot_mistakes(summary: pd.DataFrame, styles: Styles, title: str, scored_against: str) -> Figure:
    """Draw a bar for each method of one scenario, in which the mean numbers of its mistakes are stacked."""
    table = summary.assign(distant_edges=summary["extra_edges"] - summary["indirect_edges"])
    figure = Figure(figsize=(7, 1.55 + 0.24 * len(table)))
    ax = figure.subplots()
    left = np.zeros(len(table))
    for kind, (label, color, hatch) in KINDS.items():
        if table[kind].notna().any():
            counts = table[kind].fillna(0).to_numpy()
            ax.barh(range(len(table)), counts, 0.7, left, label=label, color=color, hatch=hatch, edgecolor="white")
            left += counts
    labels = [
        plain(styles[row.method]["label"])
        + (" *" if row.replicates and pd.isna(row.f1) else "")
        + (f" ({row.failures} failed)" if row.failures else "")
        for row in table.itertuples()
    ]
    ax.set_yticks(range(len(table)), labels)
    ax.set(
        title=plain(title), xlabel=f"Mistakes of the chosen graph (mean over the fits that worked).\n{scored_against}"
    )
    ax.set(xlim=(0, 1.03 * max(left.max(), 1)), ylim=(len(table) - 0.4, -0.6))
    ax.grid(axis="x", alpha=0.25, linewidth=0.5)
    if ax.containers:
        is_starred = (table["f1"].isna() & (table["replicates"] > 0)).any()
        note = "* It chooses no graph, so it is cut at about as many edges as are true." if is_starred else None
        figure.legend(loc="outside lower center", ncols=3, title=note, title_fontsize=8)
    return figure
