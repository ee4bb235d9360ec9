"""What Numba's undocumented options save `infer`, in compiling and in running."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from timing import ROOT, say

RUN = """
import sys, time, warnings
import numpy as np
from spacejam.solvers import jit
if sys.argv[2] == "without":
    jit._speed_ups = lambda **options: {}
    jit.PART_OPTIONS = jit._part_options() | {"forceinline": True}
from spacejam import infer
warnings.simplefilter("ignore")
X = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
for _ in range(4):
    began = time.process_time()
    infer(X, random_state=0)
    print(time.process_time() - began)
"""


def first_and_later(mode: str) -> tuple[float, float]:
    with TemporaryDirectory() as cache:
        command = [sys.executable, "-c", RUN, ROOT / "tests/reference/cubic_n50_d100.csv", mode]
        done = subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
    first, *later = map(float, done.stdout.split())
    return first, min(later)


def main() -> None:
    ours, public = map(first_and_later, ("with", "without"))
    for title, own, other in zip(("The first run", "A later run"), ours, public, strict=True):
        say(f"{title} without Numba's private options", f"{other / own:.2f} times its {own:.2g} CPU seconds")
