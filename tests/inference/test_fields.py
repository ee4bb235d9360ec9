"""Markov fields, which no sparse DAG follows; and the parts that keep the promised error rate on them."""

import fields
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, rankdata
from worlds import world

from spacejam import infer
from spacejam.sampler.diagnostics import split_r_hat
from spacejam.sampler.nuisance.field import fitted_log_determinant, searched_field
from spacejam.simulate import draw_graph, sample_field

pytestmark = pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")


def run(name, seed):
    table, graph = fields.draw(name, seed)
    network = infer(table)
    true = sum(graph[int(a[1:]), int(b[1:])] for a, b in network.graph.edges)
    return {
        "true": true,
        "false": len(network.edges) - true,
        "promises": not network.broken,
        "hidden": not network.checks.loc["hidden", "passed"],
    }


@pytest.mark.battery
@pytest.mark.parametrize(
    ("name", "released"),  # the true edges of 0.4.0, on these seeds
    [("positive", 17.95), ("answers", 36.7), ("wide_lattice", 105.1), ("small_world", 73.4), ("ising", 24)],
)
def test_the_promise_holds_and_no_hidden_cause_is_blamed(name, released):
    runs = pd.DataFrame([run(name, seed) for seed in range(100, 120)])
    promised = runs[runs["promises"]]
    assert promised["false"].sum() <= 0.13 * (promised["true"] + promised["false"]).sum()
    assert runs["true"].mean() >= 0.95 * released and runs["hidden"].mean() <= 0.1


@pytest.mark.slow
def test_an_ising_lattice_gets_no_diagonals():
    found = run("ising", 100)
    assert found["true"] == 24 and found["false"] <= 2


def test_the_search_and_the_fit_find_a_cycle():
    cycle = np.roll(np.eye(6), 1, axis=0) + np.roll(np.eye(6), -1, axis=0)
    covariance = np.linalg.inv(np.eye(6) - 0.4 * cycle)
    correlation = covariance / covariance[0, 0]
    is_edge = searched_field(correlation, 1000)
    assert (is_edge == cycle).all()
    assert fitted_log_determinant(correlation, is_edge) == pytest.approx(np.linalg.slogdet(correlation)[1], abs=1e-3)
    assert fitted_log_determinant(correlation, np.zeros((6, 6), bool)) == pytest.approx(0, abs=1e-4)


@pytest.mark.slow
def test_kinds_of_cell_get_no_promise_from_factors():
    network = infer(world("clusters", 0)[0], hidden="auto")
    assert "distinct kinds" in network.checks.loc["hidden", "finding"] and network.broken


@pytest.mark.slow
def test_many_weak_edges_do_not_drive_the_rows_down():
    rng = np.random.default_rng(0)
    weights = np.triu(rng.normal(0, 0.06, (24, 24)), 1)
    X = rng.normal(size=(2000, 24)) @ np.linalg.inv(np.eye(24) - weights)
    assert infer(X, direct=True).effective_rows > 500


@pytest.mark.slow
def test_a_weak_lattice_that_half_of_the_rows_would_miss_mostly_keeps_its_rows():
    rng = np.random.default_rng(0)
    lattice = draw_graph("lattice", 49, rng)
    rows = [infer(sample_field(lattice, 49, 100, rng)).effective_rows for _ in range(16)]
    assert rows.count(100) >= 8


def test_r_hat_is_rank_normalised_and_sees_unequal_spreads():
    draws = np.random.default_rng(0).normal(size=(4, 200))
    assert split_r_hat(draws[..., None]) < 1.02
    draws[0] *= 0.05

    def plain(halves):
        scores = norm.ppf((rankdata(halves) - 3 / 8) / (halves.size + 1 / 4)).reshape(halves.shape)
        within = scores.var(axis=1, ddof=1).mean()
        return np.sqrt((within * 99 / 100 + scores.mean(axis=1).var(ddof=1)) / within)

    halves = draws.reshape(8, 100)
    expected = max(plain(halves), plain(np.abs(halves - np.median(halves))))
    assert expected > 1.2 and split_r_hat(draws[..., None]) == pytest.approx(expected, rel=1e-4)


def test_the_graph_points_only_sure_arrows():
    a, b, c, d, e = np.random.default_rng(0).normal(size=(5, 500))
    graph = infer(pd.DataFrame({"a": a, "b": b, "c": a + b + c, "d": d, "e": d + e}), arrows=True).graph
    assert set(map("".join, graph.edges)) == {"ac", "bc", "de", "ed"}
    assert graph["d"]["e"]["direction"] + graph["e"]["d"]["direction"] == pytest.approx(1)
