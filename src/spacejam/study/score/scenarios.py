"""The job that scores one scenario, and writes its tables."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.advice import Caution
from spacejam.core.data.matrices import standardize, with_medians
from spacejam.core.files import csv_text, write_text
from spacejam.study import store
from spacejam.study.config.schema import Included, MetricEntry
from spacejam.study.config.sweeps import Design
from spacejam.study.config.variants import value_text
from spacejam.study.data.data_set import DataSet, data_sets_in, digest
from spacejam.study.entrants import Entrant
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


class Scored(NamedTuple):
    """One scenario, once its fits are scored."""

    name: str
    design: Design
    entrants: dict[str, Entrant]
    scores: dict[str, Scores]
    truths: Truths
    estimates: Estimates
    own_metrics: list[str]  # the user's
    replay: str  # the command, with any flag that names the config


def write_scenario(
    data: list[str],
    fits: list[str],
    scores: str,
    scenario: str,
    design: Design,
    entrants: dict[str, Entrant],
    own_metrics: dict[str, MetricEntry],
    include: list[Included],
    suite: int | None,
    folder: str | None,
    **tables: str,
) -> None:
    """Score the fits to a scenario's data sets, with those that `include` and `suite` bring, and write its tables."""
    truths = _read_truths(data)
    metrics = METRICS | {name: user_metric(name, entry) for name, entry in own_metrics.items()}
    files: dict[str, Iterable[store.File]] = {}
    source = Scenario(
        recipe=design.recipe.model_dump(mode="json"),
        shuffle=design.shuffle,
        data=[_from_results(file, 3) for file in data],
        fingerprints=truths.fingerprints,
        entrants={},
    )
    for name, (method, _) in design.competitors.items():
        files[name] = own = [file for file in fits if Path(file).parent.name == method]
        source.entrants[name] = entrants[name].model_copy(update={"fits": [_from_results(file, 4) for file in own]})
    for included in include:
        study, joined, warnings = join(included, source)
        files |= {name: study.fits(*one.origin[1:]) for name, one in joined.items() if one.origin}
        source.entrants |= joined
        truths.warnings.extend(warnings)
    found = {
        name: score(files[name], truths.data, design.recipe.truth, one.rule, metrics)
        for name, one in source.entrants.items()
    }
    if suite:
        joined, stored, warnings = reference.join(suite, source)
        source.entrants |= joined
        found |= stored
        truths.warnings.extend(warnings)
    for one in found.values():
        for number, measures in one.facts["measures"].items():
            measures |= truths.sortabilities[int(number)]
    estimates = _estimates(found, metrics, design.rank_by)
    replay = f"spacejam replay --folder {folder}" if folder else "spacejam replay"
    scored = Scored(scenario, design, source.entrants, found, truths, estimates, list(own_metrics), replay)
    write_scores(scores, found, source.model_dump(mode="json"))
    by_competitor = [_tables(scored, name) for name in found]
    for name, file in tables.items():
        table = _comparisons(scored) if name == "comparisons" else _stacked([own[name] for own in by_competitor])
        write_text(csv_text(table), file)


def _from_results(file: str, depth: int) -> str:
    """Return the name of a file that lies so deep in the folder of results, from that folder."""
    return "/".join(Path(file).parts[-depth:])


def _comparisons(scored: Scored) -> pd.DataFrame:
    pairs = pd.DataFrame(with_holm(scored.estimates.pairs)).reindex(columns=columns.COMPARISON_COLUMNS)
    oracles = [name for name, entrant in scored.entrants.items() if entrant.rule == "oracle"]
    pairs["oracle"] = [
        " ".join(name for name in oracles if name in pair) for pair in zip(pairs["first"], pairs["second"], strict=True)
    ]
    return pairs.assign(scenario=scored.name, metric=scored.design.rank_by)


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


def _tables(scored: Scored, name: str) -> dict[str, pd.DataFrame]:
    """Return one competitor's rows of each table."""
    design, truths, entrant, own = scored.design, scored.truths, scored.entrants[name], scored.scores[name]
    rivals = _rivals(scored.scores, own)
    baseline = design.baseline if design.baseline in rivals else next(iter(rivals), None)
    tuning = tuning_row(own)
    row = summary_row(own, truths.shape["nodes"], rivals.get(baseline or ""), [*METRICS, *scored.own_metrics])
    row |= scored.estimates.ranked.get(name, {})
    row |= {
        "baseline": baseline if name in rivals else None,
        "ranked_by": design.rank_by,
        "choices_at_edge": tuning["at_edge"],
    }
    row["included_from"] = (entrant.origin or [None])[0]
    row |= {"twin_of": design.recipe.like, "is_author": entrant.is_author}
    replay = f"{scored.replay} {scored.name} {name}"
    warnings = [*cautions.about_fits(entrant, own, row, truths.data, replay), *truths.warnings]
    row["warning"] = " ".join("; ".join(map(str, warnings)).split())
    replicates = replicate_table(scored.name, name, own, scored.own_metrics)
    replicates["data_set"] = [truths.data[number].name for number in replicates["replicate"]]
    shared: dict[str, Any] = {"scenario": scored.name, "method": name, "sweep": design.sweep, **truths.shape}
    shared |= {"directed": own.facts["directed"], "chosen_by": own.facts["rule"]}
    varied = _varied_columns(scored, entrant.varied)

    def table(rows: Any, names: list[str]) -> pd.DataFrame:
        return pd.DataFrame(rows).assign(**shared).reindex(columns=names).assign(**varied)

    own_columns = [metric + end for metric in scored.own_metrics for end in ("", "_se")]
    return {
        "curves": table(curve(own) if len(own.replicates) else [], columns.CURVE_COLUMNS),
        "summary": table([row], columns.SUMMARY_COLUMNS + own_columns),
        "replicates": table(replicates, list(replicates)),
        "metrics": table(scored.estimates.metrics[name], columns.METRIC_COLUMNS),
        "tuning": table([tuning], columns.TUNING_COLUMNS)[columns.TUNING_COLUMNS],
    }


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1])


def _rivals(scores: dict[str, Scores], own: Scores) -> dict[str, Scores]:
    """Return the methods that were fitted, and scored against the same graph as this one."""
    return {
        name: other
        for name, other in scores.items()
        if other.facts["directed"] == own.facts["directed"] and len(other.replicates)
    }


def _varied_columns(scored: Scored, of_method: dict[str, str]) -> dict[str, str]:
    """Name a column for each key that varies. An option whose name is taken, such as alpha, gets a prefix."""
    sizes = ("samples", "nodes")  # the summary's own columns of these names mean the same
    fixed = columns.FIXED_COLUMNS | set(scored.own_metrics)
    varied = {key: value_text(value) for key, value in scored.design.varied.items()}
    found = {key if key in sizes or key not in fixed else f"scenario_{key}": value for key, value in varied.items()}
    taken = fixed | found.keys()
    return found | {f"option_{key}" if key in taken else key: value for key, value in of_method.items()}
