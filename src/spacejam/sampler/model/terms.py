"""The terms that a family may have: the features behind each, their bases and prior classes, and the caps on them."""

from typing import NamedTuple

import numpy as np

# Each variable has seven features, which are centred vectors of length 1. Feature f of variable j is vector f d + j.
#   0, 2, 4   the orthonormal line, square and cube of its values. The line is also the response "values".
#   1, 3, 5   the same of its normal scores
#   6         the response "scores": feature 1 again, but with any ties broken
# After all of these come the indicators of the rows that may be outliers, the categories' blocks, and hidden factors.
FEATURES_PER_VARIABLE = 7
PARENT_FEATURES = 6
RESPONSE_FEATURE = 6
NORMAL_SCORES_BIT = 1  # set in the number of a feature, or of a basis, that uses normal scores

# The bases: 0 is a line in the parent's values and 1 a line in its scores; 2 and 3 are cubics in the same.
BASES = 4
FIRST_CUBIC_BASIS = 2
CUBIC_COLUMNS = 3
NO_EDGE = 2 * BASES  # a pair's last state, after the four bases in each direction

# The prior classes, each of which has prior odds of its own.
FALLING = 0  # the pair's normal scores have a negative correlation
RISING = 1
FROM_CATEGORY = 2  # the parent is a category, for which the bases are four sizes of effect
FROM_EXOGENOUS = 3  # the parent is not modelled: it is an earlier row's value, or an intervention indicator
OWN = 4  # the same, but it is the child's own past or own experiment, and so is always there
BARRED = 5  # the edge cannot be
PRIOR_CLASSES = 6

# These caps fix the size of the scratch arrays. Scoring a family costs the square of its columns.
MAX_PARENTS = 10
MAX_OUTLIERS = 5
MAX_FACTORS = 20
MAX_COLUMNS = CUBIC_COLUMNS * MAX_PARENTS + MAX_OUTLIERS + MAX_FACTORS
RESPONSES = 2  # a variable's values and its normal scores


class Blocks(NamedTuple):
    """The categories of three or more levels. Each is a *block* of orthonormal features that span its levels."""

    size: np.ndarray  # (d,): the features in each variable's block; 0 for a number
    as_parent: np.ndarray  # (d,): the first of them
    as_response: np.ndarray  # (d,): the same, or the first of a noisy copy if the category seldom changes in a series
    weight: np.ndarray  # (features,): lambda, which is near 1 for a contrast of common levels and small for rare ones
    dimensions: np.ndarray  # (d,): r, the equally weighted features that a block is worth; 1 for a number
    saturation: np.ndarray  # (d,): c, by which a category's evidence stays within its entropy; 0 for a number
    rows: float  # n
