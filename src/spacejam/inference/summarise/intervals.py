"""Intervals for the likely edges' effects, and their slopes in the table's own units.

Each standard error comes from the rows' influences on the estimate. So it allows for a changing spread, for what
whitening left of the rows' dependence, and for the discount on the rows. It does not allow for the choice of the edge.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from scipy.special import expit, stdtrit

from spacejam.core.data.matrices import standardize
from spacejam.inference.network import INTERVAL_COLUMNS
from spacejam.inference.sample import Sampled
from spacejam.inference.summarise.effects import Effects
from spacejam.sampler.nuisance.dependence import learn_whitening
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.nuisance.whitening import Whitener
from spacejam.simulate.graphs import parents_of
from spacejam.solvers.least_squares import least_squares

LEVEL = 0.975
MAX_FAMILIES = 3  # the commonest sets of other parents, over which a slope is averaged
MIN_FREE_ROWS = 3
MAX_WHITENERS = 16
NEWTON_STEPS = 25


class WithVariance(NamedTuple):
    value: float
    variance: float


NO_ESTIMATE = WithVariance(np.nan, np.nan)


def intervals(sampled: Sampled, effects: Effects, arrows: np.ndarray, effect: np.ndarray, direct: bool) -> np.ndarray:
    """Return INTERVAL_COLUMNS for each of `arrows`, which are rows of (source, target), as (arrows, 5)."""
    families = _families(sampled, effects, arrows, direct)
    whiteners = _whiteners(sampled, arrows, families)
    found = np.full((len(arrows), len(INTERVAL_COLUMNS)), np.nan)
    for index, (source, target) in enumerate(arrows.tolist()):
        seen = _seen(sampled, source, target)
        if seen.sum() < 2 * MIN_FREE_ROWS:
            continue
        quantile = stdtrit(max(seen.sum() / sampled.inflation - len(effects.given(source, target)) - 2, 1), LEVEL)
        margin = quantile * np.sqrt(_variance_of_z(sampled, effects, source, target, seen))
        found[index, :2] = np.tanh(
            np.arctanh(np.clip(effect[index], -0.999999, 0.999999)) + np.array([-margin, margin])
        )
        if not effects.has_levels[[source, target]].any():
            counts = list(families[index].values())
            fits = np.array([_slope(sampled, source, target, list(own), whiteners[index]) for own in families[index]])
            slope = np.average(fits[:, 0], weights=counts)
            margin = quantile * np.sqrt(np.average(fits[:, 1] + (fits[:, 0] - slope) ** 2, weights=counts))
            found[index, 2:] = slope, slope - margin, slope + margin
    return found


def _seen(sampled: Sampled, source: int, target: int) -> np.ndarray:
    return ~np.isnan(sampled.table.values[:, [source, target]]).any(axis=1)


def _families(sampled: Sampled, effects: Effects, arrows: np.ndarray, direct: bool) -> list[dict[tuple[int, ...], int]]:
    """Return, for each arrow, the sets of columns to hold fixed, with how often each was drawn.

    A direct effect holds the target's other parents fixed, in the DAGs that have the arrow. Otherwise, or if none has
    it, all the target's other neighbours are.
    """
    drawn: dict[tuple[int, int], Counter[tuple[int, ...]]] = defaultdict(Counter)
    for dag in sampled.posterior.dags if direct else []:
        for child, parents in parents_of(dag).items():
            for parent in parents:
                drawn[parent, child][tuple(sorted(set(parents) - {parent}))] += 1
    return [
        dict(drawn[source, target].most_common(MAX_FAMILIES))
        or {tuple(k for k in effects.neighbours.get(target, []) if k != source): 1}
        for source, target in arrows.tolist()
    ]


def _design(sampled: Sampled, source: int, target: int, others: list[int]) -> np.ndarray:
    """Return the source, the intercept, the nuisance and the others' columns. BIC may make an other a cubic."""
    table = sampled.table
    columns = sampled.unadjusted
    n = len(columns)
    parts = [columns[:, [source]] - columns[:, source].mean(), np.ones((n, 1)), np.sqrt(n) * sampled.nuisance]
    for k in others:
        levels = np.unique(columns[:, k])[1:] if table.is_category[k] else None
        parts.append(standardize(columns[:, [k]]) if levels is None else columns[:, [k]] == levels)
    design = np.hstack(parts)

    def deviance(design: np.ndarray) -> float:
        left = columns[:, target] - design @ least_squares(design, columns[:, target], 1e-10)
        return float(n * np.log(left @ left + 1e-300) + design.shape[1] * np.log(n))

    for k in others:
        if not table.is_category[k]:
            design = min(design, np.hstack([design, standardize(columns[:, [k]]) ** [2, 3]]), key=deviance)
    return design


def _whiteners(
    sampled: Sampled, arrows: np.ndarray, families: list[dict[tuple[int, ...], int]]
) -> list[Whitener | None]:
    """Return, for each arrow, the whitener that suits its target's errors, or None for independent rows."""
    rows = sampled.table.rows
    if rows is None or not len(arrows):
        return [None] * len(arrows)
    errors = []
    for (source, target), own in zip(arrows.tolist(), families, strict=True):
        design = _design(sampled, source, target, list(next(iter(own))))
        response = standardize(sampled.unadjusted[:, [target]])[:, 0]
        errors.append(response - design @ least_squares(design, response, 1e-10))
    whitening = learn_whitening(np.transpose(errors), rows, MAX_WHITENERS)
    return [whitening.whiteners[design] for design in whitening.design_of]


def _slope(sampled: Sampled, source: int, target: int, others: list[int], whitener: Whitener | None) -> WithVariance:
    """Fit the target by least squares or, if it has two values, by a logistic regression."""
    seen = _seen(sampled, source, target)
    design = _design(sampled, source, target, others)[seen]
    response = sampled.unadjusted[seen, target]
    scale = design[:, 0].std()
    if len(response) < design.shape[1] + MIN_FREE_ROWS or not scale > 0:
        return NO_ESTIMATE
    design[:, 0] /= scale
    if len(np.unique(sampled.imputed[:, target])) == 2:
        slopes, errors, weights = _logistic(design, response > response.min())
    else:
        if whitener is not None:
            whitener = whitener if seen.all() else whitener.of_rows(seen)
            design, response = whitener(design.T).T, whitener(response)
        slopes = least_squares(design, response, 1e-10)
        errors = response - design @ slopes
        weights = np.ones(len(errors))
    by_row = design @ np.linalg.pinv(design.T * weights @ design, 1e-10, hermitian=True)
    leverage = np.minimum(weights * np.einsum("ij,ij->i", by_row, design), 0.9)
    variance = _variance(by_row[:, 0] * errors / (1 - leverage), sampled, seen)
    return WithVariance(slopes[0] / scale, variance / scale**2)


def _logistic(design: np.ndarray, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the slopes, the errors and the weights of Firth's logistic regression, which is finite for any table."""
    slopes = np.zeros(design.shape[1])
    for _ in range(NEWTON_STEPS):
        chances = expit(design @ slopes)
        weights = chances * (1 - chances)
        by_row = design @ np.linalg.pinv(design.T * weights @ design, 1e-10, hermitian=True)
        leverage = weights * np.einsum("ij,ij->i", by_row, design)
        step = (outcomes - chances + leverage * (0.5 - chances)) @ by_row
        slopes += step / max(1, np.abs(step).max() / 2)
        if np.abs(step).max() < 1e-6:
            break
    return slopes, outcomes - chances, weights


def _variance_of_z(sampled: Sampled, effects: Effects, j: int, k: int, seen: np.ndarray) -> float:
    """Return the variance of Fisher's z of a pair's partial correlation. It is at least that of Gaussian rows."""
    a, b = standardize(effects.residuals(j, k)[seen]).T
    r = np.clip(a @ b / np.sqrt((a @ a) * (b @ b) + 1e-300), -0.999, 0.999)
    influence = (a * b - r / 2 * (a * a + b * b)) / (1 - r * r) / len(a)
    gaussian = sampled.inflation / max(len(a) - len(effects.given(j, k)) - 3, 1)
    return max(_variance(influence, sampled, seen), gaussian)


def _variance(influence: np.ndarray, sampled: Sampled, seen: np.ndarray) -> float:
    """Return the variance of a sum of the rows' influences."""
    independent = sampled.inflation * influence @ influence
    rows = sampled.table.rows
    return float(independent if rows is None else max(independent, _long_run_variance(influence, rows.subset(seen))))


def _long_run_variance(influence: np.ndarray, rows: Rows) -> float:
    """Sum the influences within subjects or, in a few long series, within a window as Newey and West do."""
    subjects = rows.series.max() + 1
    if rows.time is None or subjects >= np.sqrt(len(rows)) / 2:
        return float(np.square(np.bincount(rows.series, influence)).sum() * subjects / max(subjects - 1, 1))
    window = round(np.sqrt(len(rows)))
    return float(np.square(np.convolve(influence[rows.order], np.ones(window))).sum() / window)
