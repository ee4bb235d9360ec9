"""CONTRIBUTING.md's recipes: a metric, a check and a format are each one entry in one place."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, simulated

from spacejam import SpaceJamWarning, infer
from spacejam.inference.check.checks import CHECKS, Check
from spacejam.inference.check.findings import Finding
from spacejam.tables import formats, read_table

STUDY = """
from helpers import without_snakemake
scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 50, "truth": "skeleton"}
scenario["methods"] = ["empty", "random"]
results = without_snakemake({"replicates": 3, "rank_by": "size", "scenarios": {"s": scenario}})
assert results.summary["size"].tolist() == [0, 5] and results.summary["rank"].tolist() == [2, 1]
assert results.plot("scenario", "size").axes[0].get_ylabel() == "Size" and "size" in results.replicates
assert "Size is the number of edges" in open("results/design.md").read()
"""
READER = """
import numpy as np
from spacejam.tables.formats.source import Matrix

def read(path):
    values = np.load(path)
    return Matrix(values, [f"v{k}" for k in range(values.shape[1])])
"""


@pytest.mark.slow
def test_a_metric(tmp_path):
    package = shutil.copytree(ROOT / "src/spacejam", tmp_path / "src/spacejam", ignore=shutil.ignore_patterns("__py*"))
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    table = package / "study/score/metrics.py"
    entry = '"size": Metric("Size", "the number of edges", lambda fit: sum(fit.counts), limits=(0, math.inf)),'
    table.write_text(table.read_text().replace("METRICS = {", "METRICS = {" + entry))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(package.parent), str(ROOT / "tests")])}
    subprocess.run([sys.executable, "-c", STUDY], cwd=tmp_path, env=environment, check=True)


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
