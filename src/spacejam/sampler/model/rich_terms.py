"""The layout of the rich likelihood, in which a family may have more than lines and cubics.

A family's marginal likelihood is the sum m(F) + m'(P), where m is the plain one of `likelihood.py`. The rich one, m',
depends on the set of parents P alone, and is 0 unless a rich term pays for itself. For a child with two values m' is
a logistic regression's, and stands alone.

A rich fit costs far more than a plain one. So each child has a *shortlist* of parents, and a table with an entry for
each subset of those, which is filled when a chain first needs it. Any other parent pays for a line, and explains
nothing.
"""

from typing import Any, NamedTuple

import numpy as np

MAX_SHORTLIST = 10
MAX_SELECTED: Any = np.int64(64)  # columns in one regression
ALWAYS = -1  # the bit of a child's own past or experiment, which is in every one of its fits

# The kinds of column.
PLAIN = 0  # a line, a square, a cube or a mean-shift outlier
CURVE = 1  # a wave or a step in one parent
PRODUCT = 2  # of two parents
SPREAD = 3  # a term of the log variance
KINDS = 4

# A column is described by these.
ROW = 0  # of `RichTerms.vectors`
NEEDS = 1  # the bits of the parents that it is made from
KIND = 2
OFFERED = 3  # bit f says that it may be in a fit of form f
FORCED = 4  # and here, that it must
IS_WAVE = 5
# The two forms of a fit, which are those of its response and its parents' lines. In a refit every column is forced.
# They are NumPy integers because Numba compiles a function again for each plain constant passed to it.
VALUES: Any = np.int64(0)
SCORES: Any = np.int64(1)
REFIT: Any = np.int64(2)

# Each child's columns start with its two responses. For a child with two values, the second holds 0 and 1.
INTERCEPT = 2

# The fields of a table's entry.
FIT = 0  # R(P), with the rows weighted by their precisions; for a logistic fit, the log likelihood of a mean row
COLUMNS = 1
LOG_PRIOR = 2  # of the terms that were selected, and for a logistic fit also the log of its Occam factor
FORM = 3
IN_PRODUCT = 4  # the bits of the parents that act through a product
IN_SPREAD = 5
GAIN = 5  # field GAIN + kind holds the log Bayes factor for the terms of that rich kind, or 0 if there are none
FIELDS = GAIN + KINDS
NO_RICH_TERM = -1e9  # a log prior


class RichTerms(NamedTuple):
    """What the chains on one table share. A child with no entries has the plain likelihood alone."""

    n: float  # the n* at which terms are selected
    g: float  # the g at which they are
    kind_cost: np.ndarray  # (KINDS,): the log prior odds against a family's having that kind of term
    jacobian: np.ndarray  # (d,): J
    kurtosis: np.ndarray  # (d,): that of each child's standardised noise
    is_logistic: np.ndarray  # (d,)
    bit: np.ndarray  # (slots,): the parent's bit in its child's shortlist, 0 if it is not there, or ALWAYS
    first_entry: np.ndarray  # (d + 1,): child j's entry for the parents with the bits b is first_entry[j] + b
    table: np.ndarray  # (entries, FIELDS), NaN until filled
    first_column: np.ndarray  # (d + 1,)
    columns: np.ndarray  # (columns, 6): ROW, NEEDS, KIND, OFFERED, FORCED and IS_WAVE
    cost: np.ndarray  # (columns,): the log prior odds against each
    first_product: np.ndarray  # (d + 1,)
    grams: np.ndarray  # each child's Gram matrix of its columns, end to end
    vectors: np.ndarray  # (rows, n), of unit length


class RichWorkspace(NamedTuple):
    """Scratch arrays for one fit. A *candidate* is a column among which a selection chooses."""

    column: np.ndarray  # (candidates,): its number among all columns
    squared_length: np.ndarray  # (candidates,)
    cross: np.ndarray  # (candidates,): its product with the response, once the selected columns are taken out
    length: np.ndarray  # (candidates,): what is then left of its squared length
    factor: np.ndarray  # (MAX_SELECTED, candidates): Cholesky's factor
    selected: np.ndarray  # (MAX_SELECTED,): the candidates that were selected
    slopes: np.ndarray  # (MAX_SELECTED,): their coefficients
    outcome: np.ndarray  # (FIELDS,): that of the last selection
    mean: np.ndarray  # (MAX_SELECTED,): the columns of the mean's regression
    old_slopes: np.ndarray  # (MAX_SELECTED,)
    by_form: np.ndarray  # (3, FIELDS): the fit of each form, and then the one with a changing spread
    residuals: np.ndarray  # (n,)
    predictor: np.ndarray  # (n,): the log variance, or the log odds
    weights: np.ndarray  # (n,)
    working: np.ndarray  # (2, n)


def new_rich_workspace(rich: RichTerms) -> RichWorkspace:
    """Allocate one thread's scratch arrays."""
    candidates = max(np.diff(rich.first_column).max(), MAX_SELECTED)
    n = rich.vectors.shape[1]
    return RichWorkspace(
        column=np.zeros(candidates, np.int64),
        squared_length=np.zeros(candidates),
        cross=np.zeros(candidates),
        length=np.zeros(candidates),
        factor=np.zeros((MAX_SELECTED, candidates)),
        selected=np.zeros(MAX_SELECTED, np.int64),
        slopes=np.zeros(MAX_SELECTED),
        outcome=np.zeros(FIELDS),
        mean=np.zeros(MAX_SELECTED, np.int64),
        old_slopes=np.zeros(MAX_SELECTED),
        by_form=np.zeros((3, FIELDS)),
        residuals=np.zeros(n, np.float32),
        predictor=np.zeros(n, np.float32),
        weights=np.zeros(n, np.float32),
        working=np.zeros((2, n), np.float32),
    )
