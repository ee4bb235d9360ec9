"""`infer` on other people's measurements: its accuracy, whether two seeds agree, and whether sure arrows are right.

SPACEJAM_MEASUREMENTS names a folder of FAMILY/NAME/ data sets, with an index.csv that says which truths are directed.
"""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import average_precision_score

from spacejam import infer
from spacejam.tables import read_edges

SEEDS = (1000, 1001)


def pairs_of(table: pd.DataFrame) -> list[frozenset[str]]:
    return [frozenset(pair) for pair in zip(table["source"], table["target"], strict=True)]


def measure(folder: Path, seeds: tuple[int, ...], is_told: bool = False) -> dict[str, Any]:
    """Return the means over the seeds for one data set, whose columns are shuffled. `is_told` gives its targets."""
    table = pd.read_csv(folder / "data.csv")
    table = table.iloc[:, np.random.default_rng(SEEDS[0]).permutation(table.shape[1])]
    arrows = set(read_edges(folder / "edges.csv", loops=True))
    scored = {frozenset((a, b)) for a in table for b in table if a != b}
    if (folder / "scored.csv").exists():
        scored = set(map(frozenset, read_edges(folder / "scored.csv", loops=True)))
    truth = set(map(frozenset, arrows)) & scored
    if is_told:
        table["intervened"] = pd.read_csv(folder / "rows.csv")["intervened"]

    rows = []
    graphs = []
    for seed in seeds:
        with warnings.catch_warnings(action="ignore"):
            network = infer(table, arrows=True, intervened="intervened" if is_told else None, random_state=seed)
        probability = dict(zip(pairs_of(network.pairs), network.pairs["probability"], strict=True))
        graphs.append(set(pairs_of(network.edges)))
        chosen = graphs[-1] & scored
        sure = network.edges.query("direction >= 0.9")[["source", "target"]].to_numpy().tolist()
        ranked = [probability.get(pair, 0) for pair in scored]
        rows.append(
            {
                "average_precision": average_precision_score([pair in truth for pair in scored], ranked),
                "precision": len(chosen & truth) / max(len(chosen), 1),
                "f1": 2 * len(chosen & truth) / (len(chosen) + len(truth)),
                "chains_agree": float(network.checks.loc["chains", "passed"]),
                "true": len(chosen & truth),
                "sure_right": sum((a, b) in arrows for a, b in sure),
                "sure_wrong": sum((b, a) in arrows and (a, b) not in arrows for a, b in sure),
            }
        )
    jaccard = len(graphs[0] & graphs[-1]) / max(len(graphs[0] | graphs[-1]), 1)
    return {"family": folder.parent.name, "name": folder.name, **pd.DataFrame(rows).mean(), "jaccard": jaccard}


def main() -> None:
    if "SPACEJAM_MEASUREMENTS" not in os.environ:
        print("Set SPACEJAM_MEASUREMENTS to a folder of data sets.")
        return
    root = Path(os.environ["SPACEJAM_MEASUREMENTS"])
    index = pd.read_csv(root / "index.csv")
    folders = [root / family / name for family, name in zip(index["family"], index["name"], strict=True)]
    is_pair = (index["d"] == 2).to_numpy()
    run = Parallel(-1)
    sets = pd.DataFrame(
        run(delayed(measure)(f, SEEDS[:1] if p else SEEDS) for f, p in zip(folders, is_pair, strict=True))
    )
    graphs = sets[~is_pair]
    families = graphs.groupby("family").mean(numeric_only=True)
    print(graphs.round(3).to_string(index=False), families.round(3).to_string(), families.mean().round(3), sep="\n\n")
    print(f"Jaccard index: mean {graphs['jaccard'].mean():.3f}, least {graphs['jaccard'].min():.3f}")
    print(f"The chains agree on {graphs['chains_agree'].sum()} of {len(graphs)} sets")
    directed = sets[index["directed"]].groupby(np.where(is_pair, "pairs", "graphs")[index["directed"]])
    print(directed[["true", "sure_right", "sure_wrong"]].sum())
    told = [folder for folder, known in zip(folders, index["interventions"], strict=True) if known]
    print("Told the targets:")
    print(
        pd.DataFrame(run(delayed(measure)(folder, SEEDS[:1], True) for folder in told)).round(3).to_string(index=False)
    )


if __name__ == "__main__":
    main()
