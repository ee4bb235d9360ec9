"""The job that scores one scenario, and writes its tables."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.advice import Caution
from spacejam.core.data.matrices import standardize, with_medians
from spacejam.core.files import csv_text, write_text
from spacejam.study import jobs, store
from spacejam.study.data.data_set import DataSet, data_sets_in, digest
from spacejam.study.score import cautions, columns
from spacejam.study.score.comparisons import Row, comparison_rows, metric_rows, ranking_columns, with_holm
from spacejam.study.score.counts import Scores, write_scores
from spacejam.study.score.directions import sortabilities
from spacejam.study.score.metrics import METRICS, Metric
from spacejam.study.score.ranks import counted_values
from spacejam.study.score.replicates import replicate_table
from spacejam.study.score.scoring import score
from spacejam.study.score.summaries import curve, summary_row
from spacejam.study.score.tuning import tuning_row
from spacejam.study.score.user_metrics import user_metric
from spacejam.study.stored.included import join
from spacejam.study.stored.reading import Scenario
from spacejam.study.suite import reference


class Truths(NamedTuple):
    """What scoring needs of a scenario's data sets, each by its number."""

    data: dict[int, DataSet]  # without their rows
    sortabilities: dict[int, dict[str, float]]  # as methods saw the data
    fingerprints: dict[int, str]
    warnings: list[Caution]
    shape: dict[str, int]  # the mean nodes and samples, as a benchmark's sets may differ


class Estimates(NamedTuple):
    """All in which failures count."""

    ranked: dict[str, Row]  # by competitor
    metrics: dict[str, list[Row]]  # by competitor
    pairs: list[Row]


def write_scenario(job: jobs.Score, outputs: list[str]) -> None:
    """Write the scores, then the curves, the summary, the replicates, the metrics, the comparisons and the tuning."""
    truths = _read_truths([f"{job.results}/{name}" for name in job.data])
    metrics = METRICS | {name: user_metric(name, entry) for name, entry in job.metrics.items()}
    scenario = Scenario(
        recipe=job.recipe.model_dump(mode="json"),
        shuffle=job.shuffle,
        data=job.data,
        fingerprints=truths.fingerprints,
        entrants=job.entrants,
    )
    files: dict[str, Iterable[store.File]] = {
        name: [f"{job.results}/{file}" for file in one.fits] for name, one in job.entrants.items()
    }
    for included in job.include:
        study, entrants, warnings = join(included, scenario)
        files |= {name: study.fits(*one.origin[1:]) for name, one in entrants.items() if one.origin}
        scenario.entrants |= entrants
        truths.warnings.extend(warnings)
    scores = {
        name: score(files[name], truths.data, job.recipe.truth, one.rule, metrics)
        for name, one in scenario.entrants.items()
    }
    if job.suite:
        entrants, stored, warnings = reference.join(job.suite, scenario)
        scenario.entrants |= entrants
        scores |= stored
        truths.warnings.extend(warnings)
    job = job.model_copy(update={"entrants": scenario.entrants})
    for own in scores.values():
        for number, measures in own.facts["measures"].items():
            measures |= truths.sortabilities[int(number)]
    estimates = _estimates(scores, metrics, job.rank_by)
    by_competitor = [_tables(job, name, scores, truths, estimates) for name in scores]
    curves, summary, replicates, by_metric, tuning = map(_stacked, zip(*by_competitor, strict=True))
    pairs = pd.DataFrame(with_holm(estimates.pairs)).reindex(columns=columns.COMPARISON_COLUMNS)
    oracles = [name for name, entrant in job.entrants.items() if entrant.rule == "oracle"]
    pairs["oracle"] = [
        " ".join(name for name in oracles if name in pair) for pair in zip(pairs["first"], pairs["second"], strict=True)
    ]
    pairs = pairs.assign(scenario=job.scenario, metric=job.rank_by)
    write_scores(outputs[0], scores, scenario.model_dump(mode="json"))
    for table, output in zip([curves, summary, replicates, by_metric, pairs, tuning], outputs[1:], strict=True):
        write_text(csv_text(table), output)


def _read_truths(files: list[str]) -> Truths:
    truths = Truths({}, {}, {}, [], {})
    digests = []
    shapes = []
    for number, data in (numbered for file in files for numbered in data_sets_in(file)):
        X = with_medians(data.X)
        truths.sortabilities[number] = sortabilities(X if data.arrows is None else standardize(X), data.dag)
        truths.data[number] = data.without_rows()
        truths.fingerprints[number] = data.fingerprint
        digests.append(digest(data.X))
        shapes.append(X.shape)
    samples, nodes = np.mean(shapes, axis=0).round().astype(int).tolist()
    warnings = list(cautions.about_data(truths.data, digests))
    return truths._replace(warnings=warnings, shape={"nodes": nodes, "samples": samples})


def _estimates(scores: dict[str, Scores], metrics: dict[str, Metric], rank_by: str) -> Estimates:
    """Compare the directed competitors and the undirected ones apart, as they are scored against different graphs."""
    found = Estimates({}, {}, [])
    for directed in (False, True):
        alike = {name: own for name, own in scores.items() if own.facts["directed"] == directed}
        values = counted_values(alike, rank_by, metrics[rank_by])
        ranked = ranking_columns(values, metrics[rank_by])
        found.ranked.update(ranked)
        found.metrics.update(metric_rows(alike, metrics))
        found.pairs.extend(comparison_rows(values, ranked))
    return found


def _tables(
    job: jobs.Score, name: str, scores: dict[str, Scores], truths: Truths, estimates: Estimates
) -> list[pd.DataFrame]:
    """Return one competitor's rows of the curves, the summary, the replicates, the metrics and the tuning."""
    own = scores[name]
    rivals = _rivals(scores, own)
    baseline = job.baseline if job.baseline in rivals else next(iter(rivals), None)
    tuning = tuning_row(own)
    row = summary_row(own, truths.shape["nodes"], rivals.get(baseline or ""), [*METRICS, *job.metrics])
    row |= estimates.ranked.get(name, {})
    row |= {
        "baseline": baseline if name in rivals else None,
        "ranked_by": job.rank_by,
        "choices_at_edge": tuning["at_edge"],
    }
    row["included_from"] = (job.entrants[name].origin or [None])[0]
    row |= {"twin_of": job.recipe.like, "is_author": job.entrants[name].is_author}
    warnings = [*cautions.about_fits(job, name, own, row, truths.data), *truths.warnings]
    row["warning"] = " ".join("; ".join(warnings).split())
    replicates = replicate_table(job.scenario, name, own, list(job.metrics))
    replicates["data_set"] = [truths.data[number].name for number in replicates["replicate"]]
    shared: dict[str, Any] = {"scenario": job.scenario, "method": name, "sweep": job.sweep, **truths.shape}
    shared |= {"directed": own.facts["directed"], "chosen_by": own.facts["rule"]}
    varied = _varied_columns(job, job.entrants[name].varied)

    def table(rows: Any, names: list[str]) -> pd.DataFrame:
        return pd.DataFrame(rows).assign(**shared).reindex(columns=names).assign(**varied)

    return [
        table(curve(own) if len(own.replicates) else [], columns.CURVE_COLUMNS),
        table([row], columns.SUMMARY_COLUMNS + [metric + end for metric in job.metrics for end in ("", "_se")]),
        table(replicates, list(replicates)),
        table(estimates.metrics[name], columns.METRIC_COLUMNS),
        table([tuning], columns.TUNING_COLUMNS)[columns.TUNING_COLUMNS],
    ]


def _stacked(tables: tuple[pd.DataFrame, ...]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1])


def _rivals(scores: dict[str, Scores], own: Scores) -> dict[str, Scores]:
    """Return the methods that were fitted, and scored against the same graph as this one."""
    return {
        name: other
        for name, other in scores.items()
        if other.facts["directed"] == own.facts["directed"] and len(other.replicates)
    }


def _varied_columns(job: jobs.Score, of_method: dict[str, str]) -> dict[str, str]:
    """Name a column for each key that varies. An option whose name is taken, such as alpha, gets a prefix."""
    sizes = ("samples", "nodes")  # the summary's own columns of these names mean the same
    fixed = columns.FIXED_COLUMNS | job.metrics.keys()
    found = {key if key in sizes or key not in fixed else f"scenario_{key}": v for key, v in job.varied.items()}
    taken = fixed | found.keys()
    return found | {f"option_{key}" if key in taken else key: value for key, value in of_method.items()}
