"""Results that follow another convention than ours, and can be put right without the truth.

Each function takes the `ends` and `values` of a result's entries, with those of its diagonal. It returns the cured ones
with a note, or None if there is nothing to cure.
"""

import numpy as np

Cured = tuple[np.ndarray, np.ndarray, str]

DUST = 1e-12  # of an entry's scale; double precision leaves about 1e-16, which a solver's steps enlarge
GAP = 1e4  # between that and the least real entry; weights that fade smoothly to 0 are no dust
LARGEST_LEVEL = 0.1  # of a test: positive weights up to here may be the p-values of the edges


def without_dust(ends: np.ndarray, values: np.ndarray, d: int) -> Cured | None:
    """Drop the entries of a graph that differ from 0 only by rounding."""
    if not len(values) or (values.min() > 0 and values.max() <= LARGEST_LEVEL and len(_diagonal(ends, values)) < d):
        return None
    scales = _scales(ends, values, d)
    sizes = np.abs(values) / (np.abs(values).max() or 1 if scales is None else scales)
    is_dust = sizes <= DUST
    if not (is_dust & (ends[:, 0] != ends[:, 1])).any() or sizes[~is_dust].min(initial=1) < GAP * sizes[is_dust].max():
        return None
    return ends[~is_dust], values[~is_dust], "entries that differ from 0 only by rounding are not counted as edges"


def from_endpoint_codes(ends: np.ndarray, values: np.ndarray, d: int) -> Cured | None:
    """Read causal-learn's marks: in row j and column k, -1 is a tail at j, 1 a head and 2 a circle."""
    if not np.isin(values, (-1, 1, 2)).all() or -1 not in values:
        return None
    marks = np.zeros((d, d), np.int8)
    marks[*ends.T] = values
    if ((marks == 0) != (marks.T == 0)).any() or (marks == marks.T).all():
        return None
    edges = np.argwhere((marks != 0) & ((marks != 1) | (marks.T == 1)))
    return (
        edges,
        np.ones(len(edges)),
        "its graphs are read as causal-learn's endpoint codes, -1 for a tail and 1 for a head",
    )


def from_precision(ends: np.ndarray, values: np.ndarray, X: np.ndarray) -> Cured | None:
    """Turn scores that are a precision matrix into the sizes of its partial correlations.

    Unlike a covariance's, its entries oppose the data's correlations. With ones on the diagonal it may be correlations
    of another kind, so then most of them must.
    """
    is_pair = ends[:, 0] != ends[:, 1]
    if values.min(initial=0) >= 0 or (scales := _scales(ends, values, X.shape[1])) is None:
        return None
    ends, scaled = ends[is_pair], (values / scales)[is_pair]
    centred = np.nan_to_num(X - np.nanmean(X, axis=0))
    unit = centred / np.linalg.norm(centred, axis=0).clip(1e-300)
    agreement = scaled * (unit.T @ unit)[*ends.T]
    least = np.abs(agreement).sum() / 2 if np.allclose(scales, 1) else 0.0
    if not (np.abs(scaled).max(initial=0) < 1 and -agreement.sum() > least):
        return None
    return (
        ends,
        np.abs(scaled),
        "its scores are a precision matrix, so pairs are ranked by their partial correlations' sizes",
    )


def as_if_precision(ends: np.ndarray, values: np.ndarray, d: int) -> np.ndarray | None:
    """Return the partial correlations that a matrix has if it is a precision matrix, or None if it cannot be one."""
    if (scales := _scales(ends, values, d)) is None:
        return None
    is_upper, is_lower = (values != 0) & (ends[:, 0] < ends[:, 1]), (values != 0) & (ends[:, 0] > ends[:, 1])
    partial = -(values / scales)[is_upper]
    if is_upper.sum() != is_lower.sum() or not np.abs(partial).max(initial=0) < 1:
        return None
    return np.column_stack([ends[is_upper], partial])


def _diagonal(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the indices of the positive entries on the diagonal."""
    return np.flatnonzero((ends[:, 0] == ends[:, 1]) & (values > 0) & np.isfinite(values))


def _scales(ends: np.ndarray, values: np.ndarray, d: int) -> np.ndarray | None:
    """Return the geometric mean of each entry's two on the diagonal, if all those are positive."""
    indices = _diagonal(ends, values)
    roots = np.zeros(d)
    roots[ends[indices, 0]] = np.sqrt(values[indices])
    return roots[ends].prod(axis=1) if roots.all() else None
