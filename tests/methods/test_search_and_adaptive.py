"""additive_search, and the adaptive SpaCE JAM."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from helpers import as_set, simulated
from scipy import stats

from spacejam import fit_path
from spacejam.simulate import moralize, sample_dag


def evidence(X, child, parents, parent):
    """-log p of the F-test for one of `parents`, which maps each to its degree, by plain least squares."""

    def rss(terms):
        design = np.column_stack([np.ones(len(X)), *(X[:, k] ** p for k in terms for p in range(1, terms[k] + 1))])
        return np.linalg.lstsq(design, X[:, child])[1][0], len(X) - design.shape[1]

    (full, left), (reduced, _) = rss(parents), rss({k: p for k, p in parents.items() if k != parent})
    return -stats.f.logsf((reduced - full) / parents[parent] / (full / left), parents[parent], left)


@pytest.mark.parametrize("seed", range(4))
def test_search_ends_at_a_dag_whose_edges_have_the_evidence(seed):
    X, alpha = simulated(60, 12, seed)[0], 5.0
    estimate = fit_path(X, "additive_search", [20, 10, alpha]).estimates[-1]
    dag = estimate.model
    graph = nx.DiGraph(dag.edges.tolist())
    graph.add_nodes_from(range(12))
    assert nx.is_directed_acyclic_graph(graph)
    assert as_set(estimate.edges) == {tuple(sorted(edge)) for edge in nx.moral_graph(graph).edges}
    degrees = [
        {k: 3 if cubic else 1 for (k, j), cubic in zip(dag.edges, dag.cubic, strict=True) if j == child}
        for child in range(12)
    ]
    expected = [evidence(X, j, degrees[j], k) for k, j in dag.edges]
    np.testing.assert_allclose(dag.evidence, expected, rtol=1e-5)
    assert min(expected) > 0.97 * alpha
    for k, j in permutations(range(12), 2):
        if not graph.has_edge(k, j) and not nx.has_path(graph, j, k):
            assert max(evidence(X, j, degrees[j] | {k: degree}, k) for degree in (1, 3)) < 1.03 * alpha


@pytest.mark.parametrize("columns", list(permutations(range(3))))
def test_search_marries_parents_in_any_column_order(columns):
    dag = np.array([[0, 2], [1, 2]])
    X = sample_dag(dag, 3, 300, np.random.default_rng(0), "linear")[:, columns]
    estimate = fit_path(X, "additive_search", [8]).estimates[0]
    assert as_set(np.array(columns)[estimate.model.edges]) == as_set(dag)
    assert as_set(estimate.edges) == as_set(moralize(dag))


def test_search_copes_with_evidence_beyond_a_double():
    path = fit_path(simulated(20_000, 5, equations="linear")[0], "additive_search")
    assert path.alphas[0] > 2000 and path.n_edges[0] == 0 < path.n_edges[3]


def test_tabu_moves_find_more_true_edges():
    def true_edges(seed, tabu):
        X, truth = simulated(50, 60, seed, "linear")
        return len(as_set(fit_path(X, "additive_search", np.geomspace(40, 7, 20), tabu=tabu).edges(-1)) & truth)

    assert sum(true_edges(seed, True) - true_edges(seed, False) for seed in range(8)) > 8


@pytest.mark.parametrize(("equations", "rank"), [("linear", 1), ("cubic", 3)])
def test_adaptive_keeps_curves_only_where_the_data_have_them(equations, rank):
    model = fit_path(simulated(100, 40, 1, equations)[0], adaptive=True).estimates[0].model
    assert np.median(model.expansion.ranks) == rank


def test_adaptive_keeps_a_lone_curve_among_lines():
    X = simulated(200, 60, equations="linear")[0]
    X = np.column_stack([X, np.random.default_rng(0).normal(size=(200, 2))])
    X[:, 61] += 0.8 * X[:, 60] ** 2
    path = fit_path(X, adaptive=True)
    estimate = path.estimates[path.bic.argmin()]
    assert (60, 61) in as_set(estimate.edges) and np.median(estimate.model.expansion.ranks) == 1
    residual = (X - estimate.model.predict(X)) / X.std(axis=0, ddof=1)
    assert (residual**2).sum() == pytest.approx(estimate.rss)
