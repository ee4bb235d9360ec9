"""Forward selection of a regression's columns, from their inner products.

The forced columns come first, then the plain ones that pay, then the waves, and then any that pay. A column pays if its
gain in log likelihood exceeds its Occam penalty and the log prior odds against it. One parent's polynomial and waves
are orthogonal, so their order does not matter. A step taken ahead of them would make the result erratic, and an idle
parent could then gain by changing that order.
"""

import numpy as np

from spacejam.sampler.kernel.arithmetic import ZERO, dot, single
from spacejam.sampler.kernel.state import NONE
from spacejam.sampler.model.likelihood import column_penalty, likelihood_power, log_gain
from spacejam.sampler.model.rich_terms import (
    COLUMNS,
    FIT,
    FORCED,
    GAIN,
    IN_PRODUCT,
    IN_SPREAD,
    INTERCEPT,
    IS_WAVE,
    KIND,
    LOG_PRIOR,
    MAX_SELECTED,
    NEEDS,
    OFFERED,
    PLAIN,
    PRODUCT,
    ROW,
    SPREAD,
    RichTerms,
    RichWorkspace,
)
from spacejam.solvers.jit import lean_helper, lean_inline

MIN_SHARE_LEFT = 1e-4  # of a column's squared length; less than this may be single precision's rounding
FIRST = 1e12  # added to a gain, to put a column ahead of those of later kinds


@lean_inline
def _products(
    rich: RichTerms, j: int, count: int, best: int, is_weighted: bool, scratch: RichWorkspace, row: np.ndarray
) -> None:
    """Fill `row` with candidate `best`'s products with all of them: from j's Gram matrix, or under the weights."""
    if is_weighted:
        weighted = scratch.working[1]
        vector = rich.vectors[rich.columns[scratch.column[best], ROW]]
        for i in range(len(vector)):
            weighted[i] = scratch.weights[i] * vector[i]
        for t in range(count):
            is_spent = scratch.length[t] <= MIN_SHARE_LEFT * scratch.squared_length[t]
            row[t] = 0 if is_spent else dot(weighted, rich.vectors[rich.columns[scratch.column[t], ROW]])
    else:
        first = rich.first_column[j]
        known = rich.grams[
            rich.first_product[j] + (rich.first_column[j + 1] - first) * (scratch.column[best] - first) :
        ]
        for t in range(count):
            row[t] = known[scratch.column[t] - first]


@lean_inline
def _take(count: int, p: int, best: int, scratch: RichWorkspace) -> float:
    """Make candidate `best` the p-th column, by a step of Cholesky's method. Return the sum of squares it explains."""
    row = scratch.factor[p]
    for a in range(p):
        earlier = scratch.factor[a]
        overlap = earlier[best]
        for t in range(count):
            row[t] -= overlap * earlier[t]
    row[best] = scratch.length[best]
    scale = 1 / np.sqrt(scratch.length[best])
    coordinate = scratch.cross[best] * scale
    for t in range(count):
        row[t] *= scale
        scratch.length[t] -= row[t] * row[t]
        scratch.cross[t] -= coordinate * row[t]
    scratch.selected[p] = best
    scratch.slopes[p] = coordinate
    return coordinate * coordinate


@lean_helper
def select(
    rich: RichTerms, j: int, count: int, form: int, total: float, is_weighted: bool, scratch: RichWorkspace
) -> int:
    """Select among the workspace's first `count` candidates, and return how many were.

    `total` is the response's sum of squares. A logistic fit's working response has a known variance of 1, and `total`
    is then the number of rows. The workspace receives the slopes, and an `outcome` whose FIT is what is left.
    """
    is_known = is_weighted and rich.is_logistic[j]
    outcome = scratch.outcome
    for field in range(len(outcome)):
        outcome[field] = 0
    for t in range(count):
        scratch.length[t] = scratch.squared_length[t]
        outcome[COLUMNS] += rich.columns[scratch.column[t], FORCED] >> form & 1
    power = likelihood_power(rich.n)
    penalty = column_penalty(rich.g)
    floor = total / rich.g  # what the g-prior leaves of any fit
    left = total
    kinds = 1 << PLAIN
    in_product = 0
    in_spread = 0
    p = 0
    while p < MAX_SELECTED:
        best = NONE
        best_rank = 0.0
        best_cost = 0.0
        is_forced = False
        for t in range(count):
            column = scratch.column[t]
            if scratch.length[t] <= MIN_SHARE_LEFT * scratch.squared_length[t]:
                continue
            if rich.columns[column, FORCED] >> form & 1:
                best = t
                is_forced = True
                break
            kind = rich.columns[column, KIND]
            cost = rich.cost[column] + rich.kind_cost[kind] * (1 - (kinds >> kind & 1))
            rank = power * scratch.cross[t] ** 2 / (scratch.length[t] * (left + floor)) - penalty - cost
            rank += FIRST * (rank > 0) * (2 * (kind == PLAIN) + rich.columns[column, IS_WAVE])
            if rank > best_rank:
                best = t
                best_rank = rank
                best_cost = cost
        if best == NONE:
            break
        _products(rich, j, count, best, is_weighted, scratch, scratch.factor[p])
        explained = _take(count, p, best, scratch)
        p += 1
        gain = power * explained / (left + floor)
        if not is_known:
            before = left
            left = max(left - explained, 0.0)
            gain = log_gain(power, (left + floor) / (before + floor))
        if not is_forced:
            column = scratch.column[best]
            kind = rich.columns[column, KIND]
            kinds |= 1 << kind
            in_product |= rich.columns[column, NEEDS] * (kind == PRODUCT)
            in_spread |= rich.columns[column, NEEDS] * (kind == SPREAD)
            outcome[COLUMNS] += 1
            outcome[LOG_PRIOR] -= best_cost
            if kind != PLAIN:
                outcome[GAIN + kind] += gain - penalty - best_cost
    outcome[FIT] = left
    outcome[IN_PRODUCT] = in_product
    outcome[IN_SPREAD] = in_spread
    for a in range(p - 1, -1, -1):  # from coordinates to slopes
        for b in range(a + 1, p):
            scratch.slopes[a] -= scratch.factor[a, scratch.selected[b]] * scratch.slopes[b]
        scratch.slopes[a] /= scratch.factor[a, scratch.selected[a]]
    return p


@lean_helper
def list_candidates(rich: RichTerms, j: int, bits: int, form: int, of_spread: bool, scratch: RichWorkspace) -> int:
    """List the columns that j's parents with these bits offer to its mean, or to its spread. Return their number."""
    first = rich.first_column[j]
    width = rich.first_column[j + 1] - first
    count = 0
    for column in range(first + INTERCEPT, first + width):
        described = rich.columns[column]
        if not described[NEEDS] & ~bits and described[OFFERED] >> form & 1 and (described[KIND] == SPREAD) == of_spread:
            scratch.column[count] = column
            scratch.squared_length[count] = rich.grams[rich.first_product[j] + (width + 1) * (column - first)]
            count += 1
    return count


@lean_helper
def keep_as_mean(p: int, scratch: RichWorkspace) -> None:
    """Make the p columns that were just selected those of the mean."""
    for a in range(p):
        scratch.mean[a] = scratch.column[scratch.selected[a]]


@lean_helper
def select_mean(rich: RichTerms, j: int, bits: int, form: int, response: int, scratch: RichWorkspace) -> int:
    """Select the mean's columns by ordinary least squares, and return their number."""
    gram = rich.grams[rich.first_product[j] :]
    width = rich.first_column[j + 1] - rich.first_column[j]
    count = list_candidates(rich, j, bits, form, np.bool_(False), scratch)
    for t in range(count):
        scratch.cross[t] = gram[width * response + scratch.column[t] - rich.first_column[j]]
    p = select(rich, j, count, form, np.float64(gram[(width + 1) * response]), np.bool_(False), scratch)
    keep_as_mean(p, scratch)
    return p


@lean_helper
def list_mean(p: int, scratch: RichWorkspace) -> None:
    """Make the mean's p columns the candidates."""
    for a in range(p):
        scratch.column[a] = scratch.mean[a]


@lean_helper
def weigh(rich: RichTerms, count: int, target: np.ndarray, ridge: float, scratch: RichWorkspace) -> None:
    """Set the candidates' lengths under the weights, and their products with the weighted response `target`.

    The ridge is added for every column but the intercept, which is the first.
    """
    weighted = scratch.working[1]
    for t in range(count):
        vector = rich.vectors[rich.columns[scratch.column[t], ROW]]
        for i in range(len(vector)):
            weighted[i] = scratch.weights[i] * vector[i]
        scratch.squared_length[t] = dot(weighted, vector) + ridge * (t > 0)
        scratch.cross[t] = dot(vector, target)


@lean_helper
def predict(rich: RichTerms, p: int, scratch: RichWorkspace, fitted: np.ndarray) -> None:
    """Fill `fitted` from the p columns that were just selected, and their slopes."""
    for i in range(len(fitted)):
        fitted[i] = ZERO
    for a in range(p):
        vector = rich.vectors[rich.columns[scratch.column[scratch.selected[a]], ROW]]
        slope = single(scratch.slopes[a])
        for i in range(len(fitted)):
            fitted[i] += slope * vector[i]
