"""`make` from a fresh clone, beside release 0.3.0's, and where its CPU time goes.

Both run at once, so that the machine's noise is the same for both. SPACEJAM_REPLICATES shortens the study.
"""

import os
import re
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import ROOT, cpu_seconds, say

from spacejam.study.store import read_arrays

RELEASE = "8f118dc"
GROUPS = {"glasso": "graphical lassos", "nonparanormal": "graphical lassos", "random_forest": "forests"}


def make(commit: str) -> float:
    """Return the CPU seconds that it takes at that commit."""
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
    parts = ", ".join(f"{name} {total / 60:.1f}" for name, total in sorted(spent.items()))
    say(f"make at {commit}", f"{elapsed / 60:.1f} CPU minutes, of which in the simulations' fits: {parts}")
    return elapsed


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        today, released = pool.map(make, ["HEAD", RELEASE])
    say("Today's over the release's", f"{today / released:.2f}")
