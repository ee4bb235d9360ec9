"""Scoring and reporting beside release 0.4.0's, for 20 methods and 100 replicates, as the scenarios grow."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import ROOT, cpu_seconds, say, source_at

RELEASE = "702430b"
SIZES = (2, 8)  # scenarios
CONFIG = """
replicates: 100
batch_size: 100
paper: false
methods:
  random: {vary: {edges_per_node: DENSITIES}}
  correlation: {alphas: {from: 0.9, to: 0.05, count: 30}, select: oracle}
scenarios:
  small:
    graph: {family: random_dag, nodes: 12}
    equations: linear
    samples: SAMPLES
    methods: [random, correlation, partial_correlation]
""".replace("DENSITIES", str([k / 10 for k in range(1, 19)]))
TARGETS = ["results/ranking.md", "results/run.json"]


def rescoring(home: Path) -> list[float]:
    """Return the CPU seconds that it takes to score and report again at each size, with the source in `home`."""
    environment = os.environ | {"PYTHONPATH": str(home / "src")}
    command = [sys.executable, "-m", "snakemake", *TARGETS, "--cores", "1"]
    found = []
    with TemporaryDirectory() as folder:
        shutil.copy(home / "Snakefile", folder)
        shutil.copytree(home / "workflow/profiles", Path(folder, "profiles"))
        for size in SIZES:
            Path(folder, "config.yaml").write_text(CONFIG.replace("SAMPLES", str([*range(50, 50 + size)])))
            cpu_seconds(command, cwd=folder, env=environment)
            found.append(cpu_seconds([*command, "--forcerun", "score"], cwd=folder, env=environment))
    return found


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        old, new = pool.map(rescoring, [source_at(RELEASE), ROOT])
    for size, before, now in zip(SIZES, old, new, strict=True):
        say(f"Scoring and reporting {size} scenarios", f"{now / before:.2f} times {RELEASE}'s {before:.0f} CPU seconds")
    before, now = ((own[1] - own[0]) / (SIZES[1] - SIZES[0]) for own in (old, new))
    say("Each further scenario", f"{now / before:.2f} times {RELEASE}'s {before:.1f} CPU seconds")
