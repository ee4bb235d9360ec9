"""No module imports itself by way of others, not even for its types."""

import ast

import networkx as nx
from helpers import ROOT

SOURCES = {".".join(file.relative_to(ROOT / "src").with_suffix("").parts): file for file in ROOT.glob("src/**/*.py")}


def test_there_is_no_circle_of_imports():
    imports = nx.DiGraph()
    for module, file in SOURCES.items():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom):
                named = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
                imports.add_edges_from((module, other) for other in named if other in SOURCES)
    assert len(imports) > 200 and list(nx.simple_cycles(imports)) == []
