"""How like a real table its twin is, and whether a twin predicts what a method finds.

SPACEJAM_PLAIN_TABLES names a folder of real tables. The method whose results are predicted is FLOP, since it is quick.
SPACEJAM_AUTHORS may name the twins' authors.
"""

import os
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score
from timing import say

from spacejam import fit_path
from spacejam.simulate import Twin, draw_graph, sample_dag
from spacejam.study.config.loading import AUTHORS
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.run.adapters import build_method
from spacejam.study.run.authors import authors_dag

SEED = 4000
REPEATS = 5
MECHANISMS = "random_linear additive_process neural products location_scale post_nonlinear saturating counts".split()
ROWS = 300  # of each simulated table
Edges = set[frozenset[int]]


def twin_of(X: np.ndarray, author: str) -> tuple[Twin, Edges]:
    entry = MethodEntry(use=author)
    dag = authors_dag(*build_method(entry, "dag", True), entry, X, None, [SEED]).tolist()
    return Twin(X, nx.DiGraph(dag)), set(map(frozenset, dag))


def found_in(X: np.ndarray) -> Edges:
    return set(map(frozenset, fit_path(X, "flop", [2.0], direct=True, restarts=10).edges(0).tolist()))


def agreement_of_halves(X: np.ndarray, rng: np.random.Generator) -> float:
    first, second = map(found_in, np.array_split(rng.permutation(X), 2))
    return len(first & second) / max(len(first | second), 1)


def told_apart(X: np.ndarray, author: str, rng: np.random.Generator) -> float:
    """Return a forest's AUC for telling one half of the rows from a twin of the other half."""
    seen, unseen = np.array_split(rng.permutation(X), 2)
    both = np.vstack([unseen, twin_of(seen, author)[0].draw(len(unseen), rng)])
    is_twin = np.arange(len(both)) >= len(unseen)
    forest = RandomForestClassifier(random_state=0)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    return cross_val_score(forest, both, is_twin, cv=folds, scoring="roc_auc").mean()


def real_tables(folder: Path, author: str) -> None:
    rows = {}
    for file in sorted(folder.glob("*.csv")):
        X = pd.read_csv(file).to_numpy(float)
        rng = np.random.default_rng(SEED)
        twin, _ = twin_of(X, author)
        real = np.mean([agreement_of_halves(X, rng) for _ in range(REPEATS)])
        predicted = np.mean([agreement_of_halves(twin.draw(len(X), rng), rng) for _ in range(REPEATS)])
        rows[file.stem] = own = told_apart(X, author, rng), abs(predicted - real), predicted - real
        say(
            f"{file.stem}, by {author}",
            f"AUC {own[0]:.2f}; halves agree by {real:.2f}, and the twin's by {predicted:.2f}",
        )
    auc, error, bias = np.mean(list(rows.values()), axis=0)
    say(
        f"Real tables, by {author}",
        f"mean AUC {auc:.3f}; the Jaccard index is off by {error:.3f}, with a bias of {bias:+.3f}",
    )


def shares(tables: list[np.ndarray], truth: Edges) -> np.ndarray:
    """Return the mean share of the true edges that are found, and that of the found ones that are false."""
    found = list(map(found_in, tables))
    return np.mean(
        [(len(own & truth) / max(len(truth), 1), len(own - truth) / max(len(own), 1)) for own in found], axis=0
    )


def simulated_tables(author: str) -> None:
    results: dict[int, list[np.ndarray]] = {ROWS // 3: [], 4 * ROWS: []}
    for name in MECHANISMS:
        for seed in range(SEED, SEED + 2):
            rng = np.random.default_rng(seed)
            dag = draw_graph("random_dag", 20, rng, edges=30)
            X = sample_dag(dag, 20, ROWS + REPEATS * 4 * ROWS, rng, name)
            twin, twins_edges = twin_of(X[:ROWS], author)
            for n, own in results.items():
                real = shares([part[:n] for part in np.split(X[ROWS:], REPEATS)], set(map(frozenset, dag.tolist())))
                own.append(np.array([real, shares([twin.draw(n, rng) for _ in range(REPEATS)], twins_edges)]))
    for n, own in results.items():
        (recall, false), (twins_recall, twins_false) = np.transpose(own, (1, 2, 0))
        errors = twins_recall - recall
        result = f"recall is off by {np.abs(errors).mean():.3f}, with a bias of {errors.mean():+.3f}"
        result += f"; {twins_false.mean():.0%} of edges are false in the twin, and {false.mean():.0%} in truth"
        say(f"From {ROWS} simulated rows to {n}, by {author}", result)


def main() -> None:
    warnings.simplefilter("ignore")
    for author in os.environ.get("SPACEJAM_AUTHORS", " ".join(AUTHORS)).split():
        if "SPACEJAM_PLAIN_TABLES" in os.environ:
            real_tables(Path(os.environ["SPACEJAM_PLAIN_TABLES"]), author)
        simulated_tables(author)
