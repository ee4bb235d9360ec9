"""CONTRIBUTING.md's recipes, each followed to the letter."""

import os
import shutil
import subprocess
import sys
from textwrap import dedent

import numpy as np
import pytest
from helpers import ROOT, simulated

from spacejam import SpaceJamWarning, infer
from spacejam.inference.check.checks import CHECKS, Check
from spacejam.inference.check.findings import Finding
from spacejam.tables import formats, read_table

METHOD = """
import numpy as np
from spacejam.core.contract.method import method

@method(target="marginal", returns="scores")
def fit(X):
    "The squared correlations."
    return np.corrcoef(X.T) ** 2
"""
# Each edit puts some text after a mark in a file. With no mark, the file is new.
A_METHOD = [("methods/squares.py", "", METHOD)]
A_METRIC = [
    (
        "study/score/metrics.py",
        "METRICS = {",
        '"size": Metric("Size", "the number of edges", lambda fit: sum(fit.counts), limits=(0, math.inf)),',
    )
]
AN_EQUATION = [
    ("simulate/mechanisms.py", "MECHANISMS = {", '"sum": Mechanism(lambda own: own.z.sum(axis=1) + own.noise),'),
    ("study/write/formulas.py", "_CONTINUOUS = {", '"sum": "Each variable is a plain sum.",'),
]
A_RULE = [
    ("fitting/rules.py", "RULES = (", '"tree", '),
    (
        "fitting/rules.py",
        'has no such criterion."""\n',
        '    if rule == "tree":\n        return np.abs(path.n_edges - (len(path.names) - 1.0))\n',
    ),
    ("study/config/fields.py", "Rule = Literal[", '"tree", '),
    ("study/write/design.py", "RULES = {", '"tree": "by the size of a tree",'),
]
STUDY = """
from helpers import without_snakemake
scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 500, "truth": "skeleton"}

def study(**keys):
    results = without_snakemake({"replicates": 3, "scenarios": {"s": scenario | keys}})
    return results, results.summary, open("results/design.md").read()
"""
READER = """
import numpy as np
from spacejam.tables.formats.source import Matrix

def read(path):
    values = np.load(path)
    return Matrix(values, [f"v{k}" for k in range(values.shape[1])])
"""


def after_the_edits(folder, edits, checks):
    package = shutil.copytree(ROOT / "src/spacejam", folder / "src/spacejam", ignore=shutil.ignore_patterns("__py*"))
    shutil.copytree(ROOT / "workflow", folder / "workflow")
    for name, mark, added in edits:
        file = package / name
        file.write_text(file.read_text().replace(mark, mark + added, 1) if mark else added)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(package.parent), str(ROOT / "tests")])}
    subprocess.run([sys.executable, "-c", STUDY + dedent(checks)], cwd=folder, env=environment, check=True)


@pytest.mark.slow
def test_a_method(tmp_path):
    checks = """
    results, summary, design = study(methods=["squares"], equations="linear")
    assert summary["average_precision"][0] > 0.7 and "The squared correlations" in design
    """
    after_the_edits(tmp_path, A_METHOD, checks)


@pytest.mark.slow
def test_a_metric(tmp_path):
    checks = """
    results, summary, design = study(methods=["empty", "random"], rank_by="size")
    assert summary["size"].tolist() == [0, 5] and summary["rank"].tolist() == [2, 1]
    assert results.plot("scenario", "size").axes[0].get_ylabel() == "Size" and "size" in results.replicates
    assert "Size is the number of edges" in design
    """
    after_the_edits(tmp_path, A_METRIC, checks)


@pytest.mark.slow
def test_an_equation(tmp_path):
    checks = """
    results, summary, design = study(methods=["partial_correlation"], equations="sum")
    assert summary["average_precision"][0] == 1 and "a plain sum" in design
    """
    after_the_edits(tmp_path, AN_EQUATION, checks)


@pytest.mark.slow
def test_a_rule_of_selection(tmp_path):
    checks = """
    results, summary, design = study(methods=["correlation"], select="tree", equations="linear")
    assert summary["chosen_by"][0] == "tree" and "by the size of a tree" in design
    assert abs(summary["chosen_true_edges"][0] + summary["chosen_false_edges"][0] - 4) < 1

    import spacejam.datasets
    assert len(spacejam.select_graph(spacejam.datasets.load_sachs(), "correlation", select="tree").graph.edges) == 10
    """
    after_the_edits(tmp_path, A_RULE, checks)


def test_a_check(monkeypatch):
    finding = Finding(False, "the moon is full", "wait")
    monkeypatch.setitem(CHECKS, "moon", Check(lambda sampled, fdr, earlier: finding, "the moon is full"))
    with pytest.warns(SpaceJamWarning, match="the moon is full; wait"):
        network = infer(simulated(equations="linear")[0], random_state=0)
    assert not network.checks.loc["moon", "passed"] and any("moon" in note for note in network.notes)


def test_a_format(tmp_path, monkeypatch):
    (tmp_path / "numpy_file.py").write_text(READER)
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
    monkeypatch.setitem(formats.FORMATS, "numpy_file", formats.Format("NumPy file", "", (".npy",), rb"\x93NUMPY"))
    np.save(tmp_path / "table.npy", X := simulated()[0])
    np.testing.assert_array_equal(read_table(tmp_path / "table.npy").data, X)
