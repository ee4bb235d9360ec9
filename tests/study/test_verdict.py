"""One table of scores and one verdict: failing never pays, and every view agrees."""

import re
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import rules_of, run_in, without_snakemake
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from spacejam.simulate import draw_graph
from spacejam.study.control.staleness import inputs_and_params
from spacejam.study.data.data_set import with_directed_truth
from spacejam.study.figures.drawing import draw
from spacejam.study.score.counts import Scores
from spacejam.study.score.evaluation import Evaluation, Fit
from spacejam.study.score.intervals import median_interval
from spacejam.study.score.metrics import METRICS, Metric
from spacejam.study.score.values import long_table, means
from spacejam.study.score.verdict import verdict
from spacejam.study.write.closing import report

UNBOUNDED = {
    "gain": Metric("", "", lambda fit: -float(len(fit.chosen)), limits=(-np.inf, np.inf)),
    "loss": Metric("", "", lambda fit: float(len(fit.chosen)), True, (-np.inf, np.inf)),
}
RANKING = {name: metric for name, metric in METRICS.items() if metric.ranks} | UNBOUNDED


def measured(data, truth, rng, quality):
    """Return every metric of a random DAG that has about that share of the true arrows, and some false ones."""
    arrows = np.concatenate([data.dag[rng.random(len(data.dag)) < quality], draw_graph("random_dag", 6, rng, 9)[:2]])
    edges = np.unique(arrows if rng.random() < 0.8 else arrows[:, ::-1], axis=0)[: rng.choice([0, 20, 20, 20])]
    fit = Evaluation(Fit(edges, True, np.ones((1, len(edges)), bool), chosen=edges), data, truth)
    return {name: metric.compute(fit) for name, metric in RANKING.items()}


def scores_of(measures):
    metadata = {"directed": True, "measures": {str(k): own for k, own in measures.items()}, "metric_errors": {}}
    return Scores(metadata, np.zeros(1), np.array(list(measures), int), *[None] * 8)


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(1, 8), st.sampled_from(["dag", "cpdag"]))
def test_a_failure_never_raises_a_score_or_a_place_and_never_makes_a_tie(seed, count, replicates, truth):
    rng = np.random.default_rng(seed)
    dags = [draw_graph("random_dag", 6, rng, 6) for _ in range(replicates)]
    truths = {k: with_directed_truth(np.zeros((0, 6)), dag, truth) for k, dag in enumerate(dags)}
    measures = {
        str(method): {k: measured(data, truth, rng, quality) for k, data in truths.items() if rng.random() < 0.9}
        for method, quality in enumerate(rng.random(count))
    }

    def standing():
        table = long_table({name: scores_of(own) for name, own in measures.items()}, truths, truth, RANKING)
        averages = means(table, RANKING).query("method == '0'").set_index("metric")["mean"]
        verdicts = {name: verdict(table[table["metric"] == name], RANKING[name]) for name in averages.index}
        return {name: (averages[name], own.ranks["0"], "0" in own.tied) for name, own in verdicts.items()}

    before = standing()
    measures["0"].pop(int(rng.integers(replicates)), None)
    after = standing()
    assert {"f1", "shd", "fdp", "gain"} <= before.keys() & after.keys()
    for name in before.keys() & after.keys():
        (old, old_rank, was_tied), (new, new_rank, is_tied) = before[name], after[name]
        assert new >= old if RANKING[name].lower_is_better else new <= old, name
        assert new_rank >= old_rank and (was_tied or not is_tied), name


def table_of(values, failed=()):
    rows = [(name, k, "m", value, (name, k) in failed) for name, own in values.items() for k, value in enumerate(own)]
    return pd.DataFrame(rows, columns=["method", "replicate", "metric", "value", "failed"])


@pytest.mark.parametrize("seed", range(10))
def test_ties_are_scipys_paired_tests_under_statsmodels_holm(seed):
    rng = np.random.default_rng(seed)
    values = dict(zip("abcde", 0.5 + rng.normal(0, 0.03, (5, 1)) + rng.normal(0, 0.03, (5, 12)), strict=True))
    found = verdict(table_of(values), METRICS["f1"])
    pairs = found.pairs
    p_values = [stats.ttest_rel(values[row.first], values[row.second]).pvalue for row in pairs.itertuples()]
    is_apart, corrected, *_ = multipletests(p_values, method="holm")
    np.testing.assert_allclose(pairs["p_holm"], corrected)
    first = max(values, key=lambda name: values[name].mean())
    assert found.tied == {first, *pairs["second"][(pairs["first"] == first) & ~is_apart]}
    assert [found.ranks[name] for name in values] == list(stats.rankdata([-own.mean() for own in values.values()]))


def test_equal_scores_share_a_rank_and_with_no_bound_failures_go_last():
    values = {"a": [0.1, 0.2, 0.3], "b": [0.3, 0.2, 0.1], "c": [0.0, 0.1, 0.2]}
    assert verdict(table_of(values), METRICS["f1"]).ranks == {"a": 1, "b": 1, "c": 3}
    values = {"twice": [9, -np.inf, -np.inf], "once": [9, 9, -np.inf], "poor": [-5, -6, -7]}
    found = verdict(table_of(values, [("twice", 1), ("twice", 2), ("once", 2)]), UNBOUNDED["gain"])
    assert found.ranks == {"poor": 1, "once": 2, "twice": 3} and found.tied == {"poor"}


def test_no_interval_has_no_width():
    values = {"never": [0, 0, 0, 0], "once": [0, 1, 0, 0], "always": [1, 1, 1, 1], "flat": [0.3] * 4}
    found = means(table_of(values), {"m": METRICS["exact_recovery"]})
    exact = [stats.binomtest(k, 4).proportion_ci() for k in (0, 1, 4)]
    np.testing.assert_allclose(found[["low", "high"]], [*exact, (np.nan, np.nan)], atol=1e-9)


def test_a_cost_is_a_median_which_a_slow_start_does_not_move():
    assert means(table_of({"a": [90, 2, 1, 3, 2]}), {"m": METRICS["peak_mb"]})["mean"][0] == 2
    values = np.random.default_rng(0).exponential(size=40)
    assert median_interval(values) == tuple(stats.quantile_test(values).confidence_interval())


CODE = """
import numpy as np

def size(X, rng, noise=0.0, fails=0.0):
    if rng.random() < fails:
        raise ValueError("at random")
    return np.abs(np.corrcoef(X.T)) + noise * rng.random((X.shape[1],) * 2) > 0.45

def mean_size(chosen):
    return chosen.sum() / 2
"""
METHODS = {
    "mine": {"use": "mine.py:size", "returns": "graph"},
    "near": {"use": "mine.py:size", "returns": "graph", "options": {"noise": 0.02}},
    "crashes": {"use": "mine.py:size", "returns": "graph", "options": {"fails": 0.5}},
    "neighborhood": {"label": "neighborhood"},
    "empty": {"label": "empty"},
}
SCENARIO = {"graph": {"family": "random_dag", "nodes": 12}, "equations": "linear", "methods": list(METHODS)}
CONFIG = {
    "replicates": 10,
    "leaderboard": True,
    "metrics": {"mean_size": "mine.py:mean_size"},
    "methods": METHODS,
    "scenarios": {
        "f1": SCENARIO | {"samples": 40, "rank_by": "f1"},
        "shd": SCENARIO | {"samples": 200, "rank_by": "shd", "baseline": "empty"},
        "own": SCENARIO | {"samples": 40, "rank_by": "mean_size"},
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_in(tmp_path_factory.mktemp("study"), CODE, CONFIG)


def test_every_view_has_the_same_verdict(results):
    summary = results.summary
    tied = set(map(tuple, summary.loc[summary["tied"], ["scenario", "method"]].to_numpy()))
    assert 3 < len(tied) < len(summary) and summary.query("rank > 1")["tied"].any()

    def bold_in(file, part, row):
        parts = zip(CONFIG["scenarios"], (results.folder / file).read_text().split(part)[1:], strict=False)
        return {(scenario, method) for scenario, text in parts for method in re.findall(row, text)}

    assert bold_in("table.tex", r"\begin{table}", r"raggedright (\w+) & \\raggedright \\textbf") == tied
    assert bold_in("table.md", "## ", r"\| (\w+) +\| \*\*") == tied
    assert bold_in("ranking.md", "## ", r"\| \*\*([a-z]+)\*\*") == tied
    assert bold_in("ranking.tex", r"\begin{table}", r"textbf\{([a-z]+)\}") == tied
    printed = re.findall(
        r"(?m)^(\w+) \(moral\) +(\d)(\*?) +(\w+)", "\n".join(map(str, report(results.folder, "", [], False)))
    )
    assert {(scenario, method) for scenario, _, star, method in printed if star} == tied
    assert {(one[0], one[3], int(one[1])) for one in printed} == set(
        map(tuple, summary[["scenario", "method", "rank"]].values)
    )
    with chdir(results.folder.parent), rules_of(CONFIG) as rules:
        inputs, params = inputs_and_params(rules.figure, {"figure": "leaderboard"})
        board = draw(params["picture"], **inputs)
    dots = [bar.lines[0] for ax in board.axes for bar in ax.containers]
    assert [dot.get_markerfacecolor() != "white" for dot in dots] == summary["tied"].tolist()
    firsts = summary.query("rank == 1").drop_duplicates("scenario").rename(columns={"method": "first"})
    pairs = results.comparisons.merge(firsts[["scenario", "first"]]).query("tied")
    assert {
        *map(tuple, pairs[["scenario", "second"]].values),
        *map(tuple, firsts[["scenario", "first"]].values),
    } == tied


def test_a_metric_has_one_mean_wherever_it_stands(results):
    keys = ["scenario", "method"]
    summary, by_fit = results.summary.set_index(keys), results.replicates.groupby(keys, sort=False)
    for name, rows in results.metrics.groupby("metric"):
        own = rows.set_index(keys)["mean"]
        average = by_fit[name].median() if name in METRICS and METRICS[name].is_cost else by_fit[name].mean()
        np.testing.assert_allclose(own, average[own.index], rtol=1e-4, atol=1e-6, err_msg=name)
        np.testing.assert_array_equal(own, summary.loc[own.index, name])
    assert summary["score"].tolist() == [row[row["ranked_by"]] for _, row in summary.iterrows()]


def test_a_copy_that_crashes_is_behind_under_every_metric(results):
    ranks = results.summary.pivot(index="scenario", columns="method", values="rank")
    assert (ranks["crashes"] > ranks["mine"]).all() and ranks.loc["own", "crashes"] == 5
    failed = results.replicates.dropna(subset="error")
    worst = {"f1": 0, "average_precision": 0, "fdp": 1, "mcc": -1, "shd": 66, "mean_size": -np.inf}
    assert len(failed) and failed[list(worst)].eq(worst).all(axis=None) and failed["cpu_seconds"].isna().all()


def test_the_summary_starts_with_the_verdict_and_has_no_empty_column(results):
    summary = results.summary
    assert list(summary)[:6] == ["scenario", "method", "rank", "tied", "ranked_by", "score"]
    assert summary.notna().any().all() and not {"auprc", "baseline", "tied_with", "aid"} & set(summary)


def test_differences_are_from_the_baseline_or_else_from_the_first(results):
    for scenario, compared in (("shd", "method == 'empty'"), ("f1", "rank == 1")):
        rows = results.summary[results.summary["scenario"] == scenario]
        np.testing.assert_allclose(rows["score_diff"], rows["score"] - rows.query(compared)["score"].iloc[0], atol=1e-4)
    assert " Difference from empty " in (results.folder / "ranking.md").read_text()


def test_a_new_metric_is_one_entry(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(METRICS, "size", Metric("Size", "a half", lambda fit: len(fit.chosen) / 66))
    scenario = SCENARIO | {"samples": 40, "methods": ["neighborhood", "empty"]}
    found = without_snakemake({"replicates": 2, "rank_by": "size", "scenarios": {"s": scenario}})
    assert found.summary["size"].equals(found.summary["score"]) and "size" in found.replicates
    assert "Size is a half" in Path("results/design.md").read_text() and "Size" in Path("results/table.md").read_text()
