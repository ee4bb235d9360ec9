"""One pair's dependence in each group, given the same other variables, and the evidence that it differs."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import constant_columns, normal_scores
from spacejam.sampler.nuisance.whitening import Whitener
from spacejam.solvers.least_squares import least_squares

SPREAD = 0.4  # of a differing edge's Fisher z among the groups
SHAPES = [(0, 0), (0, 1), (1, 0), (0, 2), (2, 0)]  # the terms of the two ends' cubics that may carry an edge
MIN_FREE_ROWS = 10
VARIANCE_DIFFERS = 0.05  # the prior chance


class Contrast(NamedTuple):
    log_bf: float  # Bayes's, for a difference
    effects: np.ndarray  # each group's partial correlation; NaN where it has too few rows, or a constant end
    errors: np.ndarray  # of their Fisher z
    plausibility: float = 1.0  # less for each of the two variances that would have to differ as well


class Group(NamedTuple):
    terms: np.ndarray  # (d, 3, rows): a cubic in its own normal scores, which no shift or stretch can change
    spread: np.ndarray  # of each variable, on the scale that all groups share
    seen: np.ndarray  # (d, rows)
    covariates: np.ndarray
    inflation: float  # the rows over the effective sample size, in the whole table


class _Left(NamedTuple):
    """One pair in one group, after its neighbours."""

    ends: np.ndarray  # (rows, 2, 3): each term's residuals, with variance 1
    spread: np.ndarray  # (2, 3): what they were divided by
    free: float


def group_of(
    scores: np.ndarray, values: np.ndarray, covariates: np.ndarray, whitener: Whitener | None, inflation: float
) -> Group:
    varying = ~constant_columns(scores)
    own, terms = normal_scores(scores[:, varying]), np.zeros((scores.shape[1], 3, len(scores)))
    if varying.any():
        terms[varying] = Expansion(own, "cubic")(own)
    if whitener is not None:
        terms = whitener(terms) / whitener.scale
        covariates = whitener.basis(covariates)
    return Group(terms, scores.std(axis=0), ~np.isnan(values.T), covariates, inflation)


def _left(group: Group, j: int, k: int, given: list[int]) -> _Left:
    """Regress a pair on those `given`.

    It uses only rows with both ends seen, as missing values were filled without groups.
    """
    seen = group.seen[j] & group.seen[k]
    design = np.column_stack([np.ones(len(seen)), group.covariates, group.terms[given, 0].T])[seen]
    if not seen.any() or (free := seen.sum() - np.linalg.matrix_rank(design) - 2) < MIN_FREE_ROWS:
        return _Left(np.zeros((1, 2, 3)), np.zeros((2, 3)), 0.0)
    ends = group.terms[[j, k]].reshape(6, -1).T[seen] * np.sqrt(len(seen))
    ends = (ends - design @ least_squares(design, ends, 1e-8)).reshape(-1, 2, 3)
    size = ends.std(axis=0)
    size[size < 1e-6] = 0
    ends = np.divide(ends, size, np.zeros_like(ends), where=size > 0)
    return _Left(ends, size * group.spread[[j, k], None], free / group.inflation)


def contrast(members: list[Group], response: int, predictor: int, given: list[int]) -> Contrast:
    """Compare one pair's dependence across the groups, in the shape that is strongest in all of them together."""
    groups = [_left(group, response, predictor, given) for group in members]
    effects, errors = np.full((2, len(groups)), np.nan)
    usable = [index for index, group in enumerate(groups) if group.spread[:, 0].all()]
    if len(usable) < 2:
        return Contrast(-np.inf, effects, errors)
    groups = [groups[index] for index in usable]
    free = np.array([group.free for group in groups])
    correlations = np.array([group.ends[:, 0].T @ group.ends[:, 1] / len(group.ends) for group in groups])
    strength = np.tensordot(free, correlations**2, 1)
    shapes = [(a, b) for a, b in SHAPES if all(group.spread[[0, 1], [a, b]].all() for group in groups)]
    a, b = max(shapes, key=lambda shape: strength[shape] - (shape != (0, 0)) * np.log(free.sum()))
    r = correlations[:, a, b].clip(-0.999, 0.999)
    variance = _inflation([group.ends[:, [0, 1], [a, b]] for group in groups], r) / free
    z, ratio = np.arctanh(r), np.array([group.spread[0, a] / group.spread[1, b] for group in groups])
    # A change upstream moves the correlation but not the slope, and a change of units does the reverse.
    # So a difference counts only as far as both show it.
    by_z, by_slope = _heterogeneity(z, variance), _heterogeneity(r * ratio, (1 - r * r) * ratio**2 * variance)
    shown = z * np.sqrt(min(1, by_slope / max(by_z, 1e-12)))
    effects[usable], errors[usable] = r, np.sqrt(variance)
    predictor_sd = np.array([group.spread[1, b] for group in groups])
    noise_sd = predictor_sd * ratio * np.sqrt(1 - r * r)
    alike = [expit(-_log_bf(np.log(sd), variance / 2)) for sd in (predictor_sd, noise_sd)]
    return Contrast(_log_bf(shown, variance), effects, errors, float(np.prod(np.add(alike, VARIANCE_DIFFERS))))


def _inflation(residuals: list[np.ndarray], r: np.ndarray) -> float:
    """Estimate how much more a correlation varies than it would for Gaussian data, from each row's influence on it."""
    influence = [
        (ends.prod(axis=1) - own / 2 * np.square(ends).sum(axis=1)) / (1 - own * own)
        for ends, own in zip(residuals, r, strict=True)
    ]
    return max(1.0, float(np.concatenate(influence).var()))


def _heterogeneity(estimates: np.ndarray, variance: np.ndarray) -> float:
    """Return Cochran's Q: the estimates' weighted squared distances from their mean."""
    return float(np.sum((estimates - np.average(estimates, weights=1 / variance)) ** 2 / variance))


def _log_bf(estimates: np.ndarray, variance: np.ndarray) -> float:
    """Return the log Bayes factor for the groups' true values differing, by about SPREAD."""
    return _log_evidence(estimates, variance + SPREAD**2) - _log_evidence(estimates, variance)


def _log_evidence(estimates: np.ndarray, variance: np.ndarray) -> float:
    """Return the log likelihood of the estimates' scatter around one mean, about which nothing is known."""
    return -0.5 * float(_heterogeneity(estimates, variance) + np.log(variance).sum() + np.log(np.sum(1 / variance)))
