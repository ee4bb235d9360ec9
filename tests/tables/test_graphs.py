"""One graph in every form in which people keep one."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import REPORTED
from hypothesis import given, settings
from hypothesis import strategies as st

from spacejam import InputError
from spacejam.tables import read_edges

NAMES = ["a", "b", "c", "d"]
EDGES = {("a", "b"), ("c", "b"), ("b", "d")}
TEXTS = {
    "plain.csv": "a,b\nc,b\nb,d\n",
    "header.csv": "target,source\nb,a\nb,c\nd,b\n",
    "exported.csv": "# Exported: 2023-04-10\n# Source: a database\nsource,target\na,b\nc,b\nb,d\n",
    "titled.csv": "Pathway\nas of last May\nsource,target\na,b\nc,b\nb,d\n",
    "dream.tsv": "a\tb\t1\nc\tb\t1\nb\td\t1\na\tc\t0\nb\ta\t0\n",
    "beeline.csv": "Gene1,Gene2,Type\na,b,+\nc,b,-\nb,d,+\na,b,+\n",
    "marks.csv": "from,edge,to\na,-->,b\nb,<--,c\nb,-->,d\n",
    "drawn.txt": "a -> b\nb <- c\nb -> d\n",
    "named.csv": ",d,c,b,a\nd,0,0,0,0\nc,0,0,1,0\nb,1,0,0,0\na,0,0,1,0\n",
    "from_r.csv": '"a","b","c","d"\n"a",0,1,0,0\n"b",0,0,0,1\n"c",0,1,0,0\n"d",0,0,0,0\n',
    "header_only.csv": "a,b,c,d\n0,1,0,0\n0,0,0,1\n0,1,0,0\n0,0,0,0\n",
    "bare.txt": "0 0.5 0 0\n0 0 0 -2\n0 1 0 0\n0 0 0 0\n",
    "tetrad.txt": "Graph Nodes:\na;b;c;d\n\nGraph Edges:\n1. a --> b\n2. b <-- c\n3. b --> d\n",
    "g.dot": 'digraph G { // note\n node [shape=box]; "a" -> b -> d [color=red]; c -> b }',
    "g.dagitty": 'dag {\nbb="0,0,1,1"\na [exposure]\n{a c} -> b\nd <- b\n}',
    "g.sif": "a\tpd\tb\nc\tpd\tb\nb\tpd\td\n",
    "edges.sifted.csv": "a,b\nc,b\nb,d\n",
    "counted_by_r.csv": '"","a","b","c","d"\n"1",0,1,0,0\n"2",0,0,0,1\n"3",0,1,0,0\n"4",0,0,0,0\n',
    "counted_in_excel.csv": ",a,b,c,d,\n0.0,0,1,0,0,\n1.0,0,0,0,1,\n2.0,0,1,0,0,\n3.0,0,0,0,0,\n",
    "counted_above.csv": ",V1,V2,V3,V4\na,0,1,0,0\nb,0,0,0,1\nc,0,1,0,0\nd,0,0,0,0\n",
    "defaults.dot": "digraph { a -> b; { edge [dir=back] b -> c }\n b -> d; edge [style=invis] a -> d }",
    "ends.csv": "target,source,mark1,mark2\nb,a,arrow,tail\nc,b,tail,arrow\nd,b,arrow,circle\n",
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_text(tmp_path, name, ending):
    (tmp_path / name).write_text(TEXTS[name], newline=ending)
    assert set(read_edges(tmp_path / name, names=NAMES)) == EDGES


@pytest.mark.parametrize("top", ["", "source,target\n", "# an export\nsource,target\n"])
@pytest.mark.parametrize("separator", ",;\t")
def test_numbers_in_names_do_not_make_spaces_the_separator(tmp_path, top, separator):
    edges = [("Factor 1", "Factor 2"), ("Factor 2", f"1{separator}25 vitamin D 3"), ("Factor 4", "Factor 2")]
    rows = pd.DataFrame(edges).to_csv(sep=separator, index=False, header=False)
    (tmp_path / "edges.csv").write_text(top.replace(",", separator) + rows)
    assert read_edges(tmp_path / "edges.csv") == edges


def test_a_short_last_row_does_not_hide_a_comment(tmp_path):
    file = tmp_path / "edges.csv"
    file.write_text("# from, to\na,b,+\nc,b\n")
    assert read_edges(file) == [("a", "b"), ("c", "b")]
    file.write_text("# an export\na,b\nc,b\nd\n")
    with pytest.raises(InputError, match="line 4"):
        read_edges(file)


def matrix(graph, names):
    return nx.to_pandas_adjacency(graph, names, dtype=int)


WRITERS = {
    "g.gml": lambda graph, names, path: nx.write_gml(graph, path),
    "g.graphml": lambda graph, names, path: nx.write_graphml(graph, path),
    "g.npy": lambda graph, names, path: np.save(path, matrix(graph, names).to_numpy()),
    "labelled.csv": lambda graph, names, path: matrix(graph, names[::-1]).to_csv(path),
    "headed.csv": lambda graph, names, path: matrix(graph, names[::-1]).to_csv(path, index=False),
    "list.csv": lambda graph, names, path: pd.DataFrame(graph.edges, columns=["source", "target"]).to_csv(
        path, index=False
    ),
}


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(WRITERS)), st.integers(4, 8), st.integers(0, 999), st.sampled_from(["{}", "x{}", "IL {} α"])
)
def test_a_graph_that_is_written_comes_back(tmp_path_factory, name, nodes, seed, pattern):
    names = [pattern.format(k + 1) for k in range(nodes)]
    graph = nx.relabel_nodes(nx.gnm_random_graph(nodes, 1 + seed % 9, seed, directed=True), dict(enumerate(names)))
    path = tmp_path_factory.mktemp("graph") / name
    WRITERS[name](graph, names, path)
    assert set(read_edges(path, names=names)) == set(graph.edges)


@settings(max_examples=200)
@given(
    st.sampled_from(sorted(TEXTS)), st.integers(0, 80), st.integers(0, 8), st.text('ab01,\n\t "<>-{}[];', max_size=4)
)
def test_no_damage_gives_a_traceback(tmp_path_factory, name, place, length, insertion):
    path = tmp_path_factory.mktemp("graph") / name
    path.write_text(TEXTS[name][:place] + insertion + TEXTS[name][place + length :])
    try:
        assert all(len(edge) == 2 for edge in read_edges(path, names=NAMES))
    except InputError as error:
        assert name in str(error)


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("lines-then-arrows.dot", "AC CA BC CB DF EF"),
        ("invisible.dot", "ab cd"),
        ("numbered-rows.csv", "AB BC CD"),
        ("pp.sif", "AB BA BC"),
        ("endpoint-columns.csv", "ab cb"),
    ],
)
def test_a_reported_graph_is_read(name, edges):
    assert set(read_edges(REPORTED / "graphs" / name)) == set(map(tuple, edges.split()))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("same-label.dot", "several nodes with the label 'x'"),
        ("front-door.dagitty", "X <-> Y is a hidden cause"),
        ("latent-tetrad.txt", "'L1' is a hidden cause"),
        ("nested.graphml", "nested"),
    ],
)
def test_what_is_no_one_graph_is_refused_by_name(name, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_edges(REPORTED / "graphs" / name)


@pytest.mark.parametrize(
    "text",
    [
        'dag { u [latent,pos="1,2"] u -> a u -> b }',
        "Graph Nodes:\na;b\n\nGraph Edges:\n1. a <-> b\n",
        "from,to,endpoint1,endpoint2\na,b,ARROW,ARROW\n",
    ],
)
def test_a_hidden_cause_is_refused_in_any_language(tmp_path, text):
    (tmp_path / "g.txt").write_text(text)
    with pytest.raises(InputError, match="is a hidden cause"):
        read_edges(tmp_path / "g.txt")


@pytest.mark.parametrize(
    "rows", ["Source,Target,Type\na,b,Undirected\nb,c,Directed", "from,to,directed\na,b,FALSE\nb,c,TRUE"]
)
def test_a_column_may_say_which_edges_are_directed(tmp_path, rows):
    (tmp_path / "g.csv").write_text(rows)
    assert set(read_edges(tmp_path / "g.csv")) == {("a", "b"), ("b", "a"), ("b", "c")}


def test_an_unknown_endpoint_is_refused(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,endpoint1,endpoint2\na,b,TAIL,STAR\n")
    with pytest.raises(InputError, match="two columns of endpoints"):
        read_edges(tmp_path / "g.csv")
