"""Score one competitor's stored fits, one data set at a time."""

import math
import traceback
from collections.abc import Iterable
from typing import Any

import numpy as np

from spacejam.core.errors import InputError
from spacejam.study import store
from spacejam.study.data.data_set import DataSet
from spacejam.study.score.counts import ARRAYS, Scores
from spacejam.study.score.evaluation import Evaluation, Fit, Thresholds
from spacejam.study.score.metrics import METRICS, Metric
from spacejam.study.score.selection import Failed, Selected, Stored


def score(
    fit_files: Iterable[store.File],
    truths: dict[int, DataSet],
    truth_kind: str | None = None,
    rule: str = "own",
    metrics: dict[str, Metric] = METRICS,
) -> Scores:
    """Score the fits of those data sets that are in `truths`.

    A failed one gets the values of the empty graph, apart.
    """
    facts: dict[str, Any] = {"rule": None, "calibration": []}
    facts |= {key: {} for key in ("errors", "failed_points", "measures", "as_failed", "metric_errors", "choices")}
    rows = []
    rankings = {}
    d = max(data.X.shape[1] for data in truths.values())
    for file in fit_files:
        with store.open_arrays(file) as (header, arrays):
            returns = header.get("returns", "path")
            stored = Stored(header, arrays, Thresholds.of(returns, header["alphas"], d), truth_kind)
            for number in (number for number in header["replicates"] if int(number) in truths):
                data = truths[int(number)]
                try:
                    selected = stored.select(number, data, rule)
                except Failed as failure:
                    facts["errors"][number] = str(failure)
                    evaluation = _as_failed(header["directed"], data, truth_kind)
                    facts["as_failed"][number], _ = _measured(evaluation, metrics)
                else:
                    evaluation = Evaluation(selected.fit, data, truth_kind, selected.facts)
                    rows.append(_row(number, stored, selected, evaluation))
                    _record(facts, number, stored, selected, evaluation, metrics)
                rankings[int(number)] = evaluation.ranking.compact()
    facts |= {
        "directed": header["directed"] or truth_kind in ("dag", "cpdag"),
        "exhausted": header["exhausted"] or returns != "path",
        "returns": returns,
        "tune": header.get("tune", {}),
        "held_out": header.get("held_out") if rule == "held_out" else None,
        "rule": facts["rule"] if rule == "own" else rule,
    }
    columns = {name: np.array([row[name] for row in rows]) for name in ARRAYS[1:]}
    return Scores(facts, stored.thresholds.alphas, rankings=rankings, **columns)


def _as_failed(directed: bool, data: DataSet, truth_kind: str | None) -> Evaluation:
    has_directions = data.arrows is not None or len(data.dag) > 0  # a directed method may have failed for want of them
    return Evaluation(Fit.failed(directed and has_directions), data, truth_kind)


def _measured(evaluation: Evaluation, metrics: dict[str, Metric]) -> tuple[dict[str, float], dict[str, str]]:
    """Return each metric that applies, and the error of each that failed."""
    values = {}
    errors = {}
    for name, metric in metrics.items():
        try:
            values[name] = float(metric.compute(evaluation))
        except (Exception, SystemExit) as error:  # a user's metric fails for this fit alone
            if name in METRICS:
                raise
            traceback.print_exc()
            errors[name] = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {name: value for name, value in values.items() if not math.isnan(value)}, errors


def _row(number: str, stored: Stored, selected: Selected, evaluation: Evaluation) -> dict[str, Any]:
    """Return one fit's part of each of the arrays in Scores."""
    true, false = evaluation.counts_along(stored.thresholds)
    points = selected.facts["bic"], selected.choice.get("point")
    return {
        "replicates": int(number),
        "true": true,
        "false": false,
        "converged": np.broadcast_to(stored.arrays[f"converged_{selected.key}"], len(true)),
        "truth": len(evaluation.truth),
        "cpu_seconds": selected.facts["cpu_seconds"],
        **{name: -1 if point is None else point for name, point in zip(("bic", "chosen"), points, strict=True)},
        "average_precision": evaluation.ranking.average_precision(),
    }


def _record(
    facts: dict[str, Any], number: str, stored: Stored, selected: Selected, fit: Evaluation, metrics: dict[str, Metric]
) -> None:
    """Add to `facts` all else that is kept of one fit."""
    measures, errors = _measured(fit, metrics)
    if errors:
        facts["metric_errors"][number] = errors
        facts["as_failed"][number], _ = _measured(_as_failed(fit.given.directed, fit.data, fit.truth_kind), metrics)
    if fit.chosen is not None:
        facts["rule"] = selected.choice["rule"]
        measures |= dict(zip(("true", "false"), fit.counts, strict=True)) | fit.distances
    if (by_bic := stored.by_bic(selected)) is not None:
        measures |= zip(("bic_true", "bic_false"), fit.counted(fit.as_scored(by_bic)), strict=True)
    facts["measures"][number] = measures | _other_readings(fit)
    facts["calibration"] += [fit.calibration()] if fit.given.has_probabilities else []
    facts |= {key: selected.facts[key] for key in ("told_order", "gaps", "warning") if selected.facts.get(key)}
    if selected.facts.get("failed_points"):
        facts["failed_points"][number] = selected.facts["failed_points"]
    settings = stored.settings(number)
    paths = [settings[selected.choice["setting"]]] if selected.choice["rule"] == "held_out" else settings
    facts["choices"][number] = selected.choice | {
        "cpu_seconds": selected.choice.get("cpu_seconds", 0) + sum(own.get("cpu_seconds", 0) for own in paths),
        "failed_settings": sum(bool(own["error"]) for own in settings),
    }


def _other_readings(fit: Evaluation) -> dict[str, float]:
    """Return the average precision of the fit were it read otherwise. These serve warnings, and never a score."""
    found = {}
    support, right, present = fit.support, fit.right, fit.fit.present
    if fit.fit.support is not None:
        found["reversed"] = fit.ranking.reversed().average_precision()
        if support.min(initial=0) < 0:
            found["by_size"] = fit.ranked(np.abs(support), right).average_precision()
    elif present is not None and len(present) > 1:
        coarse = present[::2].sum(axis=0)
        found["half_grid"] = fit.ranked(coarse[coarse > 0], right[coarse > 0]).average_precision()
    if fit.given.directed:
        found["transposed"] = fit.ranked(support, fit.is_true(fit.fit.edges[:, ::-1])).average_precision()
    return found
