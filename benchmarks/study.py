"""`make` from a fresh clone, beside release 0.4.0's: where its CPU time goes, and whether its results are the same.

Both run at once, so that the machine's noise is the same for both. SPACEJAM_REPLICATES shortens the study.
"""

import os
import re
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from timing import ROOT, cpu_seconds, say

from spacejam.study.store import read_arrays

RELEASE = "702430b"
GROUPS = {"glasso": "graphical lassos", "nonparanormal": "graphical lassos", "random_forest": "forests"}


def make(commit: str) -> tuple[float, pd.DataFrame, pd.DataFrame]:
    """Return the CPU seconds that it takes at that commit, its curves and its claims."""
    with TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        if replicates := os.environ.get("SPACEJAM_REPLICATES"):
            config = Path(folder, "config.yaml")
            config.write_text(re.sub(r"(?m)^replicates: \d+", f"replicates: {replicates}", config.read_text()))
        elapsed = cpu_seconds(["make"], cwd=folder)
        spent = Counter()
        for file in Path(folder, "results/fits").glob("*/*/*.npz"):
            fits = read_arrays(file)[0]["replicates"].values()
            spent[GROUPS.get(file.parent.name, "other fits")] += sum(fit.get("cpu_seconds", 0) for fit in fits)
        curves, claims = (pd.read_csv(f"{folder}/results/{name}.csv") for name in ("curves", "claims"))
    parts = ", ".join(f"{name} {total / 60:.1f}" for name, total in sorted(spent.items()))
    say(f"make at {commit}", f"{elapsed / 60:.1f} CPU minutes, of which in the simulations' fits: {parts}")
    return elapsed, curves, claims


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        seconds, curves, claims = zip(*pool.map(make, ["HEAD", RELEASE]), strict=True)
    say("Today's over the release's", f"{seconds[0] / seconds[1]:.2f}")
    today, released = (table[["alpha", "true_edges", "false_edges"]] for table in curves)
    gaps = (today - released).abs().max(axis=1)
    methods = ", ".join(curves[0]["method"][gaps > 0].unique()) or "no method"
    say("Points of the curves that differ", f"{sum(gaps > 0)} of {len(gaps)}, by up to {gaps.max():.2g}, in {methods}")
    for column in "measured", "verdict":
        changed = claims[0]["claim"][claims[0][column] != claims[1][column]]
        say(f"Claims that differ in `{column}`", "; ".join(changed) or "none")
