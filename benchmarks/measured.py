"""`infer` on other people's data: its accuracy beside three rivals', whether two seeds agree, and its sure arrows.

SPACEJAM_MEASUREMENTS names a folder of FAMILY/NAME/ data sets. Its index.csv, if it has one, says which truths are
directed and which sets have experiments.
"""

import os
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import average_precision_score

from spacejam import Network, fit_path, infer
from spacejam.tables import read_edges

SEEDS = (4000, 4001)
RIVALS = {"partial_correlation": {}, "genie3": {"trees": 100}, "correlation": {}}
Pairs = set[frozenset[str]]


def pairs_of(table: pd.DataFrame) -> list[frozenset[str]]:
    return [frozenset(pair) for pair in zip(table["source"], table["target"], strict=True)]


def read_set(folder: Path) -> tuple[pd.DataFrame, set[tuple[str, str]], Pairs]:
    """Return the table with its columns shuffled, the true arrows, and the pairs that are scored."""
    table = pd.read_csv(folder / "data.csv")
    table = table.iloc[:, np.random.default_rng(SEEDS[0]).permutation(table.shape[1])]
    scored = {frozenset((a, b)) for a in table for b in table if a != b}
    if (folder / "scored.csv").exists():
        scored = set(map(frozenset, read_edges(folder / "scored.csv", loops=True)))
    return table, set(read_edges(folder / "edges.csv", loops=True)), scored


def precision_of(scores: dict[frozenset[str], float], truth: Pairs, scored: Pairs) -> float:
    return average_precision_score([pair in truth for pair in scored], [scores.get(pair, 0) for pair in scored])


def rivals(folder: Path) -> dict[str, float]:
    """Return each rival's average precision. A column of words is numbered for them."""
    table, arrows, scored = read_set(folder)
    numbers = table.apply(lambda column: column if column.dtype.kind in "biuf" else column.factorize(sort=True)[0])
    found = {}
    for name, options in RIVALS.items():
        path = fit_path(numbers, name, [0.0], **options)
        scores = dict(zip(map(frozenset, table.columns.to_numpy()[path.edges(0)]), path.weights(0), strict=True))
        found[name] = precision_of(scores, set(map(frozenset, arrows)), scored)
    return found


def inferred(folder: Path, table: pd.DataFrame, is_told: bool, **keywords: Any) -> Network:
    """`is_told` gives it the experiments' targets."""
    if is_told:
        keywords["intervened"] = "intervened"
        table = table.assign(intervened=pd.read_csv(folder / "rows.csv")["intervened"])
    with warnings.catch_warnings(action="ignore"):
        return infer(table, **keywords)


def directions(folder: Path) -> dict[str, Any]:
    """Count the true pairs that are chosen, and those of them with a sure arrow that is right, or only a wrong one."""
    table, arrows, _ = read_set(folder)
    edges = inferred(folder, table, is_told=False, arrows=True, random_state=SEEDS[0]).edges
    sure = set(edges.query("direction >= 0.9")[["source", "target"]].itertuples(index=False, name=None))
    return {
        "kind": "pairs" if table.shape[1] == 2 else "graphs",
        "true": len(set(pairs_of(edges)) & set(map(frozenset, arrows))),
        "sure_right": len(sure & arrows),
        "sure_wrong": sum((b, a) in arrows - sure and (a, b) not in arrows for a, b in sure),
    }


def measure(folder: Path, seeds: tuple[int, ...], is_told: bool = False) -> dict[str, Any]:
    """Return `infer`'s means over the seeds for one data set."""
    table, arrows, scored = read_set(folder)
    truth = set(map(frozenset, arrows)) & scored
    rows = []
    graphs = []
    for seed in seeds:
        began = time.process_time()
        network = inferred(folder, table, is_told, direct=True, random_state=seed)
        probability = dict(zip(pairs_of(network.pairs), network.pairs["probability"], strict=True))
        graphs.append(set(pairs_of(network.edges)))
        chosen = graphs[-1] & scored
        rows.append(
            {
                "cpu_seconds": time.process_time() - began,
                "average_precision": precision_of(probability, truth, scored),
                "precision": len(chosen & truth) / max(len(chosen), 1),
                "f1": 2 * len(chosen & truth) / (len(chosen) + len(truth)),
                "chains_agree": float(network.checks.loc["chains", "passed"]),
                "promises": float(not network.broken),
            }
        )
    jaccard = len(graphs[0] & graphs[-1]) / max(len(graphs[0] | graphs[-1]), 1)
    return {"family": folder.parent.name, "name": folder.name, **pd.DataFrame(rows).mean(), "jaccard": jaccard}


def main() -> None:
    if "SPACEJAM_MEASUREMENTS" not in os.environ:
        print("Set SPACEJAM_MEASUREMENTS to a folder of data sets.")
        return
    root = Path(os.environ["SPACEJAM_MEASUREMENTS"])
    folders = sorted(file.parent for file in root.glob("*/*/data.csv"))
    larger = [folder for folder in folders if pd.read_csv(folder / "data.csv", nrows=1).shape[1] > 2]
    run = Parallel(-1)
    graphs = pd.DataFrame(run(delayed(measure)(folder, SEEDS) for folder in larger))
    graphs = graphs.join(pd.DataFrame(run(map(delayed(rivals), larger))))
    families = graphs.groupby("family").mean(numeric_only=True)
    print(graphs.round(3).to_string(index=False), families.round(3).to_string(), families.mean().round(3), sep="\n\n")
    print(f"Jaccard index: mean {graphs['jaccard'].mean():.3f}, least {graphs['jaccard'].min():.3f}")
    print(f"One seed takes {graphs['cpu_seconds'].sum():.0f} s of CPU time")
    if not (root / "index.csv").exists():
        return
    index = pd.read_csv(root / "index.csv")
    directed = [root / row.family / row.name for row in index[index["directed"]].itertuples()]
    print(pd.DataFrame(run(map(delayed(directions), directed))).groupby("kind").sum())
    told = [root / row.family / row.name for row in index[index["interventions"]].itertuples()]
    print("Told the targets:")
    print(pd.DataFrame(run(delayed(measure)(one, SEEDS[:1], True) for one in told)).round(3).to_string(index=False))
