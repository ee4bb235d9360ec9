"""Score one competitor's stored fits, one data set at a time."""

import math
import traceback
from collections.abc import Iterable

import numpy as np

from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.core.errors import InputError
from spacejam.core.types import Columns, Json
from spacejam.study import store
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.entries import named_target
from spacejam.study.data.data_set import DataSet
from spacejam.study.records import ScoreRecord
from spacejam.study.score.chosen_graphs import Failed, Selected, Stored
from spacejam.study.score.counts import ARRAYS, Scores
from spacejam.study.score.evaluation import Evaluation, Thresholds
from spacejam.study.score.metrics import METRICS, Metric
from spacejam.study.score.misread import other_readings


def score(
    fit_files: Iterable[store.File],
    truths: dict[int, DataSet],
    truth_kind: str | None = None,
    competitor: CompetitorFits = CompetitorFits(),  # noqa: B008
    metrics: dict[str, Metric] = METRICS,
) -> Scores:
    """Score the fits of those data sets that are in `truths`, under the competitor's rule."""
    metadata = ScoreRecord(
        rule=None, calibration=[], notes=[], errors={}, failed_points={}, measures={}, metric_errors={}, choices={}
    )
    rows = []
    rankings = {}
    graphs = {}
    d = max(data.X.shape[1] for data in truths.values())
    for file in fit_files:
        with store.open_arrays(file) as (header, arrays):
            returns = header.get("returns", "path")
            stored = Stored(header, arrays, Thresholds.of(returns, header["alphas"], d), truth_kind)
            for number in (number for number in header["replicates"] if int(number) in truths):
                data = truths[int(number)]
                try:
                    selected = stored.select(number, data, competitor)
                except Failed as failure:
                    metadata["errors"][number] = str(failure)
                    continue
                recorded = {**selected.metadata, **selected.losses}
                evaluation = Evaluation(selected.fit, data, truth_kind, recorded, stored.thresholds)
                rows.append(_row(number, stored, selected, evaluation))
                _record(metadata, number, stored, selected, evaluation, metrics)
                if competitor.is_users and data.has_truth:
                    metadata["measures"][number] |= other_readings(evaluation)
                if selected.fit.has_probabilities and data.has_truth:
                    metadata["calibration"].append(evaluation.calibration(competitor.fdr or DEFAULT_FDR))
                rankings[int(number)] = evaluation.ranking.compact()
                if data.has_truth or evaluation.chosen is not None:
                    graphs[int(number)] = evaluation.graph, evaluation.truth
    rule = metadata["rule"] if competitor.rule == "own" or competitor.inherits else competitor.rule
    metadata |= {
        "directed": header["directed"] or truth_kind in ("dag", "cpdag"),
        "exhausted": header["exhausted"] or returns != "path",
        "returns": returns,
        "tune": header.get("tune", {}),
        "held_out": header.get("held_out") if rule == competitor.rule == "held_out" else None,
        "rule": rule,
        "target": _target(header),
    }
    columns = {name: np.array([row[name] for row in rows]) for name in ARRAYS[1:]}
    return Scores(metadata, stored.thresholds.alphas, rankings=rankings, graphs=graphs, **columns)


def _target(header: Json) -> str | None:
    """Return what the method estimates, as it was run. Up to 0.4.0 a fit recorded only the method's entry."""
    return header["target"] if "target" in header else named_target(header.get("job", {}).get("entry", {}).get("use"))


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


def _row(number: str, stored: Stored, selected: Selected, evaluation: Evaluation) -> Columns:
    """Return one fit's part of each of the arrays in Scores."""
    true, false = evaluation.curve
    points = selected.metadata["bic"], selected.choice.get("point")
    return {
        "replicates": int(number),
        "true": true,
        "false": false,
        "converged": np.broadcast_to(stored.arrays[f"converged_{selected.key}"], len(true)),
        "truth": len(evaluation.truth),
        "cpu_seconds": selected.metadata["cpu_seconds"],
        **{name: -1 if point is None else point for name, point in zip(("bic", "chosen"), points, strict=True)},
        "average_precision": evaluation.ranking.average_precision(),
    }


def _record(
    metadata: ScoreRecord,
    number: str,
    stored: Stored,
    selected: Selected,
    fit: Evaluation,
    metrics: dict[str, Metric],
) -> None:
    """Add to `metadata` all else that is kept of one fit."""
    measures, errors = _measured(fit, metrics)
    if errors:
        metadata["metric_errors"][number] = errors
    if fit.chosen is not None:
        metadata["rule"] = selected.choice["rule"]
    if fit.chosen is not None and fit.data.has_truth:
        measures |= dict(zip(("true", "false"), fit.counts, strict=True)) | fit.distances
    if fit.data.has_truth and (by_bic := stored.by_bic(selected)) is not None:
        measures |= zip(("bic_true", "bic_false"), fit.counted(fit.as_scored(by_bic)), strict=True)
    metadata["measures"][number] = measures
    if selected.metadata.get("told_order"):
        metadata["told_order"] = True
    if gaps := selected.metadata.get("gaps"):
        metadata["gaps"] = gaps
    if warning := selected.metadata.get("warning"):
        metadata["warning"] = warning
    metadata["notes"] += [note for note in selected.metadata.get("notes", ()) if note not in metadata["notes"]]
    if selected.metadata.get("failed_points"):
        metadata["failed_points"][number] = selected.metadata["failed_points"]
    settings = stored.settings(number)
    paths = [settings[selected.choice["setting"]]] if selected.choice["rule"] == "held_out" else settings
    metadata["choices"][number] = selected.choice | {
        "cpu_seconds": selected.choice.get("cpu_seconds", 0) + sum(own.get("cpu_seconds", 0) for own in paths),
        "failed_settings": sum(bool(own["error"]) for own in settings),
    }
