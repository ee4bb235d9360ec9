import networkx as nx
import numpy as np
import pytest
from helpers import as_set, simulated

from spacejam import InputError, SpaceJamWarning, select_graph
from spacejam.methods import BUILT_IN
from spacejam.simulate import draw_graph, sample_field

pytestmark = pytest.mark.filterwarnings("ignore:.*end of the grid")
CHAIN = draw_graph("chain", 30, None)
X = sample_field(CHAIN, 30, 400, np.random.default_rng(0))


@pytest.mark.parametrize("rule", ["bic", "ebic", "cv", "stars", "stability"])
def test_every_rule_finds_a_clear_graph(rule):
    found = as_set(select_graph(X, select=rule, subsamples=20, false_edges=5).estimate.edges)
    assert found >= as_set(CHAIN) and len(found) <= 45


def test_ebic_adds_its_term():
    selection = select_graph(X, select="ebic", gamma=0.25)
    np.testing.assert_allclose(selection.criterion, selection.path.bic + selection.path.n_edges * np.log(30))


def test_stars_by_hand():
    calls = []

    def flickering(X, alphas):
        calls.append(len(X))
        return [nx.Graph([(0, 1)]), nx.Graph([(0, 1), (1, 2 + len(calls) % 2)]), nx.Graph([(len(calls) % 2, 3)])]

    selection = select_graph(X[:, :4], flickering, "stars", [3, 2, 1])
    np.testing.assert_allclose(selection.criterion, [0, 2 / 6, 2 / 6])
    assert selection.alpha == 3 and calls == [400] + [200] * 20


def test_stability_keeps_its_bound_on_noise():
    rng = np.random.default_rng(0)
    found = [select_graph(rng.normal(size=(60, 15)), "neighborhood", "stability", subsamples=20) for _ in range(10)]
    assert found[0].false_edge_bound == 7**2 / (0.5 * 105)
    assert np.mean([len(selection.estimate.edges) for selection in found]) <= found[0].false_edge_bound
    assert 5 < found[0].frequencies.weights.sum() <= 7


def test_workers_do_not_change_the_result():
    one, two = (select_graph(X[:60], "random_forest", "stars", trees=10, subsamples=4, n_jobs=jobs) for jobs in (1, 2))
    np.testing.assert_array_equal(one.criterion, two.criterion)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("rule", ["cv", "stars", "stability"])
@pytest.mark.slow
def test_a_column_that_is_constant_in_a_subsample(name, rule):
    data = simulated(40, 6, equations="linear")[0]
    data[:, 2] = np.arange(40) == 3
    options = {"order": [5, 4, 3, 2, 1, 0]} if "dag" in name else {"trees": 20} if name == "random_forest" else {}
    with pytest.warns(SpaceJamWarning, match="column 2 is constant"):
        selection = select_graph(data, name, rule, folds=3, subsamples=12, **options)
    scores = selection.frequencies.weights if rule == "stability" else selection.criterion
    assert len(scores) and np.isfinite(scores).all()
    if rule == "stability" and "order" in options:
        assert (np.diff(selection.frequencies.edges) < 0).all()


def test_a_choice_at_an_end_is_warned_of():
    with pytest.warns(SpaceJamWarning, match="densest graph, at an end of the grid"):
        select_graph(X, alphas=[1, 0.9, 0.8])


def test_a_missing_criterion_is_named():
    with pytest.raises(InputError, match="aracne has no bic"):
        select_graph(X, "aracne", "bic")


@pytest.mark.filterwarnings("error")
def test_a_right_empty_graph_is_not_warned_of():
    noise = np.random.default_rng(0).normal(size=(200, 10))
    assert len(select_graph(noise, "glasso", "ebic").estimate.edges) == 0
    with pytest.warns(SpaceJamWarning, match=r"sparsest graph.*\(--select\).*\(--edges\)"):
        select_graph(X, "glasso", "ebic", gamma=1e4)


def test_stars_among_too_many_pairs_gives_way_to_stability_selection():
    wide = np.random.default_rng(0).normal(size=(30, 600))
    wide[:, 1] += 3 * wide[:, 0]
    with pytest.warns(SpaceJamWarning, match="stars cannot choose"):
        selection = select_graph(wide, "neighborhood", "stars", subsamples=10)
    assert selection.rule == "stability" and (0, 1) in as_set(selection.estimate.edges)
    assert len(selection.estimate.edges) < 5
