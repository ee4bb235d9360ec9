"""The estimates in which failures count: each metric's mean, the ranking, and the difference of every pair."""

from itertools import combinations
from typing import Any

import numpy as np

from spacejam.study.score.counts import Scores
from spacejam.study.score.intervals import holm, known, mean_interval, p_value, replicates_needed, standard_error
from spacejam.study.score.metrics import Metric
from spacejam.study.score.ranks import Values, counted_values, ranks

Row = dict[str, Any]


def metric_rows(scores: dict[str, Scores], metrics: dict[str, Metric]) -> dict[str, list[Row]]:
    """Return each competitor's rows of metrics.csv. A metric that cannot rank is over the fits that worked."""
    rows: dict[str, list[Row]] = {competitor: [] for competitor in scores}
    for name, metric in metrics.items():
        if metric.ranks and name != "aid":  # many graphs have no adjustment distance, though their fits worked
            values = {competitor: own.values for competitor, own in counted_values(scores, name, metric).items()}
        else:
            values = {competitor: known(own.measure(name)) for competitor, own in scores.items()}
        for competitor, own in values.items():
            if len(own):
                failures = len(scores[competitor].facts["errors"])
                failures += sum(name in errors for errors in scores[competitor].facts["metric_errors"].values())
                rows[competitor].append(
                    {"metric": name, **_estimate(own, metric), "replicates": len(own), "failures": failures}
                )
    return rows


def _estimate(values: np.ndarray, metric: Metric) -> Row:
    mean, low, high = mean_interval(values)
    low, high = np.clip([low, high], *metric.limits)
    return {"mean": mean, "se": standard_error(values), "low": low, "high": high}


def ranking_columns(values: dict[str, Values], metric: Metric) -> dict[str, Row]:
    """Return each competitor's rank, its score, and its paired difference from the first."""
    found = ranks(values, metric.lower_is_better)
    for name, row in found.items():
        estimate = _estimate(values[name].values, metric)
        row |= {"score" if key == "mean" else f"score_{key}": value for key, value in estimate.items()}
        differences = values[name].values - values[next(iter(found))].values
        row |= zip(("score_diff", "score_diff_low", "score_diff_high"), mean_interval(differences), strict=True)
    return found


def comparison_rows(values: dict[str, Values], ranked: dict[str, Row]) -> list[Row]:
    """Return a row for each pair, with the better ranked as `first`."""
    rows = []
    for first, second in combinations(ranked, 2):
        differences = values[first].values - values[second].values
        is_tied = second in ranked[first]["tied_with"].split()
        row: Row = {"first": first, "second": second, "p_value": p_value(differences), "replicates": len(differences)}
        row |= zip(("difference", "low", "high"), mean_interval(differences), strict=True)
        # A tie that only their grids' resolution makes would stay, however many data sets there were.
        is_open = is_tied and row["low"] <= 0 <= row["high"]
        rows.append(row | {"tied": is_tied, "replicates_needed": replicates_needed(differences) if is_open else np.nan})
    return rows


def with_holm(rows: list[Row]) -> list[Row]:
    """Correct the p-values of all of one scenario's pairs together."""
    corrected = holm(np.array([row["p_value"] for row in rows], float))
    return [row | {"p_holm": value} for row, value in zip(rows, corrected, strict=True)]
