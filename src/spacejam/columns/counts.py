"""Counts and shares, whose row totals say nothing about the graph."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.columns.covariates import Covariate
from spacejam.columns.depth import MIN_PARTS, Depth, count_columns, measure_depth
from spacejam.core.advice import Note
from spacejam.core.data.matrices import correlation, has_fraction, ranks
from spacejam.core.errors import InputError, listing

# Dividing by the mean of D parts gives independent ones a correlation of -1 / (D - 1), and more given their neighbours.
# On 3,000 rows of independent counts, that gave 60 false edges with 20 parts, and at most 6 with 25 to 60 parts.
FEW_PARTS = 30
OWN_DEPTH = 0.7  # a correlation. The other sets' sampling error alone gives about a third
MAX_LOG = 25  # no count's logarithm is larger, even to base 2


def with_relative_counts(
    values: np.ndarray, names: Sequence[Any], is_number: np.ndarray, depth: Depth | None, notes: list[Note]
) -> tuple[np.ndarray, list[Covariate]]:
    """Return the table with its counts as relative abundances, and the measures of depth to adjust for."""
    parts = np.flatnonzero(is_number)[count_columns(values[:, is_number])]
    if measured := [repr(names[k]) for k in np.setdiff1d(np.flatnonzero(is_number), parts)]:
        notes.append(f"took {listing(measured)} for measurements and not counts, and left them as they are")
    values = values.copy()
    libraries = [parts] if depth else _libraries(values, names, parts)
    if len(libraries) > 1:
        firsts = listing(repr(names[own[0]]) for own in libraries)
        notes.append(f"the columns come in {len(libraries)} sets with a depth each, which start at {firsts}")
    covariates = []
    for own in libraries:
        values[:, own], found = relative_abundances(values[:, own], [names[k] for k in own], depth, notes)
        covariates += [Covariate(measure, is_optional=True) for measure in (found.size, found.zeros)]
    return values, covariates


def _libraries(values: np.ndarray, names: Sequence[Any], parts: np.ndarray) -> list[np.ndarray]:
    """Split the counts by how their names start, as 16S and ITS do, if each set keeps a depth of its own."""
    starts = np.array([re.sub(r"(\d+|[\W_].*)$", "", str(names[k]), count=1) for k in parts])
    sets = [parts[starts == start] for start in dict.fromkeys(starts.tolist())]
    if len(sets) < 2 or min(map(len, sets)) < MIN_PARTS or np.nanmin(values[:, parts]) < 0:
        return [parts]
    sizes = [measure_depth(values[:, own]).size for own in sets]
    for own, others in zip(sets, np.sum(sizes, axis=0) - sizes, strict=True):
        # With one depth, what the other sets leave of two halves of this one would hardly agree.
        halves = [measure_depth(values[:, own[half::2]]).size - others / (len(sets) - 1) for half in (0, 1)]
        if correlation(ranks(np.column_stack(halves)))[0, 1] < OWN_DEPTH:
            return [parts]
    return sets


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
    if not positive.size or not 1 < positive.max() < MAX_LOG or np.mean(has_fraction(positive)) < 0.9:
        return False
    totals = np.nansum(counts, axis=1)
    return not np.allclose(totals, 100, rtol=0.05) and np.quantile(positive, 0.05) > positive.max() / 50
