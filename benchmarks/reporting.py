"""How often `infer`'s intervals hold the truth, whether its smallest effect is found, and what resamples cost."""

import sys
import warnings

import numpy as np
import pandas as pd
from timing import ROOT, in_turns, say, simulated

from spacejam import infer

sys.path[:0] = [str(ROOT / "tests"), str(ROOT / "tests/inference")]
from test_reporting import cohort  # noqa: E402

SEEDS = range(4000, 4060)
SLOPES = {("a", "y"): 2, ("b", "y"): -0.03, ("a", "z"): 1}


def coverage(rows: str) -> None:
    held = []
    for seed in SEEDS:
        table, keywords = cohort(seed, rows)
        edges = infer(table, direct=True, intervals=True, **keywords).edges.set_index(["source", "target"])
        found = edges.join(pd.Series(SLOPES, name="true").rename_axis(["source", "target"]), how="inner")
        held += found["true"].between(found["slope_low"], found["slope_high"]).tolist()
    say(f"Slopes' intervals, {rows} rows", f"hold the truth in {np.mean(held):.1%} of {len(held)}")


def with_one_more(seed: int, effect: float, n: int, d: int) -> np.ndarray:
    """Return a table with some strong edges, whose last two columns have that correlation."""
    X = np.random.default_rng(seed).normal(size=(n, d))
    X[:, 1 : d // 2 : 2] += 0.6 * X[:, : d // 2 - 1 : 2]
    X[:, -1] += effect / np.sqrt(1 - effect**2) * X[:, -2]
    return X


def power(n: int, d: int) -> None:
    smallest = infer(with_one_more(0, 0, n, d)).smallest_effect
    for share in 1, 0.5:
        effect = share * smallest
        edges = pd.concat(infer(with_one_more(seed, effect, n, d), intervals=True).edges for seed in SEEDS)
        found = edges[(edges["source"] == d - 2) & (edges["target"] == d - 1)]
        held = np.mean((found["effect_low"] < effect) & (effect < found["effect_high"]))
        result = f"chosen in {len(found)} of {len(SEEDS)}; {held:.0%} of those intervals hold it"
        say(f"An effect of {effect:.2f}, {share} of the smallest at n = {n}, d = {d}", result)


def main() -> None:
    warnings.simplefilter("ignore")
    for rows in "independent", "series", "subjects":
        coverage(rows)
    power(400, 12)
    for n, d in (50, 100), (300, 20):
        X = simulated(n, d)
        one, resampled = in_turns(3, lambda X=X: infer(X), lambda X=X: infer(X, resamples=20))
        say(f"20 resamples, n = {n}, d = {d}", f"{resampled / one:.1f} times one run")
