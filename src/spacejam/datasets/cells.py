"""The cell-signalling data as a generator for a study."""

import networkx as nx
import numpy as np

from spacejam.datasets import PROTEINS, SACHS_EDGES, load_sachs


def draw(samples: int, rng: np.random.Generator) -> tuple[np.ndarray, nx.DiGraph]:
    """Random cells of Sachs et al. (2005), from the 853 that got no inhibitor or activator, on the log scale.

    The true graph is only the biologists' consensus, and the data sets share cells.
    """
    cells = np.log(load_sachs("cd3cd28").to_numpy())
    graph = nx.DiGraph((PROTEINS.index(cause), PROTEINS.index(effect)) for cause, effect in SACHS_EDGES)
    return cells[np.sort(rng.choice(len(cells), samples, replace=False))], graph
