"""`infer`, with no flag, on the Markov fields of tests/fields.py."""

import sys
import warnings

import pandas as pd
from joblib import Parallel, delayed
from timing import ROOT, say

from spacejam import infer

sys.path.append(str(ROOT / "tests"))
import fields  # noqa: E402

SEEDS = range(100, 120)


def counts(table: pd.DataFrame, graph: pd.DataFrame) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore"):
        network = infer(table)
    true = sum(graph[int(a[1:]), int(b[1:])] for a, b in network.graph.edges)
    failed = not network.checks.loc["hidden", "passed"]
    return {"true": true, "false": len(network.edges) - true, "promises": not network.broken, "hidden": failed}


def main() -> None:
    for name in fields.SIZES:
        runs = pd.DataFrame(Parallel(2)(delayed(counts)(*fields.draw(name, seed)) for seed in SEEDS))
        promised = runs[runs["promises"]]
        share = (promised["false"] / (promised["true"] + promised["false"]).clip(1)).mean()
        result = f"{runs['true'].mean():.1f} true and {runs['false'].mean():.1f} false; {len(promised)} runs promise, "
        say(name, result + f"with {share:.1%} false; `hidden` fails in {runs['hidden'].sum()}")
