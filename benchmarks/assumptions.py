"""`infer` where rows depend on one another or causes are hidden: with the flags, on real nulls, and without the flags.

SPACEJAM_SHARED names the folder that holds `measurements/` and `real-files/`; without it the real nulls are skipped.
"""

import os
import sys
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from timing import ROOT, say

from spacejam import infer

sys.path.append(str(ROOT / "tests"))
from collected import from_other_people, true_and_false, with_flag  # noqa: E402
from worlds import rotated, world  # noqa: E402

FIRST_SEED = int(os.environ.get("SPACEJAM_FIRST_SEED", 4000))  # the method was developed on lower seeds
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("SPACEJAM_SEEDS", 8)))
CHECKS = ["time", "subject", "hidden"]
FLAGS = {
    **dict.fromkeys(["persistent", "mixed_persistence", "walk"], "time"),
    **dict.fromkeys(["subjects", "uneven_subjects"], "subject"),
    **dict.fromkeys(["one_factor", "three_factors", "clusters"], "hidden"),
}


def with_flags() -> None:
    cases = [(name, flag, edges) for edges in (30, 0) for name, flag in FLAGS.items()]
    for name, flag, edges in [*cases, *(("plain", flag, 30) for flag in CHECKS), ("hubs", "hidden", 30)]:
        counts = []
        for seed in SEEDS:
            table, dag, keywords = with_flag(name, flag, seed, edges=edges)
            network = infer(table, direct=True, **keywords)
            counts.append([*true_and_false(network, dag), not network.checks["passed"][CHECKS].all()])
        true, false, failed = np.mean(counts, axis=0)
        result = f"{true:.2f} true and {false:.2f} false; a check fails in {failed:.0%}"
        say(f"{name}, {dag.sum()} edges, with {flag}", result)


def by_default() -> None:
    for name in "persistent", "mixed_persistence", "walk", "subjects", "plain":
        counts = []
        for seed in SEEDS:
            table, dag = world(name, seed)[:2]
            network = infer(table, direct=True)
            counts.append([*true_and_false(network, dag), bool(network.cures)])
        say(f"{name}, no flag", "{:.2f} true and {:.2f} false; cured in {:.0%}".format(*np.mean(counts, axis=0)))


def real_nulls() -> None:
    home = Path(os.environ.get("SPACEJAM_SHARED", ""))
    if not (home / "measurements").is_dir():
        return
    for one in pd.read_csv(home / "measurements/index.csv").query("time_ordered").itertuples():
        table = pd.read_csv(home / "measurements" / one.family / one.name / "data.csv")
        edges = [len(infer(rotated(table, seed), direct=True, time=True).edges) for seed in SEEDS[:2]]
        say(f"{one.family}/{one.name}, rotated, with time", f"edges: {edges}")
    stools = pd.read_csv(home / "real-files/hmp2_taxonomy.tsv", sep="\t", index_col=0)
    people = pd.read_csv(home / "real-files/hmp2_metadata.tsv", sep="\t", index_col=0).loc[stools.index, "subject"]
    for counts in (False, True):
        nulls = (from_other_people(stools, people, seed) for seed in SEEDS[:2])
        edges = [len(infer(null, direct=True, counts=counts, subject="subject").edges) for null in nulls]
        say(f"HMP2, each species from another person, with subject and counts={counts}", f"edges: {edges}")


def check_rates(name: str, tables: list[object], direct: bool) -> None:
    # These checks rest on the sampler's quick stage, and the later stages would take most of the time.
    with patch("spacejam.sampler.run.later_stages", return_value=[]):
        failed = ~pd.DataFrame([infer(table, direct=direct, as_is=True).checks["passed"][CHECKS] for table in tables])
    rates = "; ".join(f"{check} {count}" for check, count in failed.sum().items())
    say(f"{name}, as it stands", f"of {len(tables)} tables, these checks fail: {rates}")


def without_flags() -> None:
    for name in [*FLAGS, "plain", "hubs", "linear", "likert"]:
        if name == "uneven_subjects":
            check_rates(name, [with_flag(name, "subject", seed)[0] for seed in SEEDS], True)
        else:
            check_rates(name, [world(name, seed)[0] for seed in SEEDS], True)


def main() -> None:
    warnings.simplefilter("ignore")
    for part in os.environ.get("SPACEJAM_PARTS", "with_flags by_default real_nulls without_flags").split():
        globals()[part]()
