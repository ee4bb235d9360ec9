"""graphs.json: a scenario's single graphs, to be drawn; and for a table with no truth, how far they can be trusted."""

from collections import Counter
from itertools import combinations

import numpy as np

from spacejam.core.types import Json
from spacejam.study.config.scenarios import BOUNDS
from spacejam.study.data.data_set import WHOLE, DataSet
from spacejam.study.score.calibration import calibration_curve
from spacejam.study.score.counts import Scores

MAX_REPLICATES = 20
MAX_EDGES = 60_000  # of one scenario
Edges = set[tuple[int, int]]


def _as_set(edges: np.ndarray) -> Edges:
    return set(map(tuple, edges.tolist()))


def _flat(edges: Edges) -> list[int]:
    return [end for edge in sorted(edges) for end in edge]


def beside_the_truth(scores: dict[str, Scores], truths: dict[int, DataSet]) -> Json:
    """Return the first replicates' graphs with their mistakes, and the calibration of any probabilities."""
    replicates = []
    edges = 0
    for number in list(truths)[:MAX_REPLICATES]:
        data = truths[number]
        graphs = {method: own.graphs[number] for method, own in scores.items() if number in own.graphs}
        edges += sum(len(found) + len(truth) for found, truth in graphs.values())
        if edges > MAX_EDGES:
            break
        marked = {method: _marked(*own, scores[method].metadata["directed"]) for method, own in graphs.items()}
        replicates.append({"number": number, "name": data.name, "variables": data.variables, "methods": marked})
    tallies = {method: own.metadata["calibration"] for method, own in scores.items() if own.metadata["calibration"]}
    calibration = {method: np.round(calibration_curve(own), 4).tolist() for method, own in tallies.items()}
    return {"replicates": replicates, "calibration": calibration}


def _marked(found: np.ndarray, truth: np.ndarray, directed: bool) -> Json:
    """Sort the edges by whether they are right. In a directed graph, a line is listed both ways."""
    given, true = _as_set(found), _as_set(truth)
    turned = {(k, j) for j, k in true} - true if directed else set()
    kinds = {
        "true": true,
        "right": given & true,
        "reversed": given & turned,
        "extra": given - true - turned,
        "missed": {(j, k) for j, k in true - given if (k, j) not in given & turned},
    }
    return {"directed": directed} | {kind: _flat(edges) for kind, edges in kinds.items()}


def with_no_truth(scores: dict[str, Scores], whole: dict[str, Scores], variables: list[str]) -> Json:
    """Return each method's graph from all rows with its edges' stability, and how far the graphs agree.

    An edge's stability is the share of the subsamples in which it is chosen. A fit that failed chooses nothing.
    """
    graphs = {name: _as_set(own.graphs[WHOLE][0]) for name, own in whole.items() if WHOLE in own.graphs}
    edges = {}
    for name in (name for name in scores if name not in BOUNDS and (name in graphs or scores[name].graphs)):
        own, chosen = scores[name], graphs.get(name, set())
        counts = Counter(edge for found, _ in own.graphs.values() for edge in _as_set(found))
        subsamples = len(own.replicates) + len(own.metadata["errors"])
        ranked = sorted(chosen | counts.keys(), key=lambda edge: (edge not in chosen, -counts[edge], edge))
        edges[name] = [[*edge, edge in chosen, round(counts[edge] / subsamples, 4)] for edge in ranked]
    agreement = []
    for first, second in combinations((name for name in graphs if name not in BOUNDS), 2):
        a, b = graphs[first], graphs[second]
        agreement.append([first, second, len(a), len(b), len(a & b), round(len(a & b) / len(a | b), 4) if a | b else 1])
    failed = {name: own.metadata["errors"][str(WHOLE)] for name, own in whole.items() if own.metadata["errors"]}
    return {"variables": variables, "edges": edges, "agreement": agreement, "failed": failed}
