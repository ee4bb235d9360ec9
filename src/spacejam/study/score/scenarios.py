"""The two jobs that write tables: score one scenario, and join the tables of all."""

import csv
import io
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.data.matrices import standardize, with_medians
from spacejam.core.files import csv_text, write_text
from spacejam.study import jobs
from spacejam.study.data.data_set import DataSet, read_data
from spacejam.study.score.counts import Scores, score, write_scores
from spacejam.study.score.directions import sortabilities
from spacejam.study.score.ranks import ranks
from spacejam.study.score.replicates import REPLICATE_COLUMNS, replicate_table
from spacejam.study.score.summaries import CURVE_COLUMNS, SUMMARY_COLUMNS, curve, summary_row

FIXED_COLUMNS = {*CURVE_COLUMNS, *SUMMARY_COLUMNS, *REPLICATE_COLUMNS}


def write_scenario(job: jobs.Score, outputs: list[str]) -> None:
    """Write the scores, then the curves, the summary and the replicates."""
    batches = len(job.inputs) // (1 + len(job.methods))
    truths, about_data, shape = _read_truths(job.inputs[:batches])
    scores = {
        name: score(job.inputs[batches * k : batches * (k + 1)], truths, job.truth, about_data)
        for k, name in enumerate(job.methods, 1)
    }
    curves = []
    rows = []
    replicates = []
    for name, own in scores.items():
        key = {"scenario": job.scenario, "method": name}
        varied = _varied_columns(job.varied, job.variants.get(name, {}))
        rivals = _rivals(scores, own)
        baseline = job.baseline if job.baseline in rivals else next(iter(rivals), None)
        row = summary_row(own, shape["nodes"], rivals.get(baseline or ""), name in job.borrowers)
        row |= {"sweep": job.sweep, "baseline": baseline if name in rivals else None, **shape}
        rows.append(_table(pd.DataFrame([key | row]), SUMMARY_COLUMNS, varied))
        replicates.append(_table(replicate_table(job.scenario, name, own), REPLICATE_COLUMNS, varied))
        if len(own.replicates):
            curves.append(_table(pd.DataFrame(key | curve(own)), CURVE_COLUMNS, varied))

    summary = pd.concat(rows).set_index("method", drop=False).astype({"rank": object, "tied": object})
    for directed in (False, True):
        alike = {name: own for name, own in scores.items() if own.facts["directed"] == directed}
        for name, place in ranks(alike).items():
            summary.loc[name, list(place)] = list(place.values())
    write_scores(outputs[0], scores)
    write_text(csv_text(pd.concat(curves) if curves else pd.DataFrame(columns=CURVE_COLUMNS)), outputs[1])
    write_text(csv_text(summary), outputs[2])
    write_text(csv_text(pd.concat(replicates)), outputs[3])


def _read_truths(files: list[str]) -> tuple[dict[int, DataSet], dict[int, dict[str, float]], dict[str, int]]:
    """Return the data sets without their rows, the sortabilities of each as methods saw it, and their mean size."""
    truths = {}
    about_data = {}
    shapes = []
    for file in files:
        for number, data in read_data(file).items():
            X = with_medians(data.X)
            about_data[number] = sortabilities(X if data.arrows is None else standardize(X), data.dag)
            truths[number] = data._replace(X=np.empty((0, X.shape[1])))
            shapes.append(X.shape)
    samples, nodes = np.mean(shapes, axis=0).round().astype(int).tolist()  # a benchmark's sets may differ
    return truths, about_data, {"nodes": nodes, "samples": samples}


def _rivals(scores: dict[str, Scores], own: Scores) -> dict[str, Scores]:
    """Return the methods that were fitted, and scored against the same graph as this one."""
    return {
        name: other
        for name, other in scores.items()
        if other.facts["directed"] == own.facts["directed"] and len(other.replicates)
    }


def _varied_columns(of_scenario: dict[str, str], of_method: dict[str, str]) -> dict[str, str]:
    """Name a column for each key that varies. An option whose name is taken, such as alpha, gets a prefix."""
    sizes = ("samples", "nodes")  # the summary's own columns of these names mean the same
    columns = {
        key if key in sizes or key not in FIXED_COLUMNS else f"scenario_{key}": v for key, v in of_scenario.items()
    }
    taken = FIXED_COLUMNS | columns.keys()
    return columns | {f"option_{key}" if key in taken else key: value for key, value in of_method.items()}


def _table(rows: pd.DataFrame, columns: list[str], varied: dict[str, Any]) -> pd.DataFrame:
    return rows.reindex(columns=columns).assign(**varied)


def join_tables(job: jobs.Join, outputs: list[str]) -> None:
    """Stack the scenarios' tables as text, which changes no digit. A column that one lacks is empty there."""
    for k, output in enumerate(outputs):
        header: dict[str, None] = {}
        rows: list[dict[str, str]] = []
        for file in job.inputs[k :: len(outputs)]:
            with open(file, newline="", encoding="utf-8") as stream:
                reader = csv.DictReader(stream)
                header |= dict.fromkeys(reader.fieldnames or ())
                rows += reader
        text = io.StringIO()
        writer = csv.DictWriter(text, list(header), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        write_text(text.getvalue(), output)
