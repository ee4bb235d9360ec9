"""Print the benchmarks as a Markdown table: `python benchmarks/run.py [PART...]`."""

import os
import sys
from importlib import import_module

SPEED = ["paths", "competitors", "scale", "reading", "inference"]
ON_REQUEST = [
    "selection_rules",
    "forest_size",
    "trust",
    "groups",
    "study",
    "loop",
    "scoring",
    "private_options",
    "release",
    "assumptions",
    "measured",
    "directions",
    "mechanisms_and_fit",
    "corrections",
    "reporting",
    "twins",
    "ges_solvers",
    "interfaces",
    "markov_fields",
    "study_page",
]

if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads
    parts = sys.argv[1:] or SPEED
    if set(parts) - {*SPEED, *ON_REQUEST}:
        sys.exit(f"error: the parts are {', '.join(SPEED + ON_REQUEST)}")
    print("| Work | Result |\n|---|---|")
    for part in parts:
        import_module(part).main()
