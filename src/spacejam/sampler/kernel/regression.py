"""R(F + t), the unexplained share of each response, for every further term t at once, from inner products alone.

The kernels share the array `work`, which has a column for each *target* feature, in this order:

    p             the family's own columns: its parents, its outliers, and any hidden factors
    2             the responses: values, then scores
    2 c, 2 c, 2 c the lines, squares and cubes of c candidates, each in values and then in scores
    r             the indicators of r candidate outliers

Its rows stand for the first p + 2 targets.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, ONE, ZERO, copy, dot, padded, single
from spacejam.sampler.kernel.state import Problem
from spacejam.sampler.model.terms import FEATURES_PER_VARIABLE, PARENT_FEATURES, RESPONSES
from spacejam.solvers.jit import lean_inline

# Added to each feature's squared length of 1. It is about ten times a single's rounding error, so that what is left
# of a collinear feature is never mistaken for signal.
RIDGE = single(1e-6)


@lean_inline
def floored(x: float) -> float:
    """Keep a squared length from falling below RIDGE through rounding."""
    return x if x > RIDGE else RIDGE


@lean_inline
def fill_products(problem: Problem, design: int, targets: np.ndarray, own: int, size: int, work: np.ndarray) -> None:
    """Set work[a, t] to the inner product of targets a and t in that whitened design, for a < `own` and t < `size`."""
    if len(problem.gram):
        gram = problem.gram[design]
        for a in range(own):
            known = gram[targets[a]]
            line = work[a]
            for t in range(size):
                line[t] = known[targets[t]]
    else:
        features = problem.features[design]
        for t in range(size):  # outermost, so that each feature is fetched from memory once
            other = features[targets[t]]
            for a in range(own):
                work[a, t] = dot(features[targets[a]], other)


@lean_inline
def copy_products_with_all(known: np.ndarray, j: int, d: int, line: np.ndarray) -> None:
    """Copy `known`, a row of the Gram matrix, to `line`, without j's own features and without the responses.

    Where every other variable is j's candidate, that gives the targets' order in a few long runs.
    """
    copy(known, line, j)
    for feature in range(PARENT_FEATURES):
        # A run goes from just after j in this feature to just before j in the next.
        is_last = feature == PARENT_FEATURES - 1
        length = d - 1 - j * is_last
        copy(known[feature * d + j + 1 :], line[feature * (d - 1) + j :], length)
    first_row = FEATURES_PER_VARIABLE * d
    copy(known[first_row:], line[PARENT_FEATURES * (d - 1) :], len(known) - first_row)


@lean_inline
def take_out_family(work: np.ndarray, p: int, responses: int, size: int, ridge: np.ndarray) -> None:
    """Regress the first `size` targets on the family's p columns, by p steps of Cholesky's factorisation.

    Afterwards work[a, t], for a < p, is target t's coordinate along the family's a-th orthonormal direction.
    For response y, work[p + y, t] is the inner product of the two residuals, so work[p + y, p + y] is R(F).
    `ridge`, (p + responses,), is added to the squared lengths, and is 0 but for the features of categories.
    """
    for a in range(p + responses):
        line = work[a]
        line[a] = ONE + RIDGE + ridge[a]
        # Four rows at a time pass over the line a quarter as often, which matters for the wide families of categories.
        in_fours = min(a, p) & -4
        for b in range(0, in_fours, 4):
            r0, r1, r2, r3 = work[b], work[b + 1], work[b + 2], work[b + 3]
            c0, c1, c2, c3 = r0[a], r1[a], r2[a], r3[a]
            for t in range(size):
                line[t] -= c0 * r0[t] + c1 * r1[t] + c2 * r2[t] + c3 * r3[t]
        for b in range(in_fours, min(a, p)):
            earlier = work[b]
            overlap = work[b, a]
            for t in range(size):
                line[t] -= overlap * earlier[t]
        if a < p:
            scale = ONE / np.sqrt(floored(line[a]))
            for t in range(size):
                line[t] *= scale


@lean_inline
def _factor_cubics(work: np.ndarray, p: int, count: int, sums: np.ndarray) -> None:
    """Factor S = L D L' for each of `count` cubics, where S is the 3 by 3 Gram matrix of its residuals given F.

    The rows of `sums`, (6, count), receive 1 / D[0], 1 / D[1], 1 / D[2], L[1, 0], L[2, 0] and L[2, 1].
    """
    size = padded(count, LANES)
    s00, s11, s22, s10, s20, s21 = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for c in range(size):  # a cubic's three features are orthonormal
        s00[c] = s11[c] = s22[c] = ONE + RIDGE
        s10[c] = s20[c] = s21[c] = ZERO
    for a in range(p):
        lines = work[a, p + RESPONSES :]
        squares = work[a, p + RESPONSES + count :]
        cubes = work[a, p + RESPONSES + 2 * count :]
        for c in range(size):
            line = lines[c]
            square = squares[c]
            cube = cubes[c]
            s00[c] -= line * line
            s10[c] -= square * line
            s20[c] -= cube * line
            s11[c] -= square * square
            s21[c] -= cube * square
            s22[c] -= cube * cube
    for c in range(size):
        inverse0 = ONE / floored(s00[c])
        l10 = s10[c] * inverse0
        l20 = s20[c] * inverse0
        inverse1 = ONE / floored(s11[c] - l10 * s10[c])
        cross = s21[c] - l20 * s10[c]
        s22[c] = ONE / floored(s22[c] - l20 * s20[c] - cross * cross * inverse1)
        s00[c] = inverse0
        s11[c] = inverse1
        s10[c] = l10
        s20[c] = l20
        s21[c] = cross * inverse1


@lean_inline
def left_after_edges(work: np.ndarray, p: int, count: int, sums: np.ndarray, left: np.ndarray) -> None:
    """Set left[y, c] to R(F + line c) and left[y, count + c] to R(F + cubic c), for both responses y.

    `count` is twice the candidates: their values, then their scores. With r the term's residual products with the
    response, R(F + t) = R(F) - r' S^-1 r.
    """
    _factor_cubics(work, p, count, sums)
    size = padded(count, LANES)
    inverse0, inverse1, inverse2, l10, l20, l21 = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    for y in range(RESPONSES):
        with_line = work[p + y, p + RESPONSES :]
        with_square = work[p + y, p + RESPONSES + count :]
        with_cube = work[p + y, p + RESPONSES + 2 * count :]
        before = work[p + y, p + y]
        after_line = left[y]
        after_cubic = left[y, count:]
        for c in range(size):
            after_line[c] = before - with_line[c] * with_line[c] * inverse0[c]
        for c in range(size):
            first = with_line[c]
            second = with_square[c] - l10[c] * first
            third = with_cube[c] - l20[c] * first - l21[c] * second
            after_first = before - first * first * inverse0[c]
            after_cubic[c] = after_first - second * second * inverse1[c] - third * third * inverse2[c]


@lean_inline
def left_after_outliers(work: np.ndarray, p: int, first_target: int, rows: int, left: np.ndarray, to: int) -> None:
    """Set left[y, to + i] to R(F + an outlier in row i), for the `rows` indicators that start at `first_target`."""
    size = padded(rows, LANES)
    values = left[0, to:]
    scores = left[1, to:]
    # Until the last loop, `scores` holds the squared length of each indicator's residual.
    for row in range(size):
        scores[row] = ONE + RIDGE
    for a in range(p):
        line = work[a, first_target:]
        for row in range(size):
            scores[row] -= line[row] * line[row]
    with_values = work[p, first_target:]
    with_scores = work[p + 1, first_target:]
    values_before = work[p, p]
    scores_before = work[p + 1, p + 1]
    for row in range(size):
        inverse = ONE / floored(scores[row])
        values[row] = values_before - with_values[row] * with_values[row] * inverse
        scores[row] = scores_before - with_scores[row] * with_scores[row] * inverse
