"""The defaults of `infer`, `fit` and `SpaceJam` beside release 0.4.0's, in CPU time, from Python and the shell."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from inference import planted
from timing import OUTPUT, ROOT, cpu_seconds, say, source_at

RELEASE = "702430b"
SHAPES = [(300, 12), (300, 100), (200, 5000), (100_000, 20)]
TIMED = """
import sys, time, warnings
import pandas as pd
from spacejam import SpaceJam, infer
warnings.simplefilter("ignore")
table = pd.read_csv(sys.argv[1])
for call in infer, SpaceJam().fit:
    call(table.iloc[:300, :12])  # its imports, and its compiled code
    began = time.process_time()
    call(table)
    print(time.process_time() - began)
"""
TITLES = ["infer()", "SpaceJam().fit()", "spacejam infer", "spacejam fit"]


def times(home: Path, file: Path) -> list[float]:
    environment = os.environ | {"PYTHONPATH": str(home / "src")}
    in_python = subprocess.check_output([sys.executable, "-c", TIMED, file], env=environment, text=True)
    commands = ([sys.executable, "-m", "spacejam", name, str(file)] for name in ("infer", "fit"))
    return [*map(float, in_python.split()), *(cpu_seconds(command, env=environment) for command in commands)]


def main() -> None:
    homes = [source_at(RELEASE), ROOT]
    for n, d in SHAPES:
        pd.DataFrame(np.round(planted(n, d), 5)).add_prefix("x").to_csv(file := OUTPUT / "timed.csv", index=False)
        with ThreadPoolExecutor(2) as pool:
            old, new = pool.map(times, homes, [file, file])
        for title, before, now in zip(TITLES, old, new, strict=True):
            say(f"{title}, n = {n:,}, d = {d:,}", f"{now:.2f} s; {now / before:.2f} times {RELEASE}'s")
