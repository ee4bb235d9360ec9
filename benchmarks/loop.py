"""A small study's CPU time beside release 0.3.0's: fresh, and after an edit to one method."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import ROOT, cpu_seconds, say, source_at

RELEASE = "8f118dc"
ROUNDS = int(os.environ.get("SPACEJAM_ROUNDS", "3"))
CONFIG = """
replicates: 10
paper: false
methods:
  mine: {use: "mine.py:fit"}
scenarios:
  small:
    graph: {family: random_dag, nodes: 20, edges: 16}
    samples: [50, 100, 200, 400]
    methods: [mine, spacejam, neighborhood, correlation]
"""
METHOD = """
import numpy as np

def fit(X, alphas):
    size = np.abs(np.corrcoef(X, rowvar=False)) ** POWER
    return [size > alpha for alpha in alphas]
"""
WARM_UP = """
import matplotlib.figure, numpy, spacejam
for method in ("spacejam", "neighborhood"):
    spacejam.fit_path(numpy.random.default_rng(0).normal(size=(50, 20)), method)
"""


def fresh_and_edited(home: Path) -> list[float]:
    """Return the CPU seconds of the two runs, with the source in `home`."""
    environment = os.environ | {"PYTHONPATH": str(home / "src")}
    found = []
    with TemporaryDirectory() as folder:
        shutil.copy(home / "Snakefile", folder)
        shutil.copytree(home / "workflow/profiles", Path(folder, "profiles"))
        Path(folder, "config.yaml").write_text(CONFIG)
        for power in "12":
            Path(folder, "mine.py").write_text(METHOD.replace("POWER", power))
            found.append(cpu_seconds([sys.executable, "-m", "snakemake", "--cores", "2"], cwd=folder, env=environment))
    return found


def main() -> None:
    homes = [source_at(RELEASE), ROOT]
    for home in homes:  # so that no timing includes compiling, of bytecode or of kernels
        subprocess.run([sys.executable, "-m", "compileall", "-qq", home / "src"], check=True)
        subprocess.run([sys.executable, "-c", WARM_UP], env=os.environ | {"PYTHONPATH": str(home / "src")}, check=True)
    released, today = np.transpose([[fresh_and_edited(home) for home in homes] for _ in range(ROUNDS)], (1, 2, 0))
    for title, old, new in zip(("fresh", "after an edit to one method"), released, today, strict=True):
        say(f"A small study, {title}", f"{np.median(new / old):.2f} times {RELEASE}'s {np.median(old):.0f} CPU seconds")
