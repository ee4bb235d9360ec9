"""The vectors behind the rich fits' columns. Children with one whitener share those of their common parents."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from spacejam.sampler.model.curves import CUBIC, steps, waves
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.terms import PARENT_FEATURES

CLIPPED_AT = 3.0  # standard deviations, in a product or the log variance, so that no one row makes the term
CELLS = 1 << 17  # of the table, whose vectors are made at a time
INTERCEPT_ROW = 0


class VectorIndices(NamedTuple):
    """The indices of one number's vectors among its own. The pairs are for its values, and then its scores."""

    cubics: tuple[range, range]
    waves: tuple[range, range]
    steps: range
    spread: range


class ParentRows(NamedTuple):
    """Where one number's vectors are."""

    first: int
    layout: VectorIndices


class Vectors:
    """The rows of `RichTerms.vectors` so far. `wanted` lists each design's numbers in the order of their use."""

    def __init__(self, features: Features, wanted: dict[int, list[int]]) -> None:
        self.features = features
        self.wanted = wanted
        self.n = len(features.scores)
        self.pieces = [np.full((1, self.n), self.n**-0.5, np.float32)]
        self.count = 1
        self.known: dict[Hashable, range] = {}
        self.parents: dict[tuple[int, int], ParentRows] = {}

    def rows(self, key: Hashable, make: Callable[[], np.ndarray]) -> range:
        """Return the rows of the vectors that `make` gives, and make them only once for each key."""
        if key not in self.known:
            self.known[key] = self._added(make())
        return self.known[key]

    def of_features(self, design: int, numbers: list[int]) -> range:
        """Return the rows of those features of the plain likelihood."""
        return self.rows((design, *numbers), lambda: self.features.vectors(design)[numbers])

    def of_parent(self, k: int, design: int) -> ParentRows:
        """Return the rows of a number that may be a parent. Those of the next few are made with it, which is faster."""
        if (k, design) not in self.parents:
            later = self.wanted[design][self.wanted[design].index(k) :]
            self._add_parents(later[: 1 + CELLS // self.n], design)
        return self.parents[k, design]

    def of_products(self, numbers: list[int], design: int) -> range:
        """Return two rows for each pair of those numbers: the product of their values, and that of their scores."""

        def products() -> np.ndarray:
            lines = self._lines(numbers)
            first, second = np.array(list(combinations(range(len(numbers)), 2))).T
            return self._corrected((lines[first] * lines[second]).reshape(-1, self.n), design)

        return self.rows(("products", design, *numbers), products) if len(numbers) > 1 else range(0)

    def _add_parents(self, numbers: list[int], design: int) -> None:
        features = self.features
        numbers = [k for k in numbers if (k, design) not in self.parents]
        d = len(features.levels)
        values, scores = self._lines(numbers).swapaxes(0, 1)
        curves = [
            waves(features.values.T[numbers]),
            waves(features.scores.T[numbers]),
            steps(features.scores.T[numbers]),
        ]
        parts = [
            features.vectors(design)[np.add.outer(numbers, d * np.arange(PARENT_FEATURES))],
            *(self._corrected(own, design) if own.size else own for own in curves),
            unit(np.stack([scores, scores * scores, values], axis=1)),
        ]
        sizes = tuple(part.shape[1] for part in parts)
        added = self._added(np.concatenate(parts, axis=1, dtype=np.float32).reshape(-1, self.n))
        for k, first in zip(numbers, added[:: sum(sizes)], strict=True):
            self.parents[k, design] = ParentRows(first, _layout(sizes, int(features.levels[k])))

    def _lines(self, numbers: list[int]) -> np.ndarray:
        """Return (k, 2, n): the values and the scores with variance 1, clipped unless there are only two values."""
        features = self.features
        lines = np.sqrt(self.n) * features.matrix[np.add.outer(numbers, [0, len(features.levels)])]
        limit = np.where(features.levels[numbers] == 2, np.inf, CLIPPED_AT)[:, None, None]
        return np.minimum(np.maximum(lines, -limit), limit)

    def _corrected(self, vectors: np.ndarray, design: int) -> np.ndarray:
        """Whiten vectors along the last axis, take out the covariates, and give each the length 1."""
        features = self.features
        if features.whitening:
            return unit(features.whitened(vectors, design), is_centred=True)
        if features.covariates.size:
            vectors = vectors - vectors @ features.covariates @ features.covariates.T
        return unit(vectors)

    def _added(self, vectors: np.ndarray) -> range:
        self.pieces.append(vectors.astype(np.float32, copy=False))
        self.count += len(vectors)
        return range(self.count - len(vectors), self.count)


@lru_cache(256)
def _layout(sizes: tuple[int, ...], levels: int) -> VectorIndices:
    """Return the layout of parts of those sizes. A number with few distinct values has few functions."""
    cubics, of_values, of_scores, own_steps, spread = map(range, accumulate((0, *sizes)), accumulate(sizes))
    powers = min(levels, CUBIC) - 1
    beyond = max(levels - CUBIC, 0)
    return VectorIndices(
        (cubics[::2][:powers], cubics[1::2][:powers]),
        (of_values[:beyond], of_scores[:beyond]),
        own_steps if beyond else range(0),
        spread[:powers],
    )


def unit(vectors: np.ndarray, is_centred: bool = False) -> np.ndarray:
    """Centre vectors along the last axis, and give each the length 1, or 0 if nothing is left of it."""
    vectors = vectors if is_centred else vectors - vectors.mean(axis=-1, keepdims=True)
    lengths = np.sqrt(np.einsum("...n,...n->...", vectors, vectors))[..., None]
    return vectors / np.where(lengths > 1e-6, lengths, np.inf)
