"""Counts and shares, whose row totals say nothing about the graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.advice import Note
from spacejam.core.data.depth import Depth, measure_depth
from spacejam.core.errors import InputError

MIN_PARTS = 5
# Dividing by the mean of D parts gives independent ones a correlation of -1 / (D - 1), and more given their neighbours.
# On 3,000 rows of independent counts, that gave 60 false edges with 20 parts, and at most 6 with 25 to 60 parts.
FEW_PARTS = 30
MAX_LOG = 25  # no count's logarithm is larger, even to base 2


def relative_abundances(
    counts: np.ndarray, names: Sequence[Any], depth: Depth | None, notes: list[Note]
) -> tuple[np.ndarray, Depth]:
    """Return logs relative to each row's geometric mean, with zeros left tied, and the depth that was used.

    `depth` is the whole sample's, if these columns are only some of it. How often a zero is seen depends on depth
    however the rest is scaled, so the caller must adjust for it too.
    """
    if (negative := np.argwhere(counts < 0)).size:
        row, k = negative[0]
        raise InputError(
            f"counts cannot be negative, but column {names[k]!r} holds {counts[row, k]:g} in data row {row + 1}"
        )
    if depth is None and counts.shape[1] < MIN_PARTS:
        raise InputError(
            f"depth cannot be told from {counts.shape[1]} columns of counts; it takes at least {MIN_PARTS}"
        )
    if depth is None and _look_logged(counts):
        notes.append("the counts are small and not whole, as logarithms are; allow for depth in the counts themselves")
    depth = depth or measure_depth(counts)
    if depth.parts < FEW_PARTS:
        notes.append(
            f"depth was measured on only {depth.parts} columns, and shares of so few parts fall as the others rise, so "
            "falling edges may be false; if the samples have more, give the whole file and select with --top or --keep"
        )
    relative = counts / np.exp(depth.size)[:, None]
    least = np.where(relative > 0, relative, np.inf).min(axis=0)
    return np.log1p(relative / least), depth


def _look_logged(counts: np.ndarray) -> bool:
    """Say whether the values are small, mostly not whole, and too large in sum to be shares of 1 or of 100."""
    positive = counts[counts > 0]
    if not positive.size or not 1 < positive.max() < MAX_LOG or np.mean(positive % 1 != 0) < 0.9:
        return False
    totals = np.nansum(counts, axis=1)
    return not np.allclose(totals, 100, rtol=0.05) and np.quantile(positive, 0.05) > positive.max() / 50
