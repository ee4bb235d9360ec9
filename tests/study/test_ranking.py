"""The ranking cannot mislead: failures, ties, choices, seeds, storage and classes of DAGs."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from helpers import without_snakemake
from scipy import sparse, stats

from spacejam import fit_path
from spacejam.core.contract.graphs import to_estimate, to_ranking
from spacejam.methods import CONTROLS
from spacejam.study.config.loading import parse_config
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.data_set import with_directed_truth
from spacejam.study.data.simulation import draw
from spacejam.study.run.method_check import try_method
from spacejam.study.score import directions
from spacejam.study.score.evaluation import Evaluation, Fit
from spacejam.study.score.metrics import METRICS

METHODS = """
import random
import networkx as nx
import numpy as np

def globally(X):
    return np.random.rand(X.shape[1], X.shape[1]) + random.random()

def unseeded(X):
    return np.random.default_rng().random((X.shape[1],) * 2)

def size(X):
    return np.abs(np.corrcoef(X.T))

def importing(X):
    import slow_module
    return size(X)

def generate(samples, rng):
    X = np.random.normal(size=(samples, 4))
    if rng.random() < 0.5:
        return X, nx.empty_graph(4)
    X[:, 1] += 2 * X[:, 0]
    return X, nx.Graph([(0, 1)])
"""
SCENARIO = {"graph": {"family": "random_dag", "nodes": 12}, "equations": "linear", "samples": 100}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(METHODS)


def scores(name):
    return {"use": f"mine.py:{name}", "returns": "scores"}


def config(methods, replicates=4, scenario=SCENARIO, **more):
    scenarios = {"s": scenario | {"methods": list(methods)} | more}
    return {"replicates": replicates, "methods": methods, "scenarios": scenarios}


def test_every_difference_has_students_paired_interval_and_holms_correction():
    results = without_snakemake(config({"size": scores("size"), "globally": scores("globally"), "neighborhood": {}}, 6))
    table = results.replicates.pivot(index="replicate", columns="method", values="average_precision")
    pairs = results.comparisons
    assert set(map(frozenset, zip(pairs["first"], pairs["second"], strict=True))) == set(
        map(frozenset, combinations(table, 2))
    )
    tests = [stats.ttest_rel(table[row.first], table[row.second]) for row in pairs.itertuples()]
    np.testing.assert_allclose(pairs[["low", "high"]], [test.confidence_interval() for test in tests], atol=1e-5)
    p_values = np.sort([test.pvalue for test in tests])
    np.testing.assert_allclose(
        np.sort(pairs["p_holm"]), np.maximum.accumulate(p_values * [3, 2, 1]).clip(max=1), rtol=1e-3
    )


def test_bic_chooses_past_the_pilots_grid_and_a_users_own_grid_gets_a_warning():
    methods = {"glasso": {"options": {"solver": "compiled"}, "select": "bic"}}
    methods["short"] = {"select": "bic", "use": "glasso", "options": {"solver": "compiled"}, "alphas": [0.6, 0.4, 0.3]}
    settings = config(
        methods, 2, samples=5000, equations="cubic", graph={"family": "random_dag", "nodes": 20, "edges": 30}
    )
    results = without_snakemake(settings)
    row = results.replicates.iloc[0]
    path = fit_path(
        draw(scenarios_of(parse_config(settings))["s"].source, 0).X,
        "glasso",
        np.geomspace(1, 1e-4, 400),
        solver="compiled",
    )
    assert row["chosen_true_edges"] + row["chosen_false_edges"] == pytest.approx(
        path.n_edges[np.argmin(path.bic)], rel=0.1
    )
    assert results.summary["choices_at_edge"].tolist() == [0, 2] and "edge of its grid" in results.summary["warning"][1]
    assert "2 choices at the edge of its grid" in Path("results/ranking.md").read_text()


def test_the_seed_fixes_the_global_generators_and_a_set_with_no_edge_blanks_nothing(tmp_path, monkeypatch):
    settings = config(
        {"globally": scores("globally"), "size": scores("size")}, 8, {"generator": "mine.py:generate", "samples": 50}
    )
    first = without_snakemake(settings)
    Path("results").rename("first")
    second = without_snakemake(settings)
    assert first.replicates["auroc"].equals(second.replicates["auroc"]) and first.replicates["auroc"].nunique() > 1
    assert 0 in first.replicates["graph_edges"].tolist() and first.summary["score"][1] == 1
    assert first.summary["rank"].notna().all() and "has no true edge" in first.summary["warning"][0]


@pytest.mark.slow
def test_check_says_when_two_fits_differ():
    assert "two fits" in try_method(MethodEntry(**scores("unseeded")))
    assert "warning" not in try_method(MethodEntry(**scores("globally")))


def test_a_methods_lazy_imports_are_not_timed():
    Path("slow_module.py").write_text(
        "import time\nend = time.process_time() + 0.5\nwhile time.process_time() < end: pass"
    )
    assert without_snakemake(config({"importing": scores("importing")}, 1)).summary["cpu_seconds"][0] < 0.25


@pytest.mark.parametrize("truth", ["moral", "dag", "cpdag"])
@pytest.mark.slow
def test_built_ins_and_controls_get_no_warning_about_their_output(truth):
    names = ["neighborhood", "correlation", "dag_lasso", *CONTROLS]
    methods = {name: {} for name in names} | {"noise": scores("globally")}
    summary = without_snakemake(config(methods, 3, truth=truth)).summary
    assert "warning" not in summary and summary["rank"].notna().all()


def test_random_signs_negate_half_of_the_columns_and_nothing_else():
    plain, signed = (
        draw(scenarios_of(parse_config(config({"empty": {}}, signs=signs)))["s"].source, 0)
        for signs in ("as_drawn", "random")
    )
    assert sorted((signed.X / plain.X).mean(axis=0)) == [-1] * 6 + [1] * 6 and (plain.graph == signed.graph).all()


def test_a_graph_that_stands_for_one_dag_is_that_dag():
    chain = np.array([[0, 1], [1, 2]])
    assert directions.distances(np.array([[0, 1], [1, 2], [2, 1]]), chain, 3, is_whole=True)["aid"] == 0


@pytest.mark.parametrize("kind", ["graph", "scores", "probabilities"])
def test_the_true_dag_is_right_against_its_class_in_any_form(kind):
    dag = np.array([[0, 1], [1, 2], [3, 5], [4, 5]])
    data = with_directed_truth(np.zeros((9, 6)), dag, "cpdag")
    support = None if kind == "graph" else np.array([0.99, 0.98, 0.97, 0.96])
    fit = Fit(dag, True, np.ones((1, 4), bool) if kind == "graph" else None, support, kind == "probabilities", dag)
    evaluation = Evaluation(fit, data, "cpdag")
    assert [METRICS[name].compute(evaluation) for name in ("average_precision", "f1", "shd")] == [1, 1, 0]


def test_negative_scores_do_not_depend_on_their_storage():
    upper = np.triu(-np.random.default_rng(0).uniform(1, 2, (5, 5)), 1)
    forms = [upper + upper.T, upper, upper.T, sparse.csr_array(upper), sparse.coo_matrix(upper + upper.T)]
    for found in (to_ranking(form, 5, False, False) for form in forms):
        np.testing.assert_array_equal(found.weights, upper[*found.edges.T])
        assert len(found.edges) == 10
    assert len(to_estimate(np.where(np.eye(3), np.nan, 1), 3, False).edges) == 3
