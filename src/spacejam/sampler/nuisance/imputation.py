"""Impute a table's missing values by predictive mean matching."""

import numpy as np

from spacejam.core.data.matrices import normal_scores
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.summary.neighbours import Neighbours
from spacejam.solvers.least_squares import least_squares

PASSES = 4  # over the columns, so that each draw rests on its neighbours' draws and not on their random start
DONORS = 6  # on each side of a missing value's prediction: enough for variety, and few enough to be alike
ROWS_PER_PREDICTOR = 20  # a neighbour takes three columns, and a prediction must not fit noise
ROWS_PER_COLUMN = 3  # with fewer seen rows than this for each column of the design, the random start stands
NEGLIGIBLE = 1e-6  # of a normal score: it drops collinear directions, and breaks ties among predictions


def imputed(
    values: np.ndarray,
    covariates: np.ndarray,
    neighbours: Neighbours,
    rng: np.random.Generator,
    rows: Rows | None = None,
) -> np.ndarray:
    """Return a copy in which each missing value has the value of a row whose neighbours predict about the same.

    A variable without neighbours or covariates gets random values of its own column. With dependent `rows`, the
    prediction also uses the variable and its neighbours in the surrounding rows.
    """
    is_missing = np.isnan(values)
    values = values.copy()
    n = len(values)
    incomplete = np.flatnonzero(is_missing.any(axis=0))
    for j in incomplete:
        values[is_missing[:, j], j] = rng.choice(values[~is_missing[:, j], j], is_missing[:, j].sum())
    scores = normal_scores(values)
    for j in np.tile(incomplete, PASSES):
        around = scores[:, neighbours.get(j, [])]
        design = np.column_stack([np.ones(n), covariates, *(around**power for power in (1, 2, 3))])
        if rows is not None:
            design = np.hstack([design, *rows.surroundings(np.column_stack([scores[:, j], around, around**2]))])
        seen = np.flatnonzero(~is_missing[:, j])
        if 1 < design.shape[1] < len(seen) / ROWS_PER_COLUMN:
            donors = _draw_donors(design, scores[:, j], seen, is_missing[:, j], rng)
            values[is_missing[:, j], j] = values[donors, j]
            scores[is_missing[:, j], j] = scores[donors, j]
    return values


def _draw_donors(
    design: np.ndarray, response: np.ndarray, seen: np.ndarray, missing: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw, for each row in which the response is `missing`, one of the `seen` rows with a like prediction."""
    resample = rng.choice(seen, len(seen))  # for the uncertainty of the fit itself
    slopes = least_squares(design[resample], response[resample], NEGLIGIBLE)
    predicted = design @ slopes + NEGLIGIBLE * rng.normal(size=len(design))
    donors = seen[np.argsort(predicted[seen])]
    nearest = np.searchsorted(predicted[donors], predicted[missing])
    drawn = nearest + rng.integers(-DONORS, DONORS, len(nearest))
    return donors[np.clip(drawn, 0, len(donors) - 1)]
