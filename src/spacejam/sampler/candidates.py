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


def candidate_slots(cubics: np.ndarray, each: Map) -> Slots:
    """Return all pairs, or those that pass a screen. `cubics` is (d, 3, n): each variable's cubic in its scores."""
    d = len(cubics)
    codes = np.flatnonzero(~np.eye(d, dtype=bool)) if d <= ALL_PAIRS_UP_TO else _screened(cubics, each)
    child, parent = np.divmod(codes, d)
    start = np.searchsorted(child, np.arange(d + 1))
    # Every pair is there both ways, so sorting by parent lists the reversed edges in the order of the slots.
    mirror = np.argsort(parent, kind="stable")
    return Slots(start, parent, mirror, child)


def _screened(cubics: np.ndarray, each: Map) -> np.ndarray:
    """Return child * d + parent, both ways, for the CANDIDATES whose line or cubic best predicts each variable."""
    d, _, n = cubics.shape
    cubics = np.ascontiguousarray(cubics, np.float32)
    height = max(1, CELLS // (CUBIC_COLUMNS * d))

    def best_predictors(first: int) -> np.ndarray:
        responses = cubics[first : first + height, 0]
        explained = np.square(responses @ cubics.reshape(-1, n).T).reshape(-1, d, CUBIC_COLUMNS)
        by_curve = np.maximum(explained[:, :, 1] + explained[:, :, 2] - CURVE_PRICE / n, 0)
        strength = explained[:, :, 0] + by_curve
        rows = np.arange(len(strength))
        strength[rows, first + rows] = -1  # no variable is its own candidate
        return np.argpartition(-strength, CANDIDATES, axis=1)[:, :CANDIDATES].flatten()

    child = np.repeat(np.arange(d), CANDIDATES)
    parent = np.concatenate(list(each(best_predictors, range(0, d, height))))
    return np.union1d(child * d + parent, parent * d + child)
