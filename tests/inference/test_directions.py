"""Arrows, experiments, lags, and what the user knows beforehand."""

import json
import xml.etree.ElementTree as ET

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import spacejam, without_snakemake
from worlds import world

from spacejam import InputError, infer
from spacejam.methods import posterior as posterior_method
from spacejam.plots import plot_edge, plot_graph
from spacejam.simulate import series
from spacejam.study import run_study
from spacejam.tables import read_network, write_network

pytestmark = pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")


def arrows_of(dag):
    return {(f"x{j}", f"x{k}") for j, k in np.argwhere(dag)}


def listed(table):
    return list(zip(table["source"], table["target"], strict=True))


def sure_shares(name, seeds):
    """Return the shares of the chosen true edges whose arrow is sure and right, and sure and wrong."""
    right = wrong = true = 0
    for seed in seeds:
        table, dag, known = world(name, seed)
        edges = infer(table.assign(**known), arrows=True, **{key: key for key in known}).edges
        sure = set(listed(edges[edges["direction"] >= 0.9]))
        right, wrong = right + len(sure & arrows_of(dag)), wrong + len(sure & arrows_of(dag.T))
        true += len(set(listed(edges)) & arrows_of(dag | dag.T))
    return right / true, wrong / true


@pytest.mark.slow
@pytest.mark.parametrize(("name", "least"), [("plain", 0.75), ("linear", 0.5), ("experiments", 0.85)])
@pytest.mark.battery
def test_sure_arrows_are_right(name, least):
    right, wrong = sure_shares(name, range(1000, 1006))
    assert right >= least and wrong <= 0.05 * (right + wrong)


@pytest.mark.slow
def test_a_parent_that_acts_on_the_spread_gets_no_sure_arrow():
    assert sure_shares("spread", range(1000, 1003))[1] <= 0.1


def test_a_lone_pair_has_a_direction_only_if_it_is_curved():
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 10, 500))
    linear = [
        infer(np.column_stack([a, a + e]), arrows=True).edges["direction"][0] for a, e in zip(x, noise, strict=True)
    ]
    assert np.mean(linear) < 0.65 and max(linear) < 0.9
    edge = infer(pd.DataFrame({"y": x[0] ** 2 + noise[0], "x": x[0]}), arrows=True).edges.iloc[0]
    assert (edge["source"], edge["target"]) == ("x", "y") and edge["direction"] > 0.9


def test_a_collider_stays_sure_though_the_noise_depends_on_a_parent():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(600, 12)), columns=list("cabdefghijkl"))
    table["c"] = table["a"] + table["b"] + 0.7 * np.exp(0.3 * table["a"]) * table["c"]
    edges = infer(table, arrows=True).edges
    assert sorted(listed(edges)) == [("a", "c"), ("b", "c")] and (edges["direction"] > 0.9).all()


@pytest.mark.parametrize("kind", ["set", "shift", "fails in half"])
def test_an_experiment_orients_a_linear_pair(kind):
    rng = np.random.default_rng(0)
    x, noise, other = rng.normal(size=(3, 400))
    on_x, on_y = np.arange(400) < 80, np.arange(400) >= 320
    works = rng.random(400) < (0.5 if kind == "fails in half" else 1)
    x = x + 2 * (on_x & works)
    y = np.where(on_y & works, 2 + noise + (kind != "set") * x, x + noise)
    table = pd.DataFrame({"y": y, "x": x, "z": other, "guide": np.select([on_x, on_y], ["x; z", "y"], "control")})
    network = infer(table, arrows=True, intervened="guide")
    assert listed(network.edges) == [("x", "y")] and network.edges["direction"][0] > 0.9
    assert network.nodes.index.tolist() == ["y", "x", "z"] and "'control' as no target" in network.notes[0]


def test_single_knock_outs_show_their_effects_among_noisy_rows():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 20))
    X[np.arange(20), np.arange(20)] = -8
    X[np.arange(8), np.arange(8) + 10] = -7  # no other row shows these edges
    table = pd.DataFrame(X).assign(gene=[*range(20), *[None] * 40])
    edges = infer(table, arrows=True, intervened="gene").edges
    assert sorted(listed(edges[:8])) == [(j, j + 10) for j in range(8)] and (edges["direction"] > 0.9).sum() >= 7
    assert len(edges) <= 9


@pytest.fixture(scope="module")
def feedback():
    """Two subjects' series, in which a and b act on each other, a acts on c at two lags, and d follows itself."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 4))
    for t in range(2, 400):
        X[t] += 0.5 * X[t - 1, 1], np.tanh(2 * X[t - 1, 0]), 0.6 * (X[t - 1, 0] - X[t - 2, 0]), 0.8 * X[t - 1, 3]
    table = pd.DataFrame(X, columns=list("abcd")).assign(day=np.arange(400) % 200, who=np.arange(400) // 200)
    return table.sample(frac=1, random_state=0)


@pytest.fixture(scope="module")
def lagged(feedback):
    return infer(feedback, time="day", subject="who", lags=2)


def test_feedback_and_two_lags_of_one_pair(lagged):
    assert sorted(lagged.graph.edges(keys=True)) == [("a", "b", 1), ("a", "c", 1), ("a", "c", 2), ("b", "a", 1)]
    assert (lagged.edges["direction"] == 1).all() and (lagged.pairs["source"] != lagged.pairs["target"]).all()
    assert lagged.settings["rows"] == 396 and not lagged.broken and lagged.nodes.loc["d", "r2"] > 0.5
    assert lagged.graph["a"]["c"][1]["effect"] > 0.3 and lagged.graph["a"]["c"][2]["effect"] < -0.3


def test_no_lag_crosses_a_subject_or_a_break():
    from spacejam.sampler.model.exogenous import earlier_rows
    from spacejam.sampler.nuisance.rows import Rows

    kept, earlier = earlier_rows(
        Rows(np.array([3, 1, 2, 4, 5, 6, 9, 10, 11]), np.array([0, 0, 0, 1, 1, 1, 1, 1, 1])), 2
    )
    assert kept.tolist() == [0, 5, 8] and earlier.tolist() == [[2, 4, 7], [1, 3, 6]]


def test_the_lagged_world():
    table, dag, _ = world("lagged", 1000)
    edges = infer(table, time=True, lags=2).edges
    right = len(set(listed(edges[edges["lag"] == 1])) & arrows_of(dag))
    assert right >= 28 and len(edges) - right <= 2


@pytest.mark.slow
def test_lags_with_gaps_groups_factors_and_experiments(feedback):
    table = feedback.assign(half=feedback["day"] % 2, guide=np.where(feedback["day"] > 180, "d", ""))
    table.iloc[::17, 0] = np.nan
    network = infer(table, by="half", time="day", subject="who", lags=1, hidden="auto", intervened="guide")
    assert {("a", "b", 1), ("a", "c", 1), ("b", "a", 1)} <= set(network.graph.edges(keys=True))
    assert network.differences.empty and "lag" in network.differences


def test_lags_and_arrows_are_stored_and_drawn(lagged, tmp_path):
    write_network(lagged, tmp_path / "n.json")
    again = read_network(tmp_path / "n.json")
    pd.testing.assert_frame_equal(again.pairs, lagged.pairs)
    assert again.settings == lagged.settings and json.loads((tmp_path / "n.json").read_text())["format_version"] == 2
    write_network(lagged, tmp_path / "n.graphml")
    graph = nx.read_graphml(tmp_path / "n.graphml")
    assert graph.is_directed() and sorted(graph.edges(data="lag")) == sorted(lagged.graph.edges(data="lag"))
    assert len({edge.get("id") for edge in ET.parse(tmp_path / "n.graphml").findall(".//{*}edge")}) == 4
    (ax,) = plot_graph(again).axes
    assert sorted(text.get_text() for text in ax.texts) == list("1112abcd")
    assert "a at lag 2" in plot_edge(lagged, None, "c", "a", lag=2).axes[0].get_xlabel()


def test_only_a_sure_direction_gets_a_head():
    a, b, c, d, e = np.random.default_rng(0).normal(size=(5, 500))
    network = infer(pd.DataFrame({"a": a, "b": b, "c": a + b + c, "d": d, "e": d + e}), arrows=True)
    assert isinstance(network.graph, nx.DiGraph) and "2 have a sure direction" in network.summary()
    (ax,) = plot_graph(network).axes
    assert len(ax.collections[0].get_segments()) == 3 and len(ax.lines) == 2  # the heads


@pytest.mark.parametrize("keywords", [{}, {"arrows": True}])
@pytest.mark.parametrize("d", [30, 320])
@pytest.mark.slow
def test_causes_and_forbidden_arrows_are_never_violated(d, keywords):
    table, dag, _ = world("plain", 0, n=100, d=d, edges=d)
    causes, true = list(table)[: d // 2], sorted(arrows_of(dag))
    forbid = true[:8] + [pair[::-1] for pair in true[:4]]
    network = infer(table, causes=[*causes, "nobody"], forbid=forbid, **keywords)
    assert len(network.edges) > d / 5 and set(network.pairs["source"]) <= set(causes)
    assert not set(listed(network.pairs)) & set(forbid) and "'nobody'" in network.notes[0]


def test_causes_add_power():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 150))
    X[:, 30:60] += 0.5 * X[:, :30]
    found = [infer(X, direct=True, causes=causes).edges for causes in (None, range(30))]
    without, told = ((edges["target"] - edges["source"] == 30).sum() for edges in found)
    assert told > without


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"causes": ["p", "q"]}, "causes matches no variable: it names 'p', 'q'"),
        ({"causes": []}, "causes matches no variable: it is empty"),
        ({"forbid": [("a", "q")]}, "forbid matches no variable"),
        ({"forbid": ("a", "b")}, r"list of \(source, target\) pairs"),
        ({"lags": 1}, "lags needs the order of the rows"),
        ({"lags": -1, "time": True}, "lags cannot be -1"),
        ({"lags": 2, "time": "who", "subject": "day"}, "only 0 rows have"),
        ({"intervened": "who"}, "no cell of 'who' names a variable"),
    ],
)
def test_bad_knowledge_is_named(feedback, keywords, message):
    with pytest.raises(InputError, match=message):
        infer(feedback, **keywords)


def test_a_table_in_which_every_edge_is_forbidden(feedback):
    with pytest.raises(InputError, match="rule out every edge"):
        infer(feedback[["a", "b"]], causes="a", forbid=[("a", "b")])


@pytest.mark.slow
def test_the_flags(feedback, tmp_path):
    feedback.assign(guide=np.where(feedback["day"] > 190, "d", "")).to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "causes.txt").write_text("a\nb\n")
    (tmp_path / "forbid.csv").write_text("source,target\nb,a\n")
    flags = "--time day --subject who --lags 2 --intervened guide --causes causes.txt --forbid forbid.csv"
    done = spacejam("infer", "t.csv", *flags.split(), "-o", "e.csv", "--report", "p.html", cwd=tmp_path)
    edges = pd.read_csv(tmp_path / "e.csv")
    assert done.returncode == 0 and {("a", "b"), ("a", "c")} == set(listed(edges[edges["lag"] > 0]))


def test_the_study_scores_the_arrows_of_posterior(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = {"graph": {"family": "random_dag", "nodes": 12}, "samples": 300, "truth": "dag", "interventions": 0.3}
    config = {"replicates": 3, "scenarios": {"s": scenario | {"methods": ["posterior", "empty"]}}}
    ours, empty = without_snakemake(config).summary.to_dict("records")
    assert ours["directed"] and not ours["told_order"] and ours["arrow_precision"] > 0.85
    assert ours["shd"] < empty["shd"] / 3


@pytest.mark.parametrize("arrows", [False, True])
@pytest.mark.slow
def test_posterior_with_lags_is_infer_with_each_edge_at_its_likeliest_lag(arrows):
    X, truth, metadata = series.draw(300, np.random.default_rng(0), nodes=6, edges=5)
    (found,) = posterior_method.fit(X, np.array([0.9]), lags=2, arrows=arrows, rng=np.random.default_rng(0), **metadata)
    assert set(map(tuple, found.edges.tolist())) == set(truth.edges)
    assert {(a, b) for a, b, _ in infer(X, time=True, lags=2).graph.edges} >= set(truth.edges)
    with pytest.raises(InputError, match="only 11 rows have as many rows behind them"):
        posterior_method.fit(X[:13], None, lags=2, rng=np.random.default_rng(0))


@pytest.mark.slow
def test_a_study_tells_posterior_the_times_for_its_lags(tmp_path):
    scenario = {"generator": "spacejam.simulate.series:draw", "options": {"nodes": 5, "edges": 4}, "samples": 200}
    config = {"replicates": 2, "methods": {"posterior": {"options": {"lags": 2}}}}
    config["scenarios"] = {"s": scenario | {"truth": "dag", "methods": ["posterior"]}}
    summary = run_study(tmp_path, config).summary.iloc[0]
    assert summary["failures"] == 0 and summary["shd"] <= 1


@pytest.mark.slow
def test_a_curve_gives_no_sure_arrow_if_the_subjects_were_guessed():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(20), 20)
    table = pd.DataFrame(rng.normal(size=(400, 8)) + rng.normal(size=(20, 8))[site], columns=[*"abcdefgh"])
    table["b"] += table["a"] ** 2
    named, guessed = infer(table.assign(site=site), subject="site", arrows=True), infer(table, arrows=True)
    assert [cure["kind"] for cure in guessed.cures] == ["subject"] and guessed.checks["passed"].all()
    assert named.edges["direction"][0] > 0.9 > guessed.edges["direction"][0] > 0.5
