"""How often a sure arrow is right in the simulated worlds, on the cell-signalling conditions, and with lags."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from timing import say

from spacejam import infer
from spacejam.datasets import PROTEINS, SACHS_EDGES, sachs_conditions
from spacejam.methods.peers.gies import fit
from spacejam.simulate.patterns import split
from spacejam.study.score.directions import differing_pairs

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from worlds import world  # noqa: E402

SEEDS = range(4000, 4010)
# The protein on which each condition's reagent acts.
TARGETS = {
    "cd3cd28_aktinhib": "Akt",
    "cd3cd28_g0076": "PKC",
    "cd3cd28_psitect": "PIP2",
    "cd3cd28_u0126": "Mek",
    "cd3cd28_ly": "PIP3",
    "pma": "PKC",
    "b2camp": "PKA",
}


def count(name: str, seed: int) -> tuple[int, ...]:
    """Return the chosen true edges, those that are sure and right, those that are sure and wrong, and false ones."""
    table, dag, known = world(name, seed)
    keywords = {"time": True, "lags": 2} if name == "lagged" else {key: key for key in known}
    with warnings.catch_warnings(action="ignore"):
        edges = infer(table.assign(**known), arrows=True, **keywords).edges
    source, target = (edges[end].map(table.columns.get_loc).to_numpy(int) for end in ("source", "target"))
    at_lag = edges["lag"] == 1 if name == "lagged" else True
    right = dag[source, target] & at_lag
    wrong = dag[target, source] & at_lag
    sure = edges["direction"] >= 0.9
    return (right | wrong).sum(), (sure & right).sum(), (sure & wrong).sum(), (~right & ~wrong).sum()


def signalling() -> None:
    conditions = sachs_conditions()
    table = np.log(pd.concat(conditions.values(), ignore_index=True))
    targets = np.repeat([TARGETS.get(name, "") for name in conditions], [len(rows) for rows in conditions.values()])
    place = {name: k for k, name in enumerate(PROTEINS)}
    truth = np.array([(place[a], place[b]) for a, b in SACHS_EDGES])
    with warnings.catch_warnings(action="ignore"):
        edges = infer(table.assign(target=targets), arrows=True, intervened="target", random_state=SEEDS[0]).edges
    ours = edges[["source", "target"]].map(place.get).to_numpy()
    numbers = np.array([place.get(name, -1) for name in targets])
    (theirs,) = fit(table.to_numpy(), np.ones(1), intervened=numbers, arrows=True)
    for name, found in ("infer", ours), ("gies", np.argwhere(theirs)):
        size = sum(map(len, split(found)))
        say(f"cell signalling, {name}", f"SHD {differing_pairs(found, truth)}, with {size} edges")


def main() -> None:
    for name in ("plain", "linear", "noisy", "likert", "experiments", "spread", "lagged"):
        true, right, wrong, false = np.mean(Parallel(-1)(delayed(count)(name, seed) for seed in SEEDS), axis=0)
        shares = f"{right / true:.1%} are sure and right, and {wrong / true:.1%} sure and wrong"
        say(name, f"of {true:.2f} true edges, {shares}; {false:.2f} false")
    signalling()
