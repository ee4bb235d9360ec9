"""A twin has its table's margins and effects, and exactly its graph."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp

from spacejam import InputError
from spacejam.simulate import Twin
from spacejam.simulate.graphs import skeleton
from spacejam.simulate.patterns import is_dag, nearest_dag


def cohort(n=600, seed=0):
    rng = np.random.default_rng(seed)
    age = rng.lognormal(3, 0.5, n)
    job = rng.choice(["cook", "nurse", "pilot"], n)
    risk = (np.log(age) - 3) ** 2 * 4 + 2 * (job == "nurse") + 0.5 * rng.normal(size=n)
    table = pd.DataFrame({"age": age, "job": job, "risk": risk, "visits": rng.poisson(age / 10)})
    return table.assign(town=np.where(rng.random(n) < 0.8, job, "none"), smokes=rng.random(n) < 0.1)


GRAPH = nx.DiGraph([(0, 2), (1, 2), (0, 3), (1, 4)])


def test_margins_kinds_and_effects_are_the_tables():
    table = cohort()
    rows = Twin(table, GRAPH).draw(5000, np.random.default_rng(1))
    assert rows.dtypes.equals(table.dtypes) and rows["smokes"].mean() == pytest.approx(table["smokes"].mean(), abs=0.02)
    assert all(ks_2samp(rows[name], table[name]).statistic < 0.03 for name in ("age", "risk", "visits"))

    def effects(own):
        return [
            own["age"].corr(own["visits"], "spearman"),
            (np.log(own["age"]) - 3).abs().corr(own["risk"], "spearman"),
            own["job"].eq("nurse").corr(own["risk"], "spearman"),
            own["job"].eq(own["town"]).mean(),
        ]

    np.testing.assert_allclose(effects(rows), effects(table), atol=0.05)


def test_only_the_graphs_dependence_is_kept():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(500, 1)) + rng.normal(size=(500, 4))
    precision = np.linalg.inv(np.corrcoef(Twin(X, nx.DiGraph([(2, 1), (1, 0)])).draw(20_000, rng), rowvar=False))
    assert abs(precision[0, 1]) > 0.5 and abs(precision[0, 2]) < 0.04 and np.abs(precision[3, :3]).max() < 0.04


def test_no_real_row_is_copied_and_few_distinct_rows_keep_their_law():
    X = np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=1)
    rows = Twin(X, nx.DiGraph([(0, 1)])).draw(5000, 1)
    assert not set(map(tuple, rows)) & set(map(tuple, X))
    binary = Twin(X > 0, nx.DiGraph([(0, 1)])).draw(5000, 1)
    assert np.corrcoef(binary.T)[0, 1] == pytest.approx(np.corrcoef(X.T > 0)[0, 1], abs=0.06)


def test_missing_values_keep_their_pattern_and_blur_no_effect():
    X = np.random.default_rng(0).normal(size=(800, 3)).cumsum(axis=1)
    X[:300, 0] = X[:300, 2] = np.nan
    rows = Twin(X, nx.DiGraph([(0, 1), (1, 2)])).draw(4000, 1)
    assert np.array_equal(*np.isnan(rows).T[::2]) and np.isnan(rows[:, 0]).mean() == pytest.approx(0.375, abs=0.03)
    np.testing.assert_allclose(pd.DataFrame(rows).corr(), pd.DataFrame(X).corr(), atol=0.05)


def test_a_few_rows_are_random_and_follow_from_the_seed():
    twin = Twin(cohort(), nx.relabel_nodes(GRAPH, dict(enumerate(cohort()))))
    pd.testing.assert_frame_equal(twin.draw(20, 3), Twin(cohort(), GRAPH).draw(20, 3))
    assert len({twin.draw(1, seed)["age"].item() for seed in range(10)}) > 5


@pytest.mark.parametrize(
    ("table", "graph", "message"),
    [
        (cohort(), nx.Graph(GRAPH), "must be a NetworkX DiGraph"),
        (cohort(), nx.DiGraph([(0, 1), (1, 0)]), "form a cycle"),
        (cohort(), nx.DiGraph([("age", "rsik")]), "Did you mean 'risk'"),
        (cohort().assign(age=np.inf), GRAPH, "'age' holds infinity in row 0"),
        (cohort(5), GRAPH, "'age' has 5 values"),
        (np.arange(30.0), GRAPH, "rows and columns"),
    ],
)
def test_bad_input_is_named(table, graph, message):
    with pytest.raises(InputError, match=message):
        Twin(table, graph)


@given(st.sets(st.permutations(range(6)).map(lambda order: tuple(order[:2])), max_size=16))
def test_any_graph_gives_a_dag_with_its_skeleton(pairs):
    edges = np.array(sorted(pairs), int).reshape(-1, 2)
    dag = nearest_dag(edges)
    assert is_dag(dag) and np.array_equal(skeleton(dag), skeleton(edges)) and len(dag) == len(skeleton(edges))
    assert not is_dag(edges) or np.array_equal(dag, edges)
