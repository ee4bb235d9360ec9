"""At the defaults nothing is gained by cheating, each method's target is known, and tests keep their level."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, as_set, without_snakemake
from scipy import stats

from spacejam import InputError, select_graph
from spacejam.core.discoveries import benjamini_hochberg
from spacejam.methods import NAMED, find_method
from spacejam.simulate.graphs import FAMILIES
from spacejam.study.config.loading import load_config, parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw

CODE = """
import networkx as nx
import numpy as np
from scipy import stats
import spacejam

def growing(samples, rng):
    X = rng.normal(size=(samples, 12))
    for k in range(1, 6):
        X[:, k] += 1.5 * X[:, k - 1]
    return X, nx.path_graph(6, nx.DiGraph)

def kinds(samples, rng):
    z = rng.normal(size=samples)
    columns = [rng.poisson(np.exp(z)), z > 0, rng.integers(4, size=samples), np.sign(z) / 2, np.exp(z)]
    return np.column_stack([*columns, *rng.normal(z, size=(3, samples))]), nx.Graph([(0, 1)])

def keeps_kinds(X):
    assert np.sum((X % 1 == 0).all(axis=0) & (X >= 0).all(axis=0)) == 3
    return np.eye(8)

def partial(X):
    K = np.linalg.inv(np.corrcoef(X.T))
    return np.abs(K / np.sqrt(np.outer(np.diag(K), np.diag(K)))) * (1 - np.eye(len(K)))

def tests(X):
    r, df = partial(X), len(X) - X.shape[1]
    return 2 * stats.t.sf(r * np.sqrt(df / (1 - r**2)), df)

@spacejam.method(returns="pvalues", target="moral")
def declared(X):
    return tests(X)

def collider(samples, rng):
    X = rng.uniform(-1, 1, size=(samples, 5))
    X[:, 2] += X[:, 0] + X[:, 1]
    X[:, 4] += X[:, 3]
    return X, nx.DiGraph([(0, 2), (1, 2), (3, 4)])

def pattern(X):
    joined = np.abs(np.corrcoef(X.T)) - np.eye(5) > 0.3
    return joined & (joined.sum(axis=1) < 2)[:, None]  # arrows into the collider, and a line

def path(X, alphas):
    return [partial(X) > alpha for alpha in alphas]
"""
CHEATS = ["order_cheat", "variance_cheat", "sign_cheat"]
AS_DRAWN = {"shuffle": False, "signs": "as_drawn", "scales": "as_drawn"}
LINEAR = {"graph": {"family": "random_dag", "nodes": 10, "edges": 12}, "equations": "linear", "samples": 100}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)


def run(methods, scenario, replicates=3, **more):
    shutil.rmtree("results", ignore_errors=True)
    scenarios = {"s": scenario | {"methods": list(methods)}}
    return without_snakemake({"replicates": replicates, "methods": methods, "scenarios": scenarios} | more)


def family(name, equations="linear"):
    return {"graph": {"family": name, "nodes": 20}, "equations": equations, "samples": 100}


def gains(scenario, **more):
    """Return each cheat's lead over a coin in AUROC, in standard errors."""
    summary = run({name: {} for name in CHEATS}, scenario, 30, **more).summary.set_index("method")
    return (summary["auroc"] - 0.5) / summary["auroc_se"].clip(1e-9)


GROWING = {"generator": "mine.py:growing", "samples": 100}


@pytest.mark.parametrize(
    "scenario",
    [*map(family, FAMILIES), family("lattice", "gaussian_field"), GROWING, GROWING | {"truth": "dag"}],
    ids=[*FAMILIES, "field", "generator", "arrows"],
)
def test_no_cheat_gains_at_the_defaults(scenario):
    assert (gains(scenario) < 3).all()


def test_every_cheat_gains_on_the_data_as_drawn():
    assert (gains(GROWING, **AS_DRAWN) > 10).all()


def test_the_papers_config_keeps_the_data_as_drawn():
    for scenario in scenarios_of(load_config([ROOT / "config.yaml"])).values():
        assert {
            "shuffle": scenario.shuffle,
            "signs": scenario.source.signs,
            "scales": scenario.source.scales,
        } == AS_DRAWN


def test_counts_amounts_binary_columns_and_categories_keep_their_kind():
    scenario = {"generator": "mine.py:kinds", "samples": 60, "methods": "empty"}
    usual, as_drawn = (
        scenarios_of(parse_config({"scenarios": {"s": scenario | own}}))["s"].source for own in ({}, AS_DRAWN)
    )
    negated = np.array([(draw(usual, k).X != draw(as_drawn, k).X).any(axis=0) for k in range(12)])
    assert negated.any(axis=0).tolist() == [False] * 5 + [True] * 3
    assert not run({"mine": {"use": "mine.py:keeps_kinds", "returns": "graph"}}, scenario).summary["failures"].any()


def test_a_built_ins_mask_and_order_follow_the_shuffled_columns():
    chain = {"graph": {"family": "chain", "nodes": 8}, "equations": "linear", "samples": 200, "truth": "skeleton"}
    masked = {"use": "spacejam", "alphas": [0.01], "options": {"mask": (np.eye(8, k=1) + np.eye(8, k=-1)).tolist()}}
    assert run({"masked": masked}, chain).summary["f1"][0] == 1
    ordered = {"use": "spacejam_dag", "needs_order": False, "options": {"order": list(range(8))}}
    assert run({"ordered": ordered}, chain | {"truth": "dag"}).summary["arrow_recall"][0] == 1


def test_every_built_in_peer_and_control_declares_its_target():
    assert all(find_method(name).target for name in NAMED)
    for method in map(find_method, NAMED):
        assert method.target == "any" or not (method.orients or "direct" in method.options), method.name


def test_another_target_is_marked_wherever_its_score_stands():
    methods = {
        "glasso": {},
        "mine": {"use": "mine.py:path"},
        "declared": {"use": "mine.py:declared"},
        "additive_search": {"select": "ebic"},
        "unset": {"use": "additive_search", "target": "moral", "select": "ebic"},
    }
    results = run(methods, LINEAR | {"truth": "skeleton"})
    summary = results.summary
    assert summary["method"][summary["off_target"]].tolist() == ["glasso", "declared", "unset"]
    assert set(summary["scored_graph"]) == {"skeleton"} and summary["fdp"][4] > summary["fdp"][3]
    for name, mark in (
        ("table.md", "Graphical lasso †"),
        ("table.tex", r"\textdagger"),
        ("ranking.md", "aims at the moral"),
    ):
        assert mark in (text := Path("results", name).read_text()) and "against the skeleton" in text
    assert "aim at the moral graph: “Graphical lasso”, “declared” and “unset”." in Path("results/design.md").read_text()
    legend = results.plot("scenario", "f1").legends[0]
    assert legend.get_texts()[0].get_text() == "Graphical lasso (aims at the moral graph)"
    assert "against the skeleton" in legend.get_title().get_text()


@pytest.mark.parametrize(
    ("scenario", "graph"),
    [
        (LINEAR, "moral"),
        (family("chain") | {"truth": "skeleton"}, "skeleton"),
        (family("lattice", "gaussian_field") | {"truth": "skeleton"}, "undirected"),
    ],
)
def test_no_mark_stands_where_the_graphs_are_the_same(scenario, graph):
    (row,) = run({"neighborhood": {}}, scenario).summary.to_dict("records")
    assert (row["scored_graph"], row["target"], row["off_target"]) == (graph, "moral", False)


@pytest.mark.parametrize("truth", [None, "moral", "skeleton", "cpdag"])
def test_arrows_are_converted_exactly(truth):
    entry = {"use": "mine.py:pattern", "returns": "graph", "target": "arrows"}
    (row,) = run({"m": entry}, {"generator": "mine.py:collider", "samples": 500, "truth": truth}).summary.to_dict(
        "records"
    )
    assert (row["shd"], row["off_target"], row["told_order"], row["directed"]) == (0, False, False, truth == "cpdag")


def test_a_target_that_cannot_hold_is_refused():
    for entry in (
        {"use": "glasso", "target": "skeleton"},
        {"use": "mine.py:path", "target": "moral", "directed": True},
    ):
        with pytest.raises(InputError, match="methods.m.*target"):
            run({"m": entry}, LINEAR)


@pytest.mark.parametrize("seed", range(10))
def test_benjamini_and_hochberg_are_scipys(seed):
    p_values = np.random.default_rng(seed).random(45) ** 3
    listed = np.flatnonzero(p_values < 0.5)
    expected = np.flatnonzero(stats.false_discovery_control(np.where(p_values < 0.5, p_values, 1)) <= 0.2)
    assert listed[benjamini_hochberg(p_values[listed], 45, 0.2)].tolist() == expected.tolist()


@pytest.mark.parametrize("edges", [0, 8])
@pytest.mark.slow
def test_exact_tests_keep_their_level_and_the_tables_show_both(edges):
    entry = {"use": "mine.py:tests", "returns": "pvalues", "vary": {"fdr": [0.05, 0.2]}}
    results = run({"m": entry}, LINEAR | {"graph": {"family": "random_dag", "nodes": 10, "edges": edges}}, 200)
    summary = results.summary
    assert summary["fdr"].tolist() == [0.05, 0.2] and "warning" not in summary and summary["rank"].notna().all()
    assert (summary["fdp"] < summary["fdr"] + 2 * summary["fdp_se"]).all() and summary["fdp"][1] > 0.08
    assert set(summary["ranked_by"]) == {"average_precision" if edges else "fdp"}
    for name in "ranking.md", "table.md":
        assert f"{summary['fdp'][0]:.1%} (level 5%)" in Path("results", name).read_text()
    assert "Benjamini and Hochberg's rule at 20%" in Path("results/design.md").read_text()
    assert results.plot("fdr", "fdp").axes[0].lines[0].get_xdata().tolist() == [0.05, 0.2]


def test_a_study_and_select_graph_choose_the_same_pairs_by_p_values():
    results = run({"m": {"use": "mine.py:declared", "vary": {"fdr": [0.1]}}}, LINEAR, 1)
    X = draw(scenarios_of(parse_config({"scenarios": {"s": LINEAR | {"methods": "empty"}}}))["s"].source, 0).X
    chosen = results.edges("s", "m_fdr_0p1", 0).query("chosen")
    pairs = {(int(a[1:]) - 1, int(b[1:]) - 1) for a, b in zip(chosen["source"], chosen["target"], strict=True)}
    assert pairs == as_set(select_graph(X, "mine.py:declared").estimate.edges) != set()


def test_a_null_scenario_serves_any_method():
    null = LINEAR | {"graph": {"family": "random_dag", "nodes": 10, "edges": 0}}
    summary = run({"neighborhood": {}, "dag_lasso": {}, "empty": {}, "random": {}}, null).summary.set_index("method")
    assert summary.loc[["empty", "random"], "fdp"].tolist() == [0, 1] and not summary["failures"].any()
    assert "warning" not in summary and "with 0 edges" in Path("results/design.md").read_text()


@pytest.mark.slow
def test_the_narrowest_select_wins_and_one_that_cannot_serve_gives_way():
    methods = {
        "neighborhood": {},
        "own_way": {"use": "neighborhood", "select": "ebic"},
        "mine": {"use": "mine.py:path"},
        "declared": {"use": "mine.py:declared"},
        "empty": {},
    }
    scenarios = {name: LINEAR | {"methods": list(methods), "select": name} for name in ("bic", "oracle", "own")}
    scenarios["study"] = LINEAR | {"methods": list(methods)}
    summary = without_snakemake({"replicates": 2, "select": "cv", "methods": methods, "scenarios": scenarios}).summary
    assert summary["chosen_by"].fillna("").to_numpy().reshape(4, 5).tolist() == [
        ["bic", "ebic", "", "fdr", "itself"],
        ["oracle", "ebic", "oracle", "oracle", "itself"],
        ["bic", "ebic", "", "fdr", "itself"],
        ["cv", "ebic", "cv", "fdr", "itself"],
    ]
    assert not summary["failures"].any()
    assert ", oracle" in Path("results/table.md").read_text()
    assert "chosen by BIC, by an oracle" in Path("results/design.md").read_text()


@pytest.mark.slow
def test_where_stars_saturates_a_study_gives_way_as_select_graph_does():
    wide = {"graph": {"family": "chain", "nodes": 400}, "equations": "linear", "samples": 20}
    results = run({"neighborhood": {"select": "stars"}}, wide, 1)
    X = draw(scenarios_of(parse_config({"scenarios": {"s": wide | {"methods": "empty"}}}))["s"].source, 0).X
    with pytest.warns(match="stability selection instead"):
        size = len(select_graph(X, "neighborhood", "stars").estimate.edges)
    row = results.replicates.iloc[0]
    assert "so stability selection chose" in results.summary["warning"][0]
    assert row["chosen_true_edges"] + row["chosen_false_edges"] == pytest.approx(size, abs=10)
