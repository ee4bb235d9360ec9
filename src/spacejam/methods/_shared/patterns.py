"""For peers that find an equivalence class of DAGs, as a pattern of arrows and lines."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy.special import chdtri

PENALTIES = (32.0, 16.0, 8.0, 4.0, 3.0, 2.5, 2.0, 1.5, 1.0, 0.7, 0.45, 0.25, 0.1)  # multiples of BIC's
NONLINEAR_LEVELS = (6.0, 3.0, 2.0, 1.3, 1.0, 0.7)  # few, since each costs a whole search with slow tests
MAX_BY_CHANCE = 16


def at_levels(search: Callable[[float], np.ndarray], alphas: np.ndarray, d: int) -> Iterator[np.ndarray]:
    """Run PC at each level 10^-alpha, up to a limit. Its time grows exponentially with the neighbours by chance."""
    return map(cache(search), np.minimum(10**-alphas, MAX_BY_CHANCE / d).tolist())


def at_penalties(search: Callable[[float], np.ndarray], alphas: np.ndarray, n: int, d: int) -> Iterator[np.ndarray]:
    """A penalty is raised to that at which chance gives a variable about three edges, and more where rows are few.

    Below it, a search fits noise until a large share of all pairs are joined, and slows steeply.
    """
    floor = chdtri(1, min(3 / d, 1)) * (1 + d / n / 3) / np.log(n)
    return map(cache(search), np.maximum(alphas, floor).tolist())


def from_pattern(joined: np.ndarray, pointing: np.ndarray, direct: bool, arrows: bool) -> np.ndarray:
    """Return the pattern itself if `arrows`, with lines both ways; else its skeleton if `direct`; else its moral graph.

    `pointing[j, k]` says that j points at k. All DAGs of a class share the skeleton and the moral graph.
    """
    if arrows:
        return (joined | joined.T) & (pointing | ~pointing.T)
    return joined if direct else joined | (pointing @ pointing.T)


def from_andrey(found: Any, direct: bool, arrows: bool) -> np.ndarray:
    """Read andrey's result, whose matrix holds the mark at the row's end of an edge: 2 for a head, 1 for a tail."""
    marks = found.structure.to_numpy()
    return from_pattern(marks != 0, marks.T == 2, direct, arrows)


def from_causal_learn(marks: np.ndarray, direct: bool, arrows: bool) -> np.ndarray:
    """Read causal-learn's matrix, which holds the mark at the row's end of an edge: 1 for a head, -1 for a tail."""
    return from_pattern(marks != 0, marks.T == 1, direct, arrows)
