"""The pairs that a chain may join, laid out as slots."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.terms import CUBIC_COLUMNS

# A sweep over all pairs costs d^2. Among more variables than this, each chooses only so many candidates.
ALL_PAIRS_UP_TO = 300
CANDIDATES = 40  # four times the parents that a family may have
CELLS = 1 << 22  # products held at a time
CURVE_PENALTY = 6  # over n: three times what a square and a cube together explain by chance

Map = Callable[..., Iterator[Any]]  # the built-in `map`, or a thread pool's


class Slots(NamedTuple):
    """Each candidate pair in both directions, sorted by child and then by parent. `Problem` explains the fields."""

    start: np.ndarray
    parent: np.ndarray
    mirror: np.ndarray
    child: np.ndarray


def candidate_slots(
    cubics: list[np.ndarray],
    blocks: list[dict[int, np.ndarray]],
    design: np.ndarray,
    constraints: Constraints,
    each: Map,
) -> Slots:
    """Return all the pairs that can be joined, or those that pass a screen.

    For each whitened design, `cubics` has the cubics in the scores, (d, 3, n), and `blocks` each category's features.
    """
    d = len(design)
    modelled = constraints.modelled
    if modelled <= ALL_PAIRS_UP_TO or constraints.acts.sum() <= CANDIDATES + 1:
        child, parent = (grid.ravel() for grid in np.meshgrid(np.arange(modelled), np.flatnonzero(constraints.acts)))
    else:
        by_design = [
            _screened(own, blocks[index], np.flatnonzero(design[:modelled] == index), constraints.acts, each)
            for index, own in enumerate(cubics)
        ]
        child, parent = np.concatenate(by_design, axis=1)
    child = np.concatenate([child, constraints.owner])
    parent = np.concatenate([parent, np.arange(modelled, d)])
    allowed = constraints.allows(parent, child)
    codes = np.unique(np.concatenate([(child * d + parent)[allowed], (parent * d + child)[allowed]]))
    child, parent = np.divmod(codes, d)
    start = np.searchsorted(child, np.arange(d + 1))
    # Every pair is there both ways, so sorting by parent lists the reversed edges in the order of the slots.
    mirror = np.argsort(parent, kind="stable")
    return Slots(start, parent, mirror, child)


def _screened(
    cubics: np.ndarray, blocks: dict[int, np.ndarray], children: np.ndarray, acts: np.ndarray, each: Map
) -> np.ndarray:
    """Return (child, parent) for the CANDIDATES whose line, cubic or block best predicts each of `children`."""
    n = cubics.shape[2]
    causes = np.flatnonzero(acts)
    terms = np.ascontiguousarray(cubics if acts.all() else cubics[causes], np.float32).reshape(-1, n)
    height = max(1, CELLS // len(terms))

    def best_predictors(first: int) -> np.ndarray:
        own = children[first : first + height]
        responses = cubics[own, 0].astype(np.float32)
        explained = np.square(responses @ terms.T).reshape(len(own), -1, CUBIC_COLUMNS)
        by_curve = np.maximum(explained[:, :, 1] + explained[:, :, 2] - CURVE_PENALTY / n, 0)
        strength = explained[:, :, 0] + by_curve
        for j, block in blocks.items():
            if acts[j]:
                strength[:, np.searchsorted(causes, j)] = np.square(responses @ block.T).sum(axis=1) - len(block) / n
        is_cause = np.flatnonzero(acts[own])
        strength[is_cause, np.searchsorted(causes, own[is_cause])] = -1  # no variable is its own candidate
        return causes[np.argpartition(-strength, CANDIDATES, axis=1)[:, :CANDIDATES].flatten()]

    parent = np.concatenate([np.empty(0, int), *each(best_predictors, range(0, len(children), height))])
    return np.array([np.repeat(children, CANDIDATES), parent])
