"""`infer` on mechanisms that it has no formula for, on tables from its own prior, and how often `fit` fails on those.

The seeds start at 4000. Lower ones were used in development.
"""

import os
import sys
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from timing import ROOT, say

from spacejam import infer

sys.path.insert(0, str(ROOT / "tests"))
from mechanisms import MECHANISMS, SMALL, draw, from_the_prior, is_true, small  # noqa: E402

FIRST_SEED = 4000
TABLES = dict.fromkeys(MECHANISMS, 6) | dict.fromkeys(SMALL, 30) | dict.fromkeys(["strong_linear", "products"], 12)
PRIOR_TABLES = 2000
BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]


def counted(name: str, seed: int) -> dict[str, float]:
    table, dag = (small if name in SMALL else draw)(name, seed)
    with warnings.catch_warnings(action="ignore"):
        network = infer(table, direct=True)
    true = is_true(network.edges, dag).sum()
    return {"true": true, "false": len(network.edges) - true, "promises": not network.broken, "edges": dag.sum()}


def calibration() -> None:
    pairs = []
    alarms = 0
    for seed in range(FIRST_SEED, FIRST_SEED + PRIOR_TABLES):
        table, dag = from_the_prior(seed, n=(60, 200)[seed % 2])
        network = infer(table, direct=True)
        pairs.append(network.pairs.assign(true=is_true(network.pairs, dag)))
        alarms += not network.checks.loc["fit", "passed"]
    found = pd.concat(pairs)
    for interval, own in found.groupby(pd.cut(found["probability"], BINS), observed=True):
        result = f"stated {own['probability'].mean():.3f}, true {own['true'].mean():.3f}, of {len(own)} pairs"
        say(f"From the prior, probabilities in {interval}", result)
    say("From the prior, `fit` fails", f"in {alarms} of {PRIOR_TABLES} tables")


def main() -> None:
    warnings.simplefilter("ignore")
    for name in os.environ.get("SPACEJAM_MECHANISMS", " ".join([*TABLES, "prior"])).split():
        if name == "prior":
            calibration()
            continue
        seeds = range(FIRST_SEED, FIRST_SEED + TABLES[name])
        runs = pd.DataFrame(Parallel(-1)(delayed(counted)(name, seed) for seed in seeds))
        promised = runs[runs["promises"]]
        share = promised["false"].sum() / np.maximum(promised[["true", "false"]].sum().sum(), 1)
        result = f"{runs['true'].mean():.1f} true of {runs['edges'].mean():.0f}, {runs['false'].mean():.1f} false"
        say(name, f"{result}; {len(promised)} of {len(runs)} runs promise the rate, with {share:.1%} false")
