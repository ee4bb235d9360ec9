"""curves.csv and summary.csv, and the warnings that go with them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.study import jobs
from spacejam.study.run.data_sets import read_data
from spacejam.study.score import calibration
from spacejam.study.score.counts import Scores, interval, paired, resampling_weights, score, write_scores

FALSE_EDGES = (10, 25, 50, 100)
PLOTTED = 1.25  # false edges are drawn up to this multiple of the true graph's size
CURVE_COLUMNS = [
    *"scenario method alpha true_edges false_edges true_edges_se false_edges_se".split(),
    *"precision recall replicates unconverged failed_points".split(),
]
SUMMARY_COLUMNS = [
    *"scenario method sweep nodes samples directed graph_edges replicates failures unconverged".split(),
    *(f"true_at_{count}{end}" for count in FALSE_EDGES for end in ("", "_se")),
    *"bic_edges bic_true_edges bic_false_edges bic_at_grid_end chosen_by f1 f1_se auprc auprc_se".split(),
    *"exact_recovery max_false_edges plotted_false_edges cpu_seconds baseline".split(),
    *(f"{measure}_diff{end}" for measure in ("true_at_50", "auprc") for end in ("", "_low", "_high")),
    "warning",
    "failed_points",
    *calibration.COLUMNS,
    *(f"average_precision{end}" for end in ("", "_se", "_diff", "_diff_low", "_diff_high")),
]


def standard_error(values: np.ndarray) -> Any:
    return values.std(axis=0, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan


def curve(scores: Scores) -> dict[str, Any]:
    fitted = scores.fitted
    true_edges, false_edges = (pd.DataFrame(edges).where(fitted) for edges in (scores.true, scores.false))
    true, false = true_edges.mean(), false_edges.mean()
    return {
        "alpha": scores.alphas,
        "true_edges": true,
        "false_edges": false,
        "true_edges_se": true_edges.sem(),
        "false_edges_se": false_edges.sem(),
        "precision": true / np.where(true + false > 0, true + false, np.nan),
        "recall": true / scores.truth.mean(),
        "replicates": fitted.sum(axis=0),
        "unconverged": (~scores.converged).sum(axis=0),
        "failed_points": (~fitted).sum(axis=0),
    }


def measures(scores: Scores, nodes: int) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for count, values in zip(FALSE_EDGES, scores.at(FALSE_EDGES).T, strict=True):
        error = values[1:].std(ddof=1) if len(scores.replicates) > 1 else np.nan
        row |= {f"true_at_{count}": values[0], f"true_at_{count}_se": error}
    (bic_true, bic_false), (true, false) = scores.picked(scores.bic), scores.picked(scores.chosen)
    f1, auprc, size = 2 * true / (true + false + scores.truth), scores.auprc(), scores.truth.mean()
    return row | {
        "graph_edges": size,
        "bic_edges": (bic_true + bic_false).mean(),
        "bic_true_edges": bic_true.mean(),
        "bic_false_edges": bic_false.mean(),
        "bic_at_grid_end": np.isin(scores.bic, (0, len(scores.alphas) - 1)).sum() if scores.bic.min() >= 0 else None,
        "chosen_by": scores.facts["rule"],
        "f1": f1.mean(),
        "f1_se": standard_error(f1),
        "auprc": auprc.mean(),
        "auprc_se": standard_error(auprc),
        "average_precision": scores.average_precision.mean(),
        "average_precision_se": standard_error(scores.average_precision),
        "exact_recovery": ((scores.true == scores.truth[:, None]) & (scores.false == 0)).any(axis=1).mean(),
        "max_false_edges": curve(scores)["false_edges"].max(),
        "plotted_false_edges": max(1, min(PLOTTED * size, 0.6 * (nodes * (nodes - 1) / 2 - size))),
        "cpu_seconds": np.median(scores.cpu_seconds),
    }


def differences(scores: Scores, baseline: Scores) -> dict[str, float]:
    """Paired differences from the baseline, with 95% bootstrap intervals."""
    ours, theirs = paired(scores, baseline)
    if not (count := len(ours.replicates)):
        return {}
    resampled = {
        "true_at_50": ours.at(50) - theirs.at(50),
        "auprc": resampling_weights(count) @ (ours.auprc() - theirs.auprc()),
        "average_precision": resampling_weights(count) @ (ours.average_precision - theirs.average_precision),
    }
    ends = ("", "_low", "_high") if count > 1 else ("",)
    return {
        f"{measure}_diff{end}": value
        for measure, values in resampled.items()
        for end, value in zip(ends, interval(values), strict=False)
    }


def _warning(row: dict[str, Any], scores: Scores, borrows_grid: bool) -> str:
    found, errors = [], list(scores.facts["errors"].values())
    if errors:
        found.append(f"failed on {len(errors)} of {len(errors) + row['replicates']} replicates ({errors[0][:300]})")
    if points := [error for errors in scores.facts["failed_points"].values() for error in errors.values()]:
        found.append(f"failed at {len(points)} points, which its means leave out ({points[0][:300]})")
    if row["unconverged"]:
        found.append(f"did not converge at {row['unconverged']} points, which are scored as they stand")
    # A wider grid cannot help a method that has no more edges to give, and a borrowed grid is a choice.
    if (
        row["replicates"]
        and row["max_false_edges"] < row["plotted_false_edges"]
        and not (scores.facts["exhausted"] or borrows_grid)
    ):
        found.append(
            f"its grid stops short, at {row['max_false_edges']:.0f} of the {row['plotted_false_edges']:.0f} "
            "false edges that are plotted; extend its alphas to smaller values"
        )
    return " ".join("; ".join(found).split())


def write_scenario(job: jobs.Score, outputs: list[str]) -> None:
    """Score one scenario."""
    batches = len(job.inputs) // (1 + len(job.methods))
    truths, shapes = {}, []
    for file in job.inputs[:batches]:
        for number, data in read_data(file).items():
            shapes.append(data.X.shape)
            truths[number] = data._replace(X=np.empty((0, data.X.shape[1])))
    samples, nodes = np.mean(shapes, axis=0).round().astype(int).tolist()  # a benchmark's sets may differ
    scores = {name: score(job.inputs[batches * k : batches * (k + 1)], truths) for k, name in enumerate(job.methods, 1)}
    rows, curves = [], []
    for name, ours in scores.items():
        key = {"scenario": job.scenario, "method": name}
        row = key | {"sweep": job.sweep, "nodes": nodes, "samples": samples, "directed": ours.facts["directed"]}
        row |= {"replicates": len(ours.replicates), "failures": len(ours.facts["errors"])}
        row["unconverged"] = ours.converged.size - np.count_nonzero(ours.converged)
        row["failed_points"] = np.count_nonzero(~ours.fitted)
        if len(ours.replicates):
            peers = [
                peer for peer, its in scores.items() if its.facts["directed"] == row["directed"] and len(its.replicates)
            ]
            baseline = job.baseline if job.baseline in peers else peers[0]
            row |= measures(ours, nodes) | differences(ours, scores[baseline]) | {"baseline": baseline}
            row |= calibration.rates(ours.facts["calibration"], ours.truth.mean())
            curves.append(pd.DataFrame(key | curve(ours)))
        rows.append(row | {"warning": _warning(row, ours, name in job.borrowers)})
    write_scores(outputs[0], scores)
    write_text(csv_text(pd.concat(curves) if curves else pd.DataFrame(columns=CURVE_COLUMNS)), outputs[1])
    write_text(csv_text(pd.DataFrame(rows, columns=SUMMARY_COLUMNS)), outputs[2])


def join_tables(job: jobs.Join, outputs: list[str]) -> None:
    """Stack the scenarios' tables as text, which changes no digit."""
    for k, output in enumerate(outputs):
        parts = [Path(file).read_text(encoding="utf-8").partition("\n") for file in job.inputs[k :: len(outputs)]]
        write_text(f"{parts[0][0]}\n" + "".join(rows for _, _, rows in parts), output)


def read_csv(*files: str) -> pd.DataFrame:
    """Our own tables, in which a method may well be called NA."""
    tables = [
        pd.read_csv(file, keep_default_na=False, na_values=[""], dtype={"scenario": str, "method": str})
        for file in files
    ]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
