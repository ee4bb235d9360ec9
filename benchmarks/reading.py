"""Time and memory of reading a table, at a usual size and at ten times that."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import say

MEASURE = """
import resource, sys, time
from spacejam.tables import read_table
before, began = resource.getrusage(0).ru_maxrss, time.process_time()
read_table(sys.argv[1])
print(time.process_time() - began, 1024 * (resource.getrusage(0).ru_maxrss - before))
"""


def main() -> None:
    for style, name in ("%d", "two-digit numbers"), ("%.12g", "12-digit numbers"):
        for rows in 5_000, 50_000:
            with TemporaryDirectory() as folder:
                file = Path(folder, "table.csv")
                np.savetxt(file, np.random.default_rng(0).uniform(10, 99, (rows, 100)), style, ",")
                seconds, extra = map(float, subprocess.check_output([sys.executable, "-c", MEASURE, file]).split())
            say(
                f"Reading {rows} by 100 {name}",
                f"{seconds:.2g} s; {extra / 1e6:.0f} MB, or {extra / rows / 100:.0f} bytes a cell",
            )
