"""`make` from a fresh clone, beside the first release's, and where its CPU time goes. It takes about 25 minutes."""

import os
import subprocess
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import ROOT, say, seconds

from spacejam.study.store import read_arrays

FIRST_RELEASE = "f956459"
GROUPS = {"glasso": "graphical lassos", "nonparanormal": "graphical lassos", "random_forest": "forests"}


def make(commit: str) -> tuple[float, float]:
    """Its seconds, and those left without the graphical lassos' share of the cores."""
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
    return elapsed, elapsed - spent["graphical lassos"] / os.cpu_count()


def main() -> None:
    whole, rest = (today / first for today, first in zip(make("HEAD"), make(FIRST_RELEASE), strict=True))
    say("Today's over the first release's", f"{whole:.2f}; without the graphical lassos, {rest:.2f}")
