"""Our competitors beside R's packages and scikit-learn, on cubic_n50_d100."""

import shutil
import subprocess

import numpy as np
from timing import ROOT, in_turns, reference, say

from spacejam import fit_path

ALPHAS = np.geomspace(1, 0.28, 100)
IN_R = [
    ("glasso", "glasso", "glassopath(cor(x), alphas, penalize.diagonal = FALSE, trace = 0)"),
    ("glasso", "huge", "huge(x, alphas, method = 'glasso', verbose = FALSE)"),
    ("neighborhood", "huge", "huge(x, alphas, method = 'mb', verbose = FALSE)"),
    ("random_forest", "randomForest", "for (j in 1:100) randomForest(x[, -j], x[, j], importance = TRUE)"),
]


def r_seconds(package: str, call: str) -> float | None:
    """The call alone, without R's start."""
    if not shutil.which("Rscript"):
        return None
    script = f"""library({package}); x <- as.matrix(read.csv("tests/reference/cubic_n50_d100.csv"))
    alphas <- c({", ".join(map(str, ALPHAS))}); cat(system.time({call})[["elapsed"]])"""
    done = subprocess.run(["Rscript", "-"], input=script, cwd=ROOT, capture_output=True, text=True)
    if "there is no package" in done.stderr:
        return None
    done.check_returncode()
    return float(done.stdout)


def main() -> None:
    X = reference("cubic_n50_d100")
    for method, package, call in IN_R:
        (ours,), theirs = in_turns(3, lambda method=method: fit_path(X, method, ALPHAS)), r_seconds(package, call)
        other = "not installed" if theirs is None else f"{theirs:.3g} s, {theirs / ours:.1f} times ours"
        say(f"{method} beside R's {package}", f"{ours:.3g} s; R: {other}")
    ours, theirs = in_turns(3, *(lambda s=s: fit_path(X, "glasso", ALPHAS, solver=s) for s in ("compiled", "sklearn")))
    say(
        "glasso beside scikit-learn's, by components",
        f"{ours:.3g} s; theirs: {theirs:.3g} s, {theirs / ours:.0f} times ours",
    )
