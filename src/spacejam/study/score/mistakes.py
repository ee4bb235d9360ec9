"""Where a graph errs: the pairs that it misses or adds, and the edges that it points wrongly."""

from collections import defaultdict

import numpy as np

from spacejam.simulate.patterns import split


def mistakes(edges: np.ndarray, truth: np.ndarray, directed: bool) -> dict[str, int]:
    """Count each kind of mistake by pairs. An extra edge is *indirect* if the truth joins its ends in two steps."""
    found, true = ({(min(edge), max(edge)) for edge in graph.tolist()} for graph in (edges, truth))
    neighbours = defaultdict(set)
    for j, k in true:
        neighbours[j].add(k)
        neighbours[k].add(j)
    counts = {
        "missed": len(true - found),
        "extra": len(found - true),
        "indirect": sum(not neighbours[j].isdisjoint(neighbours[k]) for j, k in found - true),
    }
    if not directed:
        return counts
    (found_arrows, found_lines), (true_arrows, true_lines) = split(edges), split(truth)
    turned = sum((k, j) in true_arrows for j, k in found_arrows)
    return counts | {"reversed": turned, "undecided": len((found_lines ^ true_lines) & found & true)}
