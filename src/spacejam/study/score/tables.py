"""A scenario's tables. Each is a view of its long table, its means and its verdicts."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.advice import WarningMessage
from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.core.types import Columns
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.rules import BY_TRUTH
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.sources import FromTwin
from spacejam.study.config.variants import value_text
from spacejam.study.data.data_set import DataSet
from spacejam.study.score import columns, warning_messages
from spacejam.study.score.counts import Scores
from spacejam.study.score.metrics import METRICS, Metric
from spacejam.study.score.misread import misreading
from spacejam.study.score.replicates import replicate_rows
from spacejam.study.score.summaries import curve, description
from spacejam.study.score.targets import is_off_target, scored_graph
from spacejam.study.score.tuning import tuning_row
from spacejam.study.score.values import long_table, means
from spacejam.study.score.verdict import differences_from, tied_with_the_best, verdict
from spacejam.study.write.views import compared_with

NO_RANK = "It has no rank until that is mended, or its entry says as_is: true"


class Scored(NamedTuple):
    """One scenario, once its fits are scored."""

    name: str
    scenario: Scenario
    competitors: dict[str, CompetitorFits]
    scores: dict[str, Scores]
    metrics: dict[str, Metric]
    truths: dict[int, DataSet]  # without their rows
    shape: dict[str, int]  # the mean nodes and samples, as a benchmark's sets may differ
    are_distinct: bool  # its data sets; if not, it has no intervals and no verdict
    warnings: list[WarningMessage]  # of the data
    replay: str  # the command, with any flag that names the config

    @property
    def own_metrics(self) -> list[str]:
        """The user's."""
        return [name for name in self.metrics if name not in METRICS]


class Standing(NamedTuple):
    """What the verdicts say of each competitor."""

    rows: dict[str, Columns]  # its columns of the summary
    warnings: dict[str, list[WarningMessage | str]]
    pairs: pd.DataFrame
    groups: list[list[str]]  # of the competitors that are ranked together


def scenario_tables(scored: Scored) -> dict[str, pd.DataFrame]:
    """Return each of the tables by name."""
    table = long_table(scored.scores, scored.truths, scored.scenario.source.truth, scored.metrics)
    averages = means(table, scored.metrics, scored.are_distinct)
    standing = _standing(scored, table)
    ties = _ties(scored, table, standing.groups)
    averages["tied"] = [key in ties for key in zip(averages["method"], averages["metric"], strict=True)]
    by_competitor = [
        _tables_of(scored, name, table[table["method"] == name], averages[averages["method"] == name], standing)
        for name in scored.scores
    ]
    found = {name: _stacked([own[name] for own in by_competitor]) for name in by_competitor[0]}
    found["summary"] = found["summary"].astype({"rank": "Int64", "tied": "boolean", "coarse_grid": "boolean"})
    if not scored.are_distinct:
        for own in found.values():
            own[[name for name in own if name.endswith("_se")]] = np.nan
    return found | {"comparisons": _comparisons(scored, standing.pairs)}


def _standing(scored: Scored, table: pd.DataFrame) -> Standing:
    """Rank the directed competitors and the undirected ones apart, as they are scored against different graphs."""
    rank_by = scored.scenario.rank_by
    metric = scored.metrics[rank_by]
    rows: dict[str, Columns] = {name: {} for name in scored.scores}
    warnings: dict[str, list[WarningMessage | str]] = {name: [] for name in scored.scores}
    groups: dict[bool, list[str]] = {False: [], True: []}
    for name, own in scored.scores.items():
        competitor = scored.competitors[name]
        is_in_doubt = competitor.is_users and not competitor.as_is and scored.scenario.source.has_truth
        doubt, is_sure = misreading(own) if is_in_doubt else (None, False)
        if doubt:
            warnings[name].append(f"{doubt}. {NO_RANK}" if is_sure else doubt)
        if scored.are_distinct and not is_sure:
            groups[own.metadata["directed"]].append(name)
    verdicts = [
        verdict(table[(table["metric"] == rank_by) & table["method"].isin(group)], metric) for group in groups.values()
    ]
    for found in (found for found in verdicts if found.ranks):
        differences = differences_from(found, compared_with(list(found.ranks), scored.scenario.baseline))
        for name, rank in found.ranks.items():
            rows[name] = {"rank": rank, "tied": name in found.tied}
            rows[name] |= zip(("score_diff", "score_diff_low", "score_diff_high"), differences[name], strict=True)
        if metric.needs_path:
            for name, warning in warning_messages.coarse_grids(found, scored.scores, rank_by).items():
                rows[name]["coarse_grid"] = True
                warnings[name].append(warning)
    return Standing(rows, warnings, _stacked([found.pairs for found in verdicts]), list(groups.values()))


def _ties(scored: Scored, table: pd.DataFrame, groups: list[list[str]]) -> set[tuple[str, str]]:
    """Return each method and metric under which it is the best, or tied. Another machine's costs do not compare."""
    ties = set()
    elsewhere = [name for name, competitor in scored.competitors.items() if competitor.origin]
    for group in groups:
        for name, rows in table[table["method"].isin(group)].groupby("metric"):
            metric = scored.metrics[str(name)]
            own = rows[~rows["method"].isin(elsewhere)] if metric.is_cost else rows
            ties |= {(method, str(name)) for method in tied_with_the_best(own, metric)}
    return ties


def _comparisons(scored: Scored, pairs: pd.DataFrame) -> pd.DataFrame:
    oracles = [name for name, own in scored.scores.items() if own.metadata["rule"] == "oracle"]
    both = zip(pairs["first"], pairs["second"], strict=True)
    pairs = pairs.assign(oracle=[" ".join(name for name in oracles if name in pair) for pair in both])
    return pairs.assign(scenario=scored.name, metric=scored.scenario.rank_by)[columns.COMPARISON_COLUMNS]


def _tables_of(
    scored: Scored, name: str, values: pd.DataFrame, averages: pd.DataFrame, standing: Standing
) -> dict[str, pd.DataFrame]:
    """Return one competitor's rows of each table."""
    own = scored.scores[name]
    has_truth = scored.scenario.source.has_truth
    tuning = tuning_row(own)
    replicates = replicate_rows(values, own).drop(columns=[] if has_truth else "graph_edges")
    replicates["data_set"] = [scored.truths[number].name for number in replicates["replicate"]]
    shared: Columns = {"scenario": scored.name, "method": name, "sweep": scored.scenario.sweep, **scored.shape}
    shared |= {"directed": own.metadata["directed"], "chosen_by": own.metadata["rule"]}
    summary = (
        shared | _metric_columns(averages, scored.scenario.rank_by) | standing.rows[name] | description(own, has_truth)
    )
    summary |= _circumstances(scored, name) | {"choices_at_edge": tuning["at_edge"]}
    summary["warning"] = _warning(scored, name, summary, standing.warnings[name])
    varied = _varied_columns(scored, scored.competitors[name].varied)

    def table(rows: Any, names: list[str]) -> pd.DataFrame:
        return pd.DataFrame(rows).assign(**shared).reindex(columns=names).assign(**varied)

    return {
        "curves": table(curve(own) if has_truth and len(own.replicates) else [], columns.CURVE_COLUMNS),
        "summary": table([summary], columns.summary_columns(scored.own_metrics)),
        "replicates": table(replicates, columns.replicate_columns(scored.own_metrics)),
        "metrics": table(averages, columns.METRIC_COLUMNS),
        "tuning": table([tuning], columns.TUNING_COLUMNS)[columns.TUNING_COLUMNS],
    }


def _metric_columns(averages: pd.DataFrame, rank_by: str) -> Columns:
    """Lay one competitor's means side by side. Those of the metric that ranks are also its `score`."""
    row: Columns = {"ranked_by": rank_by}
    for name, *estimate in averages[["metric", "mean", "se", "low", "high"]].itertuples(index=False):
        for column in (name, "score") if name == rank_by else (name,):
            row |= zip((column, f"{column}_se", f"{column}_low", f"{column}_high"), estimate, strict=True)
    return row


def _circumstances(scored: Scored, name: str) -> Columns:
    """Return what a reader must know to judge one competitor's scores."""
    competitor, metadata, source = scored.competitors[name], scored.scores[name].metadata, scored.scenario.source
    graph = scored_graph(source, scored.truths.values(), metadata["directed"])
    is_shared = all(_has_seen_a_truth(scored, other) for other in scored.scores)
    return {
        "scored_graph": graph,
        "target": metadata.get("target") or ("arrows" if metadata["directed"] else graph),
        "off_target": is_off_target(metadata.get("target"), graph, scored.truths.values()),
        "fdr": (competitor.fdr or DEFAULT_FDR) if metadata["rule"] == "fdr" else None,
        "tuned_on_truth": True if _has_seen_a_truth(scored, name) and not is_shared else None,
        "included_from": competitor.origin[0] if competitor.origin else None,
        "twin_of": source.like if isinstance(source, FromTwin) else None,
        "is_author": competitor.is_author if isinstance(source, FromTwin) else None,
    }


def _has_seen_a_truth(scored: Scored, name: str) -> bool:
    """Say whether true graphs chose its setting. A method's own loss on held-out rows is no such rule."""
    return scored.competitors[name].rule in BY_TRUTH and scored.scores[name].metadata["rule"] in BY_TRUTH


def _warning(scored: Scored, name: str, row: Columns, of_verdict: list[WarningMessage | str]) -> str:
    competitor, own = scored.competitors[name], scored.scores[name]
    warnings = [
        *warning_messages.about_failures(competitor, own, scored.truths, f"{scored.replay} {scored.name} {name}"),
        *of_verdict,
        *own.metadata.get("notes", ()),
        *warning_messages.about_choices(competitor, own, row, scored.metrics[scored.scenario.rank_by]),
        *scored.warnings,
    ]
    return " ".join("; ".join(map(str, warnings)).split())


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _varied_columns(scored: Scored, of_method: dict[str, str]) -> dict[str, str]:
    """Name a column for each key that varies. An option whose name is taken, such as alpha, gets a prefix."""
    sizes = ("samples", "nodes")  # the summary's own columns of these names mean the same, as does its fdr
    fixed = columns.FIXED_COLUMNS | set(scored.own_metrics)
    varied = {key: value_text(value) for key, value in scored.scenario.varied.items()}
    found = {key if key in sizes or key not in fixed else f"scenario_{key}": value for key, value in varied.items()}
    taken = (fixed | found.keys()) - {"fdr"}
    return found | {f"option_{key}" if key in taken else key: value for key, value in of_method.items()}
