import networkx as nx
import numpy as np
import pytest
from helpers import as_set
from scipy import stats
from scipy.stats import chisquare

from spacejam.simulate import FAMILIES, draw_graph, moralize, sample_dag, sample_field
from spacejam.simulate.fields import sample_ising
from spacejam.study.config.loading import parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw

PAIR = np.array([[0, 1]])


@pytest.mark.parametrize("family", FAMILIES)
def test_families(family):
    dag = draw_graph(family, 25, np.random.default_rng(0))
    assert (
        len(as_set(dag))
        == {"random_dag": 20, "scale_free": 24, "hub": 23, "chain": 24, "lattice": 40, "cluster": 20}[family]
    )
    assert (dag[:, 0] < dag[:, 1]).all() and dag.max() < 25
    assert as_set(moralize(dag)) == {tuple(sorted(edge)) for edge in nx.moral_graph(nx.DiGraph(dag.tolist())).edges}
    assert family != "cluster" or ((dag[:, 0] < 13) == (dag[:, 1] < 13)).all()


def test_random_edges_are_uniform():
    rng = np.random.default_rng(0)
    counts = np.unique(
        np.concatenate([draw_graph("random_dag", 6, rng, 4) for _ in range(1000)]), axis=0, return_counts=True
    )[1]
    assert len(counts) == 15 and stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("equations", ["cubic", "linear", "sinusoidal", lambda x, rng: np.abs(x)])
@pytest.mark.parametrize("noise", ["gaussian", "uniform", "student_t"])
def test_effect_and_noise_have_unit_variance(equations, noise):
    X = sample_dag(PAIR, 2, 50_000, np.random.default_rng(0), equations, noise, noise_df=8)
    np.testing.assert_allclose(X.var(axis=0), [1, 2], rtol=0.04)


@pytest.mark.parametrize(("convention", "ratio"), [("paper", np.sqrt(0.5)), ("package", 0.5)])
def test_conventions(convention, ratio):
    rng = np.random.default_rng(0)
    data = [sample_dag(PAIR, 2, 1000, rng, convention=convention) for _ in range(600)]
    b = np.array([np.polyfit(*X.T, 3) for X in data])
    assert np.median(np.abs(b[:, 1] / b[:, 2])) == pytest.approx(ratio, rel=0.15)
    assert np.isclose(data[0].std(axis=0, ddof=1), 1).all() == (convention == "package")


def test_a_field_has_its_graph_and_a_distorted_one_its_ranks():
    edges = draw_graph("lattice", 9, None)
    X, distorted = (sample_field(edges, 9, 50_000, np.random.default_rng(0), bent) for bent in (False, True))
    assert as_set(np.argwhere(np.triu(np.abs(np.linalg.inv(np.cov(X.T))) > 0.1, 1))) == as_set(edges)
    assert (X.argsort(axis=0) == distorted.argsort(axis=0)).all() and stats.skew(distorted[:, 0]) > 2


def source(study=None, **scenario):
    scenario = {"graph": {"family": "random", "nodes": 10}, "samples": 30, "methods": ["glasso"]} | scenario
    return scenarios_of(parse_config({"scenarios": {"a": scenario}} | (study or {})))["a"].source


def test_a_data_set_depends_on_seed_scenario_and_number_alone():
    X = draw(source(), 3).X
    assert (X == draw(source({"batch_size": 2, "replicates": 7}, methods=["space"]), 3).X).all()
    assert (X != draw(source({"seed": 1}), 3).X).all() and (X != draw(source(), -3).X).all()


@pytest.mark.parametrize("redraw", [True, False])
def test_redraw(redraw):
    first, second = (draw(source({"redraw": redraw}), number) for number in (0, 1))
    assert (as_set(first.dag) != as_set(second.dag)) == redraw and (first.X != second.X).all()


def test_copies_are_disjoint():
    dag = draw(source(graph={"family": "random", "nodes": 10, "copies": 2}), 0).dag
    assert (dag[8:] == dag[:8] + 10).all()


def test_a_users_dag_is_put_in_causal_order(tmp_path):
    X = np.random.default_rng(0).normal(size=(20, 3))
    np.savetxt(tmp_path / "x.csv", X, delimiter=";", header="c;b;a", comments="")
    (tmp_path / "g.csv").write_text("source,target\na,c\nb,c\n")
    data = draw(
        source(data=str(tmp_path / "x.csv"), samples=None, graph={"file": str(tmp_path / "g.csv"), "directed": True}), 0
    )
    assert (data.X[:, 2] == X[:, 0]).all() and as_set(data.dag) == {(0, 2), (1, 2)} and len(data.graph) == 3


def test_an_ising_fields_states_have_their_exact_probabilities():
    edges = np.array([[0, 1], [1, 2], [2, 3], [0, 3]])  # a cycle, whose largest eigenvalue is 2
    X = sample_ising(edges, 4, 20_000, np.random.default_rng(0), 0.9)
    spins = 2 * (np.arange(16)[:, None] >> np.arange(4) & 1) - 1
    weights = np.exp(0.45 * spins[:, edges].prod(axis=2).sum(axis=1))
    counts = np.bincount((X @ 2 ** np.arange(4)).astype(int), minlength=16)
    assert chisquare(counts, len(X) * weights / weights.sum()).pvalue > 0.001
