"""A study's CPU time beside release 0.4.0's: fresh, and after an edit to one method.

The small study has 4 scenarios, and the large one ten times as many.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import ROOT, cpu_seconds, say, source_at

RELEASE = "702430b"
ROUNDS = int(os.environ.get("SPACEJAM_ROUNDS", "3"))
CONFIG = """
replicates: 10
paper: false
methods:
  mine: {use: "mine.py:fit"}
scenarios:
  small:
    graph: {family: random_dag, nodes: 20, edges: 16}
    samples: SAMPLES
    methods: [mine, spacejam, neighborhood, correlation]
"""
STUDIES = {"A small study": ([50, 100, 200, 400], ROUNDS), "Ten times the jobs": ([*range(50, 450, 10)], 1)}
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


def fresh_and_edited(home: Path, samples: list[int]) -> list[float]:
    """Return the CPU seconds of the two runs, with the source in `home`."""
    environment = os.environ | {"PYTHONPATH": str(home / "src")}
    found = []
    with TemporaryDirectory() as folder:
        shutil.copy(home / "Snakefile", folder)
        shutil.copytree(home / "workflow/profiles", Path(folder, "profiles"))
        Path(folder, "config.yaml").write_text(CONFIG.replace("SAMPLES", str(samples)))
        for power in "12":
            Path(folder, "mine.py").write_text(METHOD.replace("POWER", power))
            found.append(cpu_seconds([sys.executable, "-m", "snakemake", "--cores", "2"], cwd=folder, env=environment))
    return found


def main() -> None:
    homes = [source_at(RELEASE), ROOT]
    for home in homes:  # so that no timing includes compiling, of bytecode or of kernels
        subprocess.run([sys.executable, "-m", "compileall", "-qq", home / "src"], check=True)
        subprocess.run([sys.executable, "-c", WARM_UP], env=os.environ | {"PYTHONPATH": str(home / "src")}, check=True)
    for study, (samples, rounds) in STUDIES.items():
        runs = [[fresh_and_edited(home, samples) for home in homes] for _ in range(rounds)]
        for title, old, new in zip(("fresh", "after an edit"), *np.transpose(runs, (1, 2, 0)), strict=True):
            say(f"{study}, {title}", f"{np.median(new / old):.2f} times {RELEASE}'s {np.median(old):.0f} CPU seconds")
