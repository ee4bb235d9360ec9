"""`make` from a fresh clone, beside the first release's, and where its CPU time goes. It takes about 25 minutes."""

import subprocess
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import ROOT, say, seconds

from spacejam.study.store import read_arrays

FIRST_RELEASE = "f956459"
GROUPS = {"glasso": "graphical lassos", "nonparanormal": "graphical lassos", "random_forest": "forests"}


def make(commit: str) -> float:
    with TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        elapsed = seconds(lambda: subprocess.run(["make"], cwd=folder, capture_output=True, check=True))
        spent = Counter()
        for file in Path(folder, "results/fits").glob("*/*/*.npz"):
            fits = read_arrays(file)[0]["replicates"].values()
            spent[GROUPS.get(file.parent.name, "other fits")] += sum(fit.get("cpu_seconds", 0) for fit in fits)
    parts = ", ".join(f"{name} {total / 60:.1f}" for name, total in sorted(spent.items()))
    say(f"make at {commit}", f"{elapsed / 60:.1f} minutes; CPU minutes in the simulations: {parts}")
    return elapsed


def main() -> None:
    say("Today's over the first release's", f"{make('HEAD') / make(FIRST_RELEASE):.2f}")
