"""The rule that chooses when the user names none."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, as_set, simulated

from spacejam import SpaceJam, SpaceJamWarning, fit_path, select_graph
from spacejam.core.data.matrices import normal_scores
from spacejam.fitting.refitting import refitted_criterion

CHAIN = {(k, k + 1) for k in range(9)}
CONDITIONAL = ["spacejam", "glasso", "neighborhood", "nonparanormal", "space", "partial_correlation", "forest_density"]
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in ("random_forest", "additive_search", "aracne")]


def chain(seed, strength):
    X = np.random.default_rng(seed).normal(size=(300, 10))
    for j in range(1, 10):
        X[:, j] = strength * X[:, j - 1] + np.sqrt(1 - strength**2) * X[:, j]
    return X


@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
@pytest.mark.parametrize("method", CONDITIONAL + SLOW)
@pytest.mark.parametrize("strength", [0.4, 0.8])
def test_every_built_in_finds_a_chain(method, strength):
    found = set(map(tuple, select_graph(chain(50, strength), method).estimate.edges.tolist()))
    assert len(found & CHAIN) >= 8 and len(found - CHAIN) <= 3


@pytest.mark.parametrize(("file", "method"), [("dense-choice", "glasso"), ("few-variables", "partial_correlation")])
def test_reported_tables(file, method):
    graph = select_graph(pd.read_csv(ROOT / f"tests/reported/tables/{file}.csv"), method).graph
    assert graph.number_of_edges() == 9 and max(dict(graph.degree).values()) == 2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
def test_the_papers_simulation_never_gives_the_empty_graph():
    for seed in range(50, 60):
        X, truth = simulated(50, 100, seed)
        assert len(as_set(np.array(SpaceJam().fit(X).graph_.edges)) & truth) >= 10


def test_skewed_columns_that_are_independent_get_hardly_an_edge():
    tables = np.random.default_rng(50).lognormal(size=(5, 100, 20))
    assert sum(len(select_graph(X).estimate.edges) for X in tables) <= 3


def test_the_criterion_is_that_of_leaving_each_row_out():
    X = np.random.default_rng(0).uniform(size=(60, 2))
    X[:, 1] += 3 * X[:, 0]
    X = normal_scores(X)  # so that a response's two forms are one
    path = fit_path(X, "glasso", [1, 0.1])
    Z = (X - X.mean(axis=0)) / X.std(axis=0, ddof=1)

    def deviance(y, x, degree):
        predicted = [np.polyval(np.polyfit(np.delete(x, i), np.delete(y, i), degree), x[i]) for i in range(60)]
        return 60 * np.log(np.mean((y - np.clip(predicted, y.min(), y.max())) ** 2)) + degree * (np.log(60) - 2)

    criterion = refitted_criterion(path, X, "linear", gamma=0)
    assert criterion[1] == pytest.approx(deviance(*Z.T, 1) + deviance(*Z.T[::-1], 1), abs=1e-3)


@pytest.mark.parametrize("method", ["neighborhood", "dag_lasso", "space", "glasso"])
def test_a_falling_line_has_a_negative_weight(method):
    X = chain(0, 0.6)[:, :3] * [1, 1, -1]
    estimate = select_graph(X, method).estimate
    assert dict(zip(map(tuple, estimate.edges.tolist()), np.sign(estimate.weights), strict=True)) == {
        (0, 1): 1,
        (1, 2): -1,
    }


@pytest.mark.filterwarnings("error")
def test_a_forest_is_found_on_skewed_margins():
    found = set(map(tuple, select_graph(np.exp(chain(51, 0.7)), "forest_density").estimate.edges.tolist()))
    assert len(found & CHAIN) >= 8


@pytest.mark.parametrize("method", ["spacejam", "glasso"])
def test_smoothed_rows_are_tempered(method):
    truth = json.loads((ROOT / "tests/reported/tables/edges.json").read_text())["smoothed-rows"]
    with pytest.warns(SpaceJamWarning, match="no sparse graph fits"):
        graph = select_graph(pd.read_csv(ROOT / "tests/reported/tables/smoothed-rows.csv"), method).graph
    assert all(graph.has_edge(*edge) for edge in truth) and graph.number_of_edges() <= len(truth) + 3


@pytest.mark.filterwarnings("error")
def test_a_dense_graph_that_is_true_is_not_tempered():
    rng = np.random.default_rng(52)
    signs = np.triu(rng.choice([-1, 0, 1], (12, 12)), 1)
    precision = np.eye(12) - 0.9 * (signs + signs.T) / np.linalg.eigvalsh(signs + signs.T)[-1]
    graph = select_graph(rng.multivariate_normal(np.zeros(12), np.linalg.inv(precision), 3000)).graph
    assert np.count_nonzero(signs) > 33 and all(graph.has_edge(*edge) for edge in np.argwhere(signs).tolist())
