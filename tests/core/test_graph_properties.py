"""Graphs keep their edges from one form to another, and agree with NetworkX."""

from itertools import combinations

import networkx as nx
import numpy as np
from helpers import as_set
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from spacejam.core.contract.graphs import to_estimate
from spacejam.simulate.graphs import causal_order, moralize, skeleton
from spacejam.simulate.patterns import cpdag, dag_or_cpdag, extension, is_dag
from spacejam.tables import write_graphml

D = 6
ARROWS = st.sets(st.permutations(range(D)).map(lambda order: tuple(order[:2])))
DAGS = st.builds(
    lambda pairs, order: np.array(order)[np.array(sorted(pairs), int).reshape(-1, 2)],
    st.sets(st.sampled_from(list(combinations(range(D), 2)))),
    st.permutations(range(D)),
)


@given(ARROWS, st.booleans())
def test_every_form_of_a_graph_has_its_edges(arrows, directed):
    graph = nx.empty_graph(D, nx.DiGraph)
    graph.add_edges_from(arrows)
    matrix = nx.to_numpy_array(graph)
    wanted = arrows if directed else {tuple(sorted(arrow)) for arrow in arrows}
    for form in graph, matrix, matrix != 0, matrix.tolist(), csr_array(matrix):
        estimate = to_estimate(form, D, directed)
        assert as_set(estimate.edges) == wanted
        assert as_set(to_estimate(estimate.to_networkx(range(D), directed), D, directed).edges) == wanted
    assert is_dag(np.array(list(arrows), int).reshape(-1, 2)) == nx.is_directed_acyclic_graph(graph)


@given(DAGS)
def test_what_is_made_from_a_dag(dag):
    moral = nx.moral_graph(nx.DiGraph(dag.tolist()))
    assert as_set(moralize(dag)) == {tuple(sorted(edge)) for edge in moral.edges}
    pattern = cpdag(dag)
    assert as_set(dag) <= as_set(pattern) and as_set(skeleton(pattern)) == as_set(skeleton(dag))
    assert as_set(cpdag(extension(pattern))) == as_set(dag_or_cpdag(pattern)) == as_set(pattern)
    place = np.argsort(causal_order(dag, D))
    assert (place[dag[:, 0]] < place[dag[:, 1]]).all()


@given(
    st.lists(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1), min_size=2, max_size=4, unique=True)
)
def test_graphml_comes_back(tmp_path_factory, names):
    file = tmp_path_factory.getbasetemp() / "graph.graphml"
    write_graphml(graph := nx.path_graph(names, nx.DiGraph), file)
    assert list(nx.read_graphml(file).edges) == list(graph.edges)
