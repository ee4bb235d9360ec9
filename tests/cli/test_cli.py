import io
import json
import subprocess
import sys
from importlib.metadata import version

import networkx as nx
import pandas as pd
import pytest
from helpers import ROOT, make_study, needs_r, spacejam

from spacejam import SpaceJam
from spacejam.datasets import load_sachs


@pytest.fixture
def data(tmp_path):
    load_sachs().rename(columns={"Raf": "=1+1"}).to_csv(tmp_path / "cells.csv")
    return tmp_path / "cells.csv"


def test_help_imports_nothing_heavy():
    code = "import sys, spacejam.cli; print({'numpy', 'pandas', 'numba', 'sklearn', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert "--transpose" in spacejam("fit", "--help").stdout


def test_the_version_is_printed():
    assert spacejam("--version").stdout == f"spacejam {version('spacejam')}\n"


def test_edges_go_to_stdout_and_the_rest_to_stderr(data):
    done = spacejam("fit", data)
    edges, graph = pd.read_csv(io.StringIO(done.stdout)), SpaceJam().fit(load_sachs()).graph_
    assert list(edges) == ["source", "target", "weight"] and "'=1+1" in set(edges["source"])
    assert edges["weight"].tolist() == pytest.approx(
        sorted((w for *_, w in graph.edges(data="weight")), reverse=True), rel=1e-5
    )
    assert "set aside column 1 (row names)" in done.stderr and "10 edges" in done.stderr


@pytest.mark.slow
def test_output_formats(data, tmp_path):
    for name in ("g.graphml", "g.json"):
        assert not spacejam("fit", data, "--edges", 5, "--method", "glasso", "--output", tmp_path / name).stdout
    graph, record = nx.read_graphml(tmp_path / "g.graphml"), json.loads((tmp_path / "g.json").read_text())
    assert set(graph.edges) == {(edge["source"], edge["target"]) for edge in record["edges"]} and len(graph.edges) == 5
    assert "=1+1" in graph and record["format_version"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--alpha", "-1"], "not negative"),
        (["--alpha", "1", "--edges", "3"], "only one"),
        (["--edges", "99"], "from 0 to 55"),
        (["--method", "glaso"], "Did you mean 'glasso'"),
        (["--method", "glasso", "--basis", "cubic"], "unknown option of glasso"),
        (["--keep", "Mek,Erc"], "Did you mean 'Erk'"),
        (["--order", "Mek,Erk"], "missing:"),
        (["--output", "cells.csv"], "would overwrite the data"),
        (["--output", "g.txt"], ".graphml"),
    ],
)
@pytest.mark.slow
def test_mistakes_get_one_message(data, arguments, message):
    done = spacejam("fit", data, *arguments, cwd=data.parent)
    assert done.returncode == 2 and message in done.stderr and not done.stdout


SCENARIO = {"a": {"graph": {"family": "chain", "nodes": 5}, "samples": 20, "methods": ["m"]}}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("yield from (np.eye(3) for _ in alphas)", "wrong shape"),
        ("yield from (np.full((8, 8), np.nan) for _ in alphas)", "NaN"),
        ("yield np.eye(8)", "too few graphs"),
        ("import no_such_package", "missing import"),
        ("import os; os.abort()", "SIGABRT"),
        ("while True: pass", "timed out after 1 s"),
    ],
)
@pytest.mark.slow
def test_check_explains(tmp_path, body, message):
    make_study(tmp_path, {"methods": {"m": {"use": "m.py:fit", "timeout": 1}}, "scenarios": SCENARIO})
    (tmp_path / "m.py").write_text(f"import numpy as np\ndef fit(X, alphas):\n    {body}\n")
    done = spacejam("check", "m", cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("name", ["mine", "sklearn_glasso", pytest.param("huge", marks=needs_r("huge"))])
@pytest.mark.slow
def test_the_three_examples_pass_the_check(tmp_path, name):
    assert spacejam("init", tmp_path).returncode == 0
    done = spacejam("check", name, cwd=tmp_path)
    assert "keeps the contract" in done.stdout and "warning" not in done.stdout, done.stderr


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert "already has config.yaml" in spacejam("init", tmp_path).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_methods_lists_options():
    listed = spacejam("methods", cwd=ROOT).stdout
    assert "basis='cubic'" in listed and "trees=500" in listed and "spacejam_odd: spacejam" in listed
