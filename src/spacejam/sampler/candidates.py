"""The pairs that a chain may join, laid out as slots."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from spacejam.sampler.state import CUBIC_COLUMNS

# A sweep over all pairs costs d^2. Among more variables than this, each chooses only so many candidates.
ALL_PAIRS_UP_TO = 300
CANDIDATES = 40  # four times the parents that a family may have; docs/performance.md has what the screen loses
CELLS = 1 << 22  # products held at a time
CURVE_PRICE = 6  # over n: three times what a square and a cube together explain by chance

Map = Callable[..., Iterator[Any]]  # the built-in `map`, or a thread pool's


class Slots(NamedTuple):
    """Each candidate pair in both directions, sorted by child and then by parent. `Problem` explains the fields."""

    start: np.ndarray
    parent: np.ndarray
    mirror: np.ndarray
    child: np.ndarray


def candidate_slots(cubics: list[np.ndarray], view: np.ndarray, each: Map) -> Slots:
    """Return all pairs, or those that pass a screen. `cubics` has (d, 3, n) for each view: the cubics in the scores."""
    d = len(view)
    if d <= ALL_PAIRS_UP_TO:
        codes = np.flatnonzero(~np.eye(d, dtype=bool))
    else:
        by_view = [_screened(own, np.flatnonzero(view == place), each) for place, own in enumerate(cubics)]
        codes = np.unique(np.concatenate(by_view))
    child, parent = np.divmod(codes, d)
    start = np.searchsorted(child, np.arange(d + 1))
    # Every pair is there both ways, so sorting by parent lists the reversed edges in the order of the slots.
    mirror = np.argsort(parent, kind="stable")
    return Slots(start, parent, mirror, child)


def _screened(cubics: np.ndarray, children: np.ndarray, each: Map) -> np.ndarray:
    """Return child * d + parent, both ways, for the CANDIDATES whose line or cubic best predicts each of `children`."""
    d, _, n = cubics.shape
    cubics = np.ascontiguousarray(cubics, np.float32)
    height = max(1, CELLS // (CUBIC_COLUMNS * d))

    def best_predictors(first: int) -> np.ndarray:
        responses = children[first : first + height]
        explained = np.square(cubics[responses, 0] @ cubics.reshape(-1, n).T).reshape(-1, d, CUBIC_COLUMNS)
        by_curve = np.maximum(explained[:, :, 1] + explained[:, :, 2] - CURVE_PRICE / n, 0)
        strength = explained[:, :, 0] + by_curve
        strength[np.arange(len(responses)), responses] = -1  # no variable is its own candidate
        return np.argpartition(-strength, CANDIDATES, axis=1)[:, :CANDIDATES].flatten()

    child = np.repeat(children, CANDIDATES)
    parent = np.concatenate(list(each(best_predictors, range(0, len(children), height))))
    return np.concatenate([child * d + parent, parent * d + child])
