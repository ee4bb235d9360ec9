"""Directions, distances, sortability and ranks, against independent answers and against cheats."""

from itertools import permutations
from pathlib import Path

import gadjid
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from CausalDisco import analytics
from helpers import as_set, without_snakemake
from markdown_it import MarkdownIt
from scipy import stats
from sklearn.metrics import average_precision_score

from spacejam.simulate import draw_graph, sample_dag
from spacejam.simulate.patterns import cpdag, extension
from spacejam.study.score import directions
from spacejam.study.score.rankings import Ranking, matched_difference
from spacejam.study.write import ranking
from spacejam.study.write.markup import TextTable

CHEATS = """
import numpy as np

def joined(X):
    precision = np.linalg.inv(np.corrcoef(X.T))
    return np.abs(precision) / np.sqrt(np.outer(precision.diagonal(), precision.diagonal())) > 0.3

def by_column(X):
    return np.triu(joined(X), 1)

def by_variance(X):
    variance = X.var(axis=0)
    return joined(X) & (variance[:, None] < variance)

def lines(X):
    return joined(X)

def size(X):
    return np.abs(np.corrcoef(X.T))

def coarse(X, alphas):
    for alpha in alphas:
        yield size(X) > alpha

def noise(X, rng):
    return rng.random((X.shape[1],) * 2)
"""
SCENARIO = {"graph": {"family": "random_dag", "nodes": 20}, "equations": "linear", "samples": 300}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cheats.py").write_text(CHEATS)


def graphs(*names, **more):
    return {name: {"use": f"cheats.py:{name}", "returns": "graph"} | more for name in names}


def run(methods, replicates, **scenario):
    scenarios = {"s": SCENARIO | {"methods": list(methods)} | scenario}
    return without_snakemake({"replicates": replicates, "methods": methods, "scenarios": scenarios})


@pytest.mark.parametrize("truth", ["dag", "cpdag"])
@pytest.mark.slow
def test_cheats_do_no_better_than_a_coin(truth):
    summary = run(graphs("by_column", "by_variance") | {"var_sort": {}}, 20, truth=truth).summary
    assert (summary["arrow_precision"] < 0.55).all() and (summary["varsortability"] == 0.5).all()
    assert not summary["told_order"].any() and summary["directed"].all()


def test_the_same_cheats_win_where_the_order_and_scales_are_shown():
    summary = run(graphs("by_column", "by_variance", directed=True), 5, scales="as_drawn").summary
    assert (summary["arrow_recall"] > 0.8).all() and summary["told_order"].all()
    assert (summary["varsortability"] > 0.85).all()


def test_what_each_kind_of_method_scores_on_arrows():
    methods = graphs("lines") | graphs("by_column", needs_order=True)
    # FLOP's restarts take no seed, so it gets enough of them to reach the optimum every time.
    methods |= {"flop": {"alphas": [2.0], "options": {"restarts": 500}}, "dag_lasso": {"alphas": [0.5, 0.2]}}
    methods |= {"glasso": {"alphas": [0.3]}, "empty": {}, "random": {}, "r2_sort": {}}
    summary = run(methods, 3, truth="cpdag", samples=3000).summary.set_index("method")
    assert summary.index[summary["told_order"]].tolist() == ["by_column", "dag_lasso"]
    assert summary.loc["flop", "shd"] < 1 and summary.loc["flop", "aid"] < 0.01 < summary.loc["random", "aid"]
    assert summary.loc["flop", "arrow_precision"] > 0.9 and summary.loc["flop", "rank"] == 1
    assert summary.loc["empty", "shd"] == 16 and summary.loc["random", "shd"] > 30
    assert summary.loc[["lines", "glasso"], "arrow_recall"].tolist() == [0, 0] and not summary["failures"].any()


def colliders(dag):
    pairs = ((a, b, child) for child in dag for a, b in permutations(dag.pred[child], 2))
    return {(a, b, child) for a, b, child in pairs if not dag.has_edge(a, b) and not dag.has_edge(b, a)}


@pytest.mark.parametrize("seed", range(25))
def test_a_cpdag_holds_the_edges_of_all_equivalent_dags(seed):
    rng = np.random.default_rng(seed)
    dag = draw_graph("random_dag", 5, rng, edges=int(rng.integers(3, 9)))
    own, union = colliders(nx.DiGraph(dag.tolist())), set()
    for order in permutations(range(5)):
        other = nx.DiGraph([(j, k) if order[j] < order[k] else (k, j) for j, k in dag.tolist()])
        union |= set(other.edges) if colliders(other) == own else set()
    assert as_set(cpdag(dag)) == union and as_set(cpdag(extension(cpdag(dag)))) == union


@pytest.mark.parametrize("seed", range(5))
def test_distances_are_gadjids_and_a_cycle_has_only_the_hamming_one(seed):
    rng = np.random.default_rng(seed)
    truth, guess = (rng.permutation(8)[draw_graph("random_dag", 8, rng, edges=10)] for _ in range(2))
    matrices = [
        nx.to_numpy_array(nx.compose(nx.empty_graph(8, nx.DiGraph), nx.DiGraph(g.tolist()))) for g in (truth, guess)
    ]
    matrices = [matrix.astype(np.int8) for matrix in matrices]
    found = directions.distances(guess, truth, 8, is_whole=True)
    assert found["aid"] == gadjid.parent_aid(*matrices, edge_direction="from row to column")[0]
    assert found["shd"] == gadjid.shd(*matrices)[1] == directions.differing_pairs(guess, truth)
    classes = cpdag(guess), cpdag(truth)
    assert directions.distances(*classes, 8, True)["shd"] == directions.differing_pairs(*classes)
    square = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    for impossible in (square, np.vstack([square, square[:, ::-1]])):
        assert {"shd", "aid"} & directions.distances(impossible, truth, 8, True).keys() == {"shd"}


@pytest.mark.parametrize("seed", range(5))
def test_sortability_is_causaldiscos(seed):
    rng = np.random.default_rng(seed)
    dag = draw_graph("random_dag", 15, rng, edges=30)
    X, matrix = sample_dag(dag, 15, 200, rng), np.zeros((15, 15))
    matrix[*dag.T] = 1
    theirs = {
        "varsortability": analytics.var_sortability(X, matrix),
        "r2_sortability": analytics.r2_sortability(X, matrix),
    }
    assert directions.sortabilities(X, dag) == pytest.approx(theirs)


@pytest.mark.parametrize("seed", range(5))
def test_a_ranking_has_no_lead_over_its_own_coarse_copy(seed):
    rng = np.random.default_rng(seed)
    right = rng.random(300) < 0.1
    fine = rng.normal(2.0 * right)
    coarse = np.floor(fine).clip(0, 2)
    first, second = (
        Ranking.of(fine, right, right.sum(), 300),
        Ranking.of(coarse[coarse > 0], right[coarse > 0], right.sum(), 300),
    )
    assert second.average_precision() == pytest.approx(average_precision_score(right, coarse))
    assert first.average_precision() > second.average_precision() + 0.02
    assert matched_difference(first, second) == pytest.approx(0) == matched_difference(second, first)
    assert matched_difference(first, Ranking.of(np.ones(300), right, right.sum(), 300)) > 0.2  # the complete graph


def test_a_rank_that_a_coarse_grid_decides_is_remarked():
    methods = {name: {"use": f"cheats.py:{name}", "returns": "scores"} for name in ("size", "noise")}
    results = run(methods | {"coarse": {"use": "cheats.py:coarse", "alphas": [0.7, 0.5, 0.3]}}, 8)
    summary = results.summary.set_index("method")
    assert summary[["rank", "tied"]].to_numpy().tolist() == [[1, True], [3, False], [2, False]]
    assert summary.index[summary["coarse_grid"].notna()].tolist() == ["coarse"]
    assert (
        "may put it behind size" in summary.loc["coarse", "warning"] and "is 0.000 at" in summary["warning"]["coarse"]
    )
    assert all("coarse grid" in Path(f"results/{name}").read_text() for name in ("ranking.md", "table.tex"))
    own = results.replicates.query("method == 'size'")["average_precision"]
    limits = summary.loc["size", ["average_precision_low", "average_precision_high"]].tolist()
    assert limits == pytest.approx(stats.t.interval(0.95, 7, own.mean(), stats.sem(own)), abs=1e-5)


def test_names_stay_text_in_the_ranking():
    name = r"<b>a_b</b> | $x^2$ 50% {{ 7*7 }} \input{f} [l](u) λ₂"
    tables = [TextTable(name, ["Rank", "Method"], [["1=", name]], [None, 0.5])]
    markdown, latex, page = ranking.as_markdown(tables, []), ranking.as_latex(tables), ranking.as_report_page(tables)
    cell = pd.Series(MarkdownIt("commonmark").enable("table").render(markdown).splitlines())
    assert cell.str.contains(name.replace("<", "&lt;").replace(">", "&gt;"), regex=False).sum() == 2
    assert r"a\_b" in latex and r"\$x{\textasciicircum}2\$ 50\% \{\{" in latex and r"\input" not in latex
    assert r"\ensuremath{\lambda}\ensuremath{_2}" in latex and "{" not in page and "<b>" not in page
