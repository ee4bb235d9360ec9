"""What figures show of a metric: its means with their intervals, and labels that say what a reader must know."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import series
from spacejam.plots.style import Style, Styles
from spacejam.study.score.metrics import METRICS
from spacejam.study.write import views

LABELS = {name: metric.label for name, metric in METRICS.items()} | {
    "false_share": "Share of chosen edges false",
    "auprc": "Area under precision-recall",  # which only runs up to 0.4.0 have
}
FLOORS = {"cpu_seconds": 1e-4, "peak_mb": 0.1}  # the least that can be measured


def estimates(summary: pd.DataFrame, metrics: pd.DataFrame | None, name: str) -> pd.DataFrame:
    """Return the summary with the columns mean, low and high: from metrics.csv, or else from the summary's own."""
    if metrics is not None and (metrics["metric"] == name).any():
        rows = metrics.loc[metrics["metric"] == name, ["scenario", "method", "mean", "low", "high"]]
        return summary.merge(rows.replace([-np.inf, np.inf], np.nan), how="left", on=["scenario", "method"])
    from scipy.special import stdtrit

    mean, count = summary.get(name, np.nan * summary["replicates"]), summary["replicates"]
    error = summary.get(f"{name}_se", np.nan)
    half_width = stdtrit((count - 1).clip(lower=1), 0.975) * error
    limits = (0, 1) if name in ("false_share", "auprc") else (None, None)
    return summary.assign(mean=mean, low=(mean - half_width).clip(*limits), high=(mean + half_width).clip(*limits))


def annotated(style: Style, rows: pd.DataFrame, shows_cost: bool) -> Style:
    """Add to a line's label the failures among its rows of the summary, and whether another machine timed it."""
    points = int(np.sum(rows.get("failed_points", 0)))
    is_included = "included_from" in rows and rows["included_from"].notna().any()
    notes = {
        f"{rows['failures'].sum()} failed": rows["failures"].any(),
        f"{points} failed points": points,
        "timed on another machine": shows_cost and is_included,
    }
    return style | {"label": style["label"] + "".join(f" ({note})" for note, holds in notes.items() if holds)}


def with_marks(styles: Styles, summary: pd.DataFrame) -> Styles:
    """Add to each method's label what must stand beside its scores in any of those rows."""
    marks: dict[str, dict[str, None]] = {name: {} for name in styles}
    records: list[Any] = summary.to_dict("records")
    for row in records:
        marks[row["method"]] |= dict.fromkeys(views.marks(row, styles[row["method"]]["label"]))
    return {
        name: style | {"label": style["label"] + "".join(f" ({mark})" for mark in marks[name])}
        for name, style in styles.items()
    }


def scored_against(summary: pd.DataFrame) -> str:
    """Name the graphs that those rows are scored against, for a legend. A run up to 0.4.0 did not record them."""
    graphs = [views.GRAPHS[name] for name in dict.fromkeys(summary.get("scored_graph", ())) if name in views.GRAPHS]
    return f"Scored against {series(graphs, 'or')}." if graphs else ""
