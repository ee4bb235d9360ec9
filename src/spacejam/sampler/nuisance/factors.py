"""Hidden causes, as k standard Gaussian factors that act on every variable through lines.

A chain draws the factors in turn with the DAG. Their mean would not do: it is a sum of the columns, and ties them.
"""

import math
from typing import NamedTuple

import numpy as np

from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import OUTLIERS
from spacejam.sampler.model.terms import BASES, MAX_FACTORS
from spacejam.sampler.nuisance import field
from spacejam.sampler.nuisance.residuals import Families, Residuals, no_families, residuals_of

FIRST_STEPS = 20  # of expectation-maximisation, from principal components
LATER_STEPS = 4  # in each round, from the last round's loadings
ONE_ROWS_SHARE = 0.4  # above the mean; a Gaussian factor's largest row holds about 0.15 of it even among 50 rows
MIN_OWN_SHARE = 0.02  # of a variable's variance that is its own noise. At 0, a factor would be a copy of the variable


class Loadings(NamedTuple):
    """The residuals' covariance is L L' + diag(own), where a response has variance 1 before whitening."""

    L: np.ndarray  # (d, k)
    own: np.ndarray  # (d,)

    def posterior(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the (d, k) weights that give a row's expected factors, and the factors' (k, k) covariance."""
        scaled = self.L / self.own[:, None]
        covariance = np.linalg.inv(np.eye(self.L.shape[1]) + self.L.T @ scaled)
        return scaled @ covariance, covariance


class Draw(NamedTuple):
    """A DAG with its factors."""

    families: Families
    residuals: Residuals
    loadings: Loadings
    factors: np.ndarray  # (n, k) orthonormal columns, among the whitened features


def first_draw(features: Features, count: int, rng: np.random.Generator) -> Draw:
    """Draw `count` factors for the empty graph."""
    families = no_families(features)
    residuals = residuals_of(features, families)
    noise = residuals.whitened  # its columns' sums of squares are variances, as a response has length 1
    variances = _variances(noise)
    directions, sizes = _leading_components(noise / np.sqrt(variances), count)
    start = Loadings(directions * sizes * np.sqrt(variances)[:, None], variances / 2)
    loadings = _improved(start, noise, FIRST_STEPS)
    return Draw(families, residuals, loadings, _orthonormal(draw_factors(noise, loadings, rng)))


def next_draw(features: Features, families: Families, last: Draw, rng: np.random.Generator) -> Draw:
    """Draw the factors again, given the DAG that was drawn under the last ones."""
    residuals = residuals_of(features, families, last.factors)
    loadings = _improved(last.loadings, residuals.whitened, LATER_STEPS)
    return Draw(families, residuals, loadings, _orthonormal(draw_factors(residuals.whitened, loadings, rng)))


def plain_draw(features: Features, families: Families) -> Draw:
    """Describe a DAG that has no factors."""
    residuals = residuals_of(features, families)
    n, d = residuals.whitened.shape
    return Draw(families, residuals, Loadings(np.empty((d, 0)), _variances(residuals.whitened)), np.empty((n, 0)))


def draw_factors(noise: np.ndarray, loadings: Loadings, rng: np.random.Generator) -> np.ndarray:
    """Draw each row's factors, (n, k), given its residuals."""
    weights, covariance = loadings.posterior()
    spread = rng.standard_normal((len(noise), len(covariance))) @ np.linalg.cholesky(covariance).T
    return np.sqrt(len(noise)) * noise @ weights + spread


def log_evidence(features: Features, draw: Draw) -> float:
    """Approximate the log posterior weight of a DAG and its number of factors, with the factors integrated out.

    Each coefficient and each free loading pays BIC's penalty. An edge or an outlier also pays for its place among all.
    """
    noise = draw.residuals.whitened
    L, own = draw.loadings
    d, count = L.shape
    n = features.effective_rows
    weights, covariance = draw.loadings.posterior()
    log_determinant = np.log(own).sum() - np.linalg.slogdet(covariance)[1]
    trace = np.sum(_variances(noise) / own) - np.sum((noise @ weights) * (noise @ (L / own[:, None])))
    log_likelihood = n * (features.negentropy[:d] @ draw.families.by_scores - 0.5 * (log_determinant + trace))

    outliers = draw.families.is_outlier.sum()
    coefficients = draw.families.n_columns.sum() + outliers + _free_loadings(d, count)
    for_choices = _log_choices(draw.families.edges, BASES * d * (d - 1))
    for_choices += min(
        _log_choices(outliers, draw.families.is_outlier.size), outliers * np.log(len(features.rows) / OUTLIERS)
    )
    return float(log_likelihood - 0.5 * np.log(n) * coefficients - for_choices)


def field_evidence(features: Features) -> float:
    """Return what `log_evidence` does, but for a Gaussian Markov field of the normal scores, with no factor."""
    d = features.modelled
    if d > field.WIDEST:
        return -np.inf
    families = no_families(features)
    noise = residuals_of(features, families).whitened
    variances = _variances(noise)
    correlation = noise.T @ noise / np.sqrt(np.outer(variances, variances))
    n = features.effective_rows
    is_edge = field.searched_field(correlation, n)
    log_determinant = np.log(variances).sum() + field.fitted_log_determinant(correlation, is_edge)
    log_likelihood = n * (features.negentropy[:d].sum() - 0.5 * (log_determinant + d))
    edges = int(is_edge.sum()) // 2
    coefficients = edges + families.n_columns.sum()
    return float(log_likelihood - 0.5 * np.log(n) * coefficients - math.log(math.comb(d * (d - 1) // 2, edges)))


def _free_loadings(d: int, count: int | np.ndarray) -> float | np.ndarray:
    """Count the loadings of `count` factors, less those that a rotation can set to 0."""
    return d * count - count * (count - 1) / 2


def _log_choices(chosen: int, among: int) -> float:
    """Approximate the log of the number of ways to choose a few things among many."""
    return float(chosen * (1 + np.log(among / max(chosen, 1))))


def rests_on_one_row(draw: Draw) -> bool:
    """Say whether some mix of the factors lies mostly in one row. That is an outlier and its effects, and no cause."""
    expected = draw.residuals.whitened @ draw.loadings.posterior()[0]
    leverages = np.square(np.linalg.qr(expected)[0]).sum(axis=1)
    return bool(leverages.max() > ONE_ROWS_SHARE + leverages.mean())


def fall_into_kinds(factors: np.ndarray) -> bool:
    """Say whether the rows' factors, (n, k), lie in clusters. Their kurtosis (Mardia 1970) is then far too low."""
    n, k = factors.shape
    distances = n * np.square(_orthonormal(factors)).sum(axis=1)
    return bool(np.mean(distances**2) < k * (k + 2) - 4 * np.sqrt(8 * k * (k + 2) / n))


def max_factors(n: int, d: int) -> int:
    """Return the most factors that a table can bear. With over a third of d, they could mimic nearly any graph."""
    return min(MAX_FACTORS, d // 3, n // 6)


def plausible_count(features: Features) -> int:
    """Count the principal components that would pay BIC's penalty even with no edge to compete with.

    It is cheap, and a table with none needs no chain to rule factors out.
    """
    noise = residuals_of(features, no_families(features)).whitened
    rows, d = noise.shape
    noise = noise / np.sqrt(_variances(noise))
    eigenvalues = np.linalg.eigvalsh(noise.T @ noise if d <= rows else noise @ noise.T)[::-1].clip(1e-12)
    counts = np.arange(max_factors(rows, d) + 1)
    # With k components, the other d - k directions share what is left of the variance.
    left = np.maximum(d - np.append(0, eigenvalues.cumsum())[counts], 1e-12) / (d - counts)
    log_determinant = np.append(0, np.log(eigenvalues).cumsum())[counts] + (d - counts) * np.log(left)
    n = features.effective_rows
    return int(np.argmin(n * log_determinant + np.log(n) * _free_loadings(d, counts)))


def _variances(noise: np.ndarray) -> np.ndarray:
    return np.maximum(np.einsum("ij,ij->j", noise, noise), 1e-12)


def _leading_components(noise: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the first right singular vectors, (d, count), and their singular values."""
    n, d = noise.shape
    eigenvalues, vectors = np.linalg.eigh(noise.T @ noise if d <= n else noise @ noise.T)
    sizes = np.sqrt(eigenvalues[::-1][:count].clip(1e-12))
    leading = vectors[:, ::-1][:, :count]
    return leading if d <= n else noise.T @ leading / sizes, sizes


def _improved(loadings: Loadings, noise: np.ndarray, steps: int) -> Loadings:
    """Raise the likelihood by steps of expectation-maximisation (Rubin and Thayer 1982)."""
    variances = _variances(noise)
    for _ in range(steps):
        weights, covariance = loadings.posterior()
        expected = noise @ weights
        with_factors = noise.T @ expected
        among_factors = expected.T @ expected + covariance
        L = np.linalg.solve(among_factors, with_factors.T).T
        own = np.maximum(variances - np.sum(L * with_factors, axis=1), MIN_OWN_SHARE * variances)
        # Folding the factors' scale back into L takes far fewer steps (Liu, Rubin and Wu 1998).
        loadings = Loadings(L @ np.linalg.cholesky(among_factors), own)
    return loadings


def _orthonormal(factors: np.ndarray) -> np.ndarray:
    return np.linalg.qr(factors - factors.mean(axis=0))[0]
