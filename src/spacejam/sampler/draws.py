"""Read the DAGs that `sweeps` recorded, each as (d, MAX_PARENTS) of BASES * slot + basis."""

import numpy as np

from spacejam.sampler.kernel.state import NONE
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_terms import IN_PRODUCT, IN_SPREAD, RichTerms
from spacejam.sampler.model.terms import BASES

PROJECTIONS = 4  # signed sums of the edges, which are traced beside their number


def slots_of(draw: np.ndarray) -> np.ndarray:
    """Return the slots that hold the edges of one recorded DAG."""
    return draw[draw != NONE] // BASES


def edges_of(features: Features, slots: np.ndarray) -> np.ndarray:
    """Return those slots as rows of (parent, child)."""
    return np.column_stack([features.parent[slots], features.child[slots]])


def bits_of(features: Features, rich: RichTerms, slots: np.ndarray) -> np.ndarray:
    """Return, for each child, the bits of its shortlisted parents among those slots."""
    return np.bincount(features.child[slots], rich.bit[slots].clip(0), len(features.design_of)).astype(int)


def add_rich_edges(
    features: Features, rich: RichTerms, draw: np.ndarray, weights: np.ndarray, sums: np.ndarray
) -> None:
    """Add each child's weight to `sums`, (2, slots), for its edges that act through a product, and on the spread."""
    slots = slots_of(draw)
    slots = slots[rich.bit[slots] > 0]
    children = features.child[slots]
    entries = rich.table[(rich.first_entry[:-1] + bits_of(features, rich, slots))[children]]
    acting = entries[:, [IN_PRODUCT, IN_SPREAD]].T.astype(int) & rich.bit[slots]
    sums[:, slots] += weights[children] * (acting > 0)


def traces_of(features: Features, draws: np.ndarray) -> np.ndarray:
    """Return each draw's number of edges, and sums of them in which each pair has a fixed random sign."""
    signs = np.random.default_rng(0).choice(np.array([-1, 1], np.int8), (len(features.parent), 1 + PROJECTIONS))
    signs[:, 0] = 1
    return np.array([signs[np.minimum(slots, features.mirror[slots])].sum(axis=0) for slots in map(slots_of, draws)])
