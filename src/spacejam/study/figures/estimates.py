"""What figures show of a metric: its means with their intervals, and labels that say what a reader must know."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.study.score.metrics import METRICS

LABELS = {name: metric.label for name, metric in METRICS.items()} | {
    "false_share": "Share of chosen edges false",
    "exact_recovery": "Exact recovery on the path",
    "auprc": "Area under precision-recall",
}
FLOORS = {"cpu_seconds": 1e-4, "peak_mb": 0.1}  # the least that can be measured


def estimates(summary: pd.DataFrame, metrics: pd.DataFrame | None, name: str) -> pd.DataFrame:
    """Return the summary with the columns mean, low and high: from metrics.csv, or else from the summary's own."""
    if metrics is not None and (metrics["metric"] == name).any():
        rows = metrics.loc[metrics["metric"] == name, ["scenario", "method", "mean", "low", "high"]]
        return summary.merge(rows, how="left", on=["scenario", "method"])
    from scipy.special import stdtrit

    mean, count = summary[name], summary["replicates"]
    error = summary.get(f"{name}_se", np.nan)
    if name == "exact_recovery":  # a failed fit has not recovered it
        count = count + summary["failures"]
        mean = mean.fillna(0) * summary["replicates"] / count
        error = np.sqrt(mean * (1 - mean) / (count - 1))
    half_width = stdtrit((count - 1).clip(lower=1), 0.975) * error
    limits = (0, 1) if name in ("exact_recovery", "false_share", "auprc") else (None, None)
    return summary.assign(mean=mean, low=(mean - half_width).clip(*limits), high=(mean + half_width).clip(*limits))


def annotated(style: dict[str, Any], rows: pd.DataFrame, shows_cost: bool) -> dict[str, Any]:
    """Add to a line's label the failures among its rows of the summary, and whether another machine timed it."""
    points = int(np.sum(rows.get("failed_points", 0)))
    is_included = "included_from" in rows and rows["included_from"].notna().any()
    notes = {
        f"{rows['failures'].sum()} failed": rows["failures"].any(),
        f"{points} failed points": points,
        "timed on another machine": shows_cost and is_included,
    }
    return style | {"label": style["label"] + "".join(f" ({note})" for note, holds in notes.items() if holds)}


def with_told_order(styles: dict[str, dict[str, Any]], summary: pd.DataFrame) -> dict[str, dict[str, Any]]:
    told = set(summary["method"][summary["told_order"].eq(True)]) if "told_order" in summary else set()
    return {
        name: style | {"label": style["label"] + " (told the order)" * (name in told)} for name, style in styles.items()
    }
