"""The long table, with a value for each method, replicate and metric, and the one function that averages it.

Every score that a study shows, in any file or figure, is a view of these.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from spacejam.study.data.data_set import DataSet
from spacejam.study.data.gaussian import LOSSES
from spacejam.study.score.counts import Scores
from spacejam.study.score.evaluation import Evaluation, Fit
from spacejam.study.score.intervals import known, mean_interval, median_interval, share_interval, standard_error
from spacejam.study.score.metrics import METRICS, Metric


def long_table(
    scores: dict[str, Scores], truths: dict[int, DataSet], truth_kind: str | None, metrics: dict[str, Metric]
) -> pd.DataFrame:
    """Return the columns method, replicate, metric, value and failed.

    Under a metric that can rank, a fit that failed or has no value takes the worst possible one. A method that has no
    value on any data set, as for want of a rule of selection, has no rows for that metric.
    """
    numbers, names = np.array(list(truths)), np.array(list(metrics))
    can_rank = np.array([metric.ranks for metric in metrics.values()])
    worst = {
        directed: np.array([_worst_values(data, directed, truth_kind, metrics) for data in truths.values()])
        for directed in {own.metadata["directed"] for own in scores.values()}
    }
    parts = []
    for method, own in scores.items():
        measures = [own.metadata["measures"].get(str(number), {}) for number in numbers]
        metric_errors = [own.metadata["metric_errors"].get(str(number), {}) for number in numbers]
        values = np.array([[found.get(name, np.nan) for name in metrics] for found in measures], float)
        failed = np.array([[name in errors for name in metrics] for errors in metric_errors])
        has_metric = (~np.isnan(values) | failed).any(axis=0) | (not len(own.replicates))
        failed[~np.isin(numbers, own.replicates)] = True
        otherwise = worst[own.metadata["directed"]]
        values = np.where(np.isnan(values) | (can_rank & np.isnan(otherwise)), otherwise, values)
        rows, columns = np.nonzero(has_metric & (failed | ~np.isnan(values)))
        cells = {"value": values[rows, columns], "failed": failed[rows, columns]}
        parts.append(pd.DataFrame({"method": method, "replicate": numbers[rows], "metric": names[columns], **cells}))
    return pd.concat(parts, ignore_index=True)


def _worst_values(data: DataSet, directed: bool, truth_kind: str | None, metrics: dict[str, Metric]) -> list[float]:
    """Return what a failure takes under each metric. One of ours applies to a data set if the empty graph has it."""
    has_directions = data.arrows is not None or len(data.dag) > 0  # a directed method may have failed for want of them
    losses = {} if data.partial_correlations is None else dict.fromkeys(LOSSES, math.inf)
    empty = Evaluation(Fit.empty(directed and has_directions), data, truth_kind, losses)
    return [
        metric.worst(empty) if metric.ranks and not (name in METRICS and math.isnan(metric.compute(empty))) else np.nan
        for name, metric in metrics.items()
    ]


def means(table: pd.DataFrame, metrics: dict[str, Metric], has_intervals: bool = True) -> pd.DataFrame:
    """Return a row for each method and metric: mean, se, the 95% limits low and high, replicates and failures."""
    values, failed = table["value"].to_numpy(), table["failed"].to_numpy()
    indices: Any = table.groupby(["method", "metric"]).indices
    rows = []
    for method in table["method"].unique():
        for name, metric in metrics.items():
            if (method, name) in indices and len(own := known(values[indices[method, name]])):
                mean, *spread = _estimate(own, metric)
                spread = spread if has_intervals else [np.nan] * 3
                rows.append([method, name, mean, *spread, len(own), failed[indices[method, name]].sum()])
    return pd.DataFrame(rows, columns=["method", "metric", "mean", "se", "low", "high", "replicates", "failures"])


def _estimate(values: np.ndarray, metric: Metric) -> tuple[float, float, float, float]:
    least, most = metric.limits
    if metric.is_cost:
        return float(np.median(values)), np.nan, *median_interval(values)
    if np.isinf(values).any():
        return float(values.mean()), np.nan, np.nan, np.nan
    mean, low, high = mean_interval(values)
    if metric.ranks and most < np.inf and len(values) > 1 and np.isin(values, metric.limits).all():
        low, high = least + (most - least) * np.array(share_interval(int(sum(values == most)), len(values)))
    return mean, standard_error(values), np.maximum(low, least), np.minimum(high, most)
