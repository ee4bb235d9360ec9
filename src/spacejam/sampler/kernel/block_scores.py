"""The log Bayes factor of every term in a problem with categories, whose levels enter and leave a family together.

A category is a block of orthonormal features with weights lambda. As a child it has them all as responses: R(F) is
their weighted mean, and the m(F) of `likelihood.py` is raised to the power r that they are worth. As a parent it has
a ridge of 1 / (s lambda) on each, where the basis sets the size s, and pays the penalty

    (r / 2) sum of log(1 + s lambda)

for them. With Zellner's g alone, a weak link that is spread over hundreds of cells could never pay for its columns.

No parents can tell more of a category than its entropy H, but a Gaussian likelihood has no such limit. So the share q
that they explain counts as q / sqrt(1 + c q^2), where 1 + c = (1 - exp(-2 H / r))^-2. That is q while it is small,
and gains exactly H for each row at q = 1.
"""

from typing import Any

import numpy as np

from spacejam.sampler.kernel.arithmetic import LANES, ONE, STRIDE, ZERO, copy, log, padded, single
from spacejam.sampler.kernel.regression import fill_products, floored, take_out_family
from spacejam.sampler.kernel.scores import candidate_count, list_outliers_and_factors, log_bayes_factors, terms_to_score
from spacejam.sampler.kernel.state import RIDGE_PENALTY, Prior, Problem, State, Workspace
from spacejam.sampler.model.likelihood import column_penalty
from spacejam.sampler.model.terms import (
    BASES,
    CUBIC_COLUMNS,
    FEATURES_PER_VARIABLE,
    FIRST_CUBIC_BASIS,
    NORMAL_SCORES_BIT,
    RESPONSE_FEATURE,
    RESPONSES,
    Blocks,
)
from spacejam.solvers.jit import lean_inline

# The first bases from a category expect chi-squared to lie this many standard deviations above its mean.
# The last basis has no ridge and pays as numbers do, for a category that all but fixes its child.
SIZES = (4.0, 16.0, 64.0)
SKEW = 8 / 3  # the long tail of chi-squared with few degrees of freedom, by Cornish and Fisher's expansion at 4
UNRIDGED_BASIS = BASES - 1
IMPOSSIBLE = single(-1e4)  # the log Bayes factor of an outlier in a category


@lean_inline
def _size(blocks: Blocks, child: int, parent: int, basis: int) -> float:
    """Return s: the prior variance of a category's coefficients, as a multiple of their sampling variance."""
    freedom = blocks.dimensions[child] * blocks.dimensions[parent]
    return SIZES[basis] * (np.sqrt(2 / freedom) + SKEW / freedom)


@lean_inline
def _fill_ridge(blocks: Blocks, child: int, parent: int, basis: int, ridge: np.ndarray) -> int:
    """Start `ridge` with what an edge adds to the squared length of each of its columns. Return their number."""
    columns = blocks.size[parent]
    is_ridged = columns > 0 and basis != UNRIDGED_BASIS
    if not columns:
        columns = CUBIC_COLUMNS if basis >= FIRST_CUBIC_BASIS else 1
    size = _size(blocks, child, parent, basis) if is_ridged else 0.0
    for a in range(columns):
        ridge[a] = 1 / (size * blocks.weight[blocks.as_parent[parent] + a]) if is_ridged else 0.0
    return columns


@lean_inline
def _penalty(blocks: Blocks, prior: Prior, ridge: np.ndarray, columns: int) -> float:
    """Return the log penalty of an edge's columns, for one response.

    Chance alone earns a ridged edge much of its penalty. So that is scaled as the earnings are: by the share of the
    rows that count, and by the g / (1 + g) that Zellner's prior leaves of any fit.
    """
    if ridge[0] == 0:
        return columns * np.float64(column_penalty(single(prior.g)))
    total = 0.0
    for a in range(columns):
        total += log(ONE + ONE / ridge[a])
    return 0.5 * total * (prior.n - 1) / (blocks.rows - 1) * prior.g / (1 + prior.g)


@lean_inline
def _list_features(blocks: Blocks, parent: int, form: int, count: int, targets: np.ndarray) -> None:
    """Start `targets` with `count` features: a category's block, or a number's line, square and cube in that form."""
    for a in range(count):
        if blocks.size[parent]:
            targets[a] = blocks.as_parent[parent] + a
        else:
            targets[a] = (2 * a + form) * len(blocks.size) + parent


@lean_inline
def _list_family(blocks: Blocks, problem: Problem, state: State, j: int, left_out: int, workspace: Workspace) -> int:
    """Start the targets and the ridge with j's family but for the term `left_out`, then its responses. Return p."""
    targets = workspace.targets
    workspace.ridge[:] = 0
    p = 0
    for slot in state.slots[j, : state.n_parents[j]]:
        if slot - problem.start[j] != left_out:
            parent = problem.parent[slot]
            columns = _fill_ridge(blocks, j, parent, state.basis[slot], workspace.ridge[p:])
            _list_features(blocks, parent, state.basis[slot] & NORMAL_SCORES_BIT, columns, targets[p:])
            p += columns
    p = list_outliers_and_factors(problem, state, j, left_out, p, targets)
    targets[p] = j
    targets[p + 1] = RESPONSE_FEATURE * len(blocks.size) + j
    for y in range(blocks.size[j]):
        targets[p + y] = blocks.as_response[j] + y
    return p


@lean_inline
def _residual_products(work: np.ndarray, p: int, first: int, count: int, responses: int, products: np.ndarray) -> None:
    """Fill a row of `products` for each of `count` orthonormal targets, once the family is taken out of them.

    It holds the target's products with those targets, less 1 for itself, and then with the responses.
    """
    size = padded(count, LANES)
    for a in range(count):
        line = products[a]
        for b in range(size):
            line[b] = ZERO
        for column in range(p):
            along = work[column, first:]
            own = along[a]
            for b in range(size):
                line[b] -= own * along[b]
        for y in range(responses):
            line[count + y] = work[p + y, first + a]


@lean_inline
def _pooled(blocks: Blocks, j: int, by_response: np.ndarray) -> tuple[Any, Any]:
    """Return a number's two values as they are, and for a category the weighted mean of its responses', twice."""
    if not blocks.size[j]:
        return by_response[0], by_response[1]
    total = ZERO
    weights = ZERO
    for y in range(blocks.size[j]):
        weight = blocks.weight[blocks.as_parent[j] + y]
        total += weight * by_response[y]
        weights += weight
    return total / weights, total / weights


@lean_inline
def _saturated(blocks: Blocks, j: int, unexplained: Any) -> Any:
    """Return R(F) as it counts for j, which for a number is as it is."""
    explained = ONE - unexplained
    return (
        ONE - explained / np.sqrt(ONE + blocks.saturation[j] * explained * explained) if blocks.size[j] else unexplained
    )


@lean_inline
def _explained(
    blocks: Blocks, j: int, count: int, columns: int, responses: int, workspace: Workspace
) -> tuple[Any, Any]:
    """Return R(F) - R(F + t) for the term of the first `columns` among `count` targets.

    Their residual products are in workspace.small[0], and the term's ridge starts `workspace.ridge`.
    """
    products, trial = workspace.small[0], workspace.small[1]
    size = padded(count + responses, STRIDE)
    for a in range(columns):
        copy(products[a], trial[a], size)
        workspace.ridge[a] += products[a, a]
    take_out_family(trial, columns, 0, size, workspace.ridge)
    squares = trial[columns]
    squares[:responses] = ZERO
    for a in range(columns):
        coordinates = trial[a, count:]
        for y in range(responses):
            squares[y] += coordinates[y] * coordinates[y]
    return _pooled(blocks, j, squares)


@lean_inline
def score_blocks(
    blocks: Blocks,
    problem: Problem,
    prior: Prior,
    state: State,
    j: int,
    only: int,
    log_bf: np.ndarray,
    workspace: Workspace,
) -> None:
    """Do what `scores.score_numbers` does, in a problem with categories."""
    work = workspace.work
    targets = workspace.targets
    left = workspace.weights
    width = candidate_count(problem, j)
    first_term, count, first_row, rows = terms_to_score(width, state.is_outlier.shape[1], only)
    if blocks.size[j]:  # a category has no outliers
        log_bf[BASES * width : BASES * width + state.is_outlier.shape[1]] = IMPOSSIBLE
        rows = 0
    parents = problem.parent[problem.start[j] + first_term :][:count]
    p = _list_family(blocks, problem, state, j, only, workspace)
    responses = blocks.size[j] or RESPONSES
    unridged = 0
    workspace.fit[RIDGE_PENALTY] = 0
    for a in range(p):
        unridged += workspace.ridge[a] == 0
        if workspace.ridge[a] and problem.rich.first_entry[j + 1] > problem.rich.first_entry[j]:
            workspace.fit[RIDGE_PENALTY] += _penalty(blocks, prior, workspace.ridge[a:], np.int64(1))

    size = p + responses
    for parent in parents:
        for form in range(1 if blocks.size[parent] else 2):
            columns = blocks.size[parent] or CUBIC_COLUMNS
            _list_features(blocks, parent, form, columns, targets[size:])
            size += columns
    for row in range(first_row, first_row + rows):
        targets[size] = FEATURES_PER_VARIABLE * len(blocks.size) + row
        size += 1
    fill_products(problem, problem.design_of[j], targets, p + responses, size, work)
    take_out_family(work, p, responses, padded(size, STRIDE), workspace.ridge)
    for y in range(responses):
        left[0, y] = floored(work[p + y, p + y])
    before = _pooled(blocks, j, left[0])

    # The entries are scored in the order of the targets, and `log_bf` first holds their penalties. An outlier is one
    # column.
    r = blocks.dimensions[j]
    first = p + responses
    scored = 0
    for term in range(count + rows):
        is_edge = term < count
        parent = parents[term] if is_edge else j
        features = (blocks.size[parent] or CUBIC_COLUMNS) if is_edge else 1
        forms = 2 if is_edge and not blocks.size[parent] else 1
        for form in range(forms):
            _residual_products(work, p, first, features, responses, workspace.small[0])
            first += features
            for basis in range(form, BASES if is_edge else 1, forms):
                workspace.ridge[0] = 0
                columns = _fill_ridge(blocks, j, parent, basis, workspace.ridge) if is_edge else 1
                entry = basis * width + first_term + term if is_edge else BASES * width + first_row + term - count
                log_bf[entry] = -r * _penalty(blocks, prior, workspace.ridge, columns)
                explained = _explained(blocks, j, features, columns, responses, workspace)
                left[0, scored] = _saturated(blocks, j, before[0] - explained[0])
                left[1, scored] = _saturated(blocks, j, before[1] - explained[1])
                targets[scored] = entry
                scored += 1
    before = _saturated(blocks, j, before[0]), _saturated(blocks, j, before[1])
    log_bayes_factors(left, scored, before, prior, j, r)
    for t in range(scored):
        log_bf[targets[t]] += left[0, t]
    # Categories tell nothing of g, so theirs are the fits of an empty family.
    fit = workspace.fit
    fit[0] = 1 if blocks.size[j] else before[0]
    fit[1] = 1 if blocks.size[j] else before[1]
    fit[2] = 0 if blocks.size[j] else unridged
