"""Structural equations that take all of a variable's parents at once, as today's papers on graph learning do.

docs/simulation.md has each one's formula and source.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr

CLIPPED_AT = 2.5  # standard deviations, so that products and spreads cannot compound along a path
FOURIER_FEATURES = 100
HIDDEN_UNITS = 100
ANSWER_CUTS = (-1.2, -0.4, 0.4, 1.2)


class Family(NamedTuple):
    """What one variable is drawn from."""

    parents: np.ndarray  # (n, k)
    noise: np.ndarray  # (n,)
    signal: float
    function_rng: np.random.Generator  # for the equation, which several data sets may share
    rng: np.random.Generator  # for the rows

    @property
    def z(self) -> np.ndarray:
        """The parents, standardised."""
        return _standardised(self.parents)

    def weighted(self, columns: np.ndarray, low: float, high: float) -> np.ndarray:
        """Return the signal times a sum of the columns, whose weights have random signs and sizes in that range."""
        return self.signal * columns @ _weights(self.function_rng, columns.shape[1], low, high)


def _standardised(x: np.ndarray) -> np.ndarray:
    spread = x.std(axis=0)
    return (x - x.mean(axis=0)) / np.where(spread > 0, spread, 1)


def _weights(rng: np.random.Generator, shape: int | tuple[int, int], low: float, high: float) -> np.ndarray:
    return rng.choice([-1, 1], shape) * rng.uniform(low, high, shape)


def _process(points: np.ndarray, length: float, rng: np.random.Generator) -> np.ndarray:
    """Draw a Gaussian process with a squared-exponential kernel at the points, by random Fourier features."""
    frequencies = rng.normal(0, 1 / length, (points.shape[1], FOURIER_FEATURES))
    waves = np.cos(points @ frequencies + rng.uniform(0, 2 * np.pi, FOURIER_FEATURES))
    return waves @ rng.standard_normal(FOURIER_FEATURES) * np.sqrt(2 / FOURIER_FEATURES)


def _random_linear(family: Family) -> np.ndarray:
    return family.weighted(family.z, 0.4, 0.9) + family.noise


def _strong_linear(family: Family) -> np.ndarray:
    return family.weighted(family.parents, 0.5, 2) + family.noise


def _additive_process(family: Family) -> np.ndarray:
    curves = [_process(z[:, None], 1, family.function_rng) for z in family.z.T]
    return family.signal * np.sum(curves, axis=0) + 0.4 * family.noise


def _joint_process(family: Family) -> np.ndarray:
    return family.signal * _standardised(_process(family.z, 1.5, family.function_rng)) + 0.6 * family.noise


def _neural(family: Family) -> np.ndarray:
    inner = _weights(family.function_rng, (family.parents.shape[1], HIDDEN_UNITS), 0.5, 2)
    return family.weighted(expit(family.parents @ inner), 0.5, 2) + family.noise


def _products(family: Family) -> np.ndarray:
    z = family.z.clip(-CLIPPED_AT, CLIPPED_AT)
    return family.weighted(z, 0.2, 0.8) + family.weighted(z[:, 1:] * z[:, :-1], 0.4, 0.8) + family.noise


def _location_scale(family: Family) -> np.ndarray:
    z = family.z.clip(-CLIPPED_AT, CLIPPED_AT)
    return family.weighted(z, 0.4, 1) + np.exp(family.weighted(z, 0.2, 0.5)) * family.noise


def _post_nonlinear(family: Family) -> np.ndarray:
    inner = _standardised(family.weighted(np.tanh(family.z), 0.7, 1.5) + 0.7 * family.noise)
    return (np.exp(0.7 * inner), expit(2 * inner), inner + 0.3 * inner**3)[family.function_rng.integers(3)]


def _saturating(family: Family) -> np.ndarray:
    squares = np.square(family.parents)
    bound = squares / (squares + np.median(family.parents, axis=0) ** 2)
    activates = family.function_rng.random(bound.shape[1]) < 0.5
    return np.prod(0.1 + np.where(activates, bound, 1 - bound), axis=1) ** family.signal * np.exp(0.35 * family.noise)


def _counts(family: Family) -> np.ndarray:
    level = family.function_rng.uniform(-0.5, 2)
    effect = family.weighted(_standardised(np.log1p(family.parents)), 0.3, 0.6).clip(-3, 3)
    return _poisson(level + effect + 0.3 * family.noise, family.rng)


def _poisson(log_rate: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.poisson(np.exp(log_rate.clip(max=30)))  # heavy-tailed noise could pass the largest whole number


def _binary(family: Family) -> np.ndarray:
    # The noise decides the outcome, so that subjects, series and hidden causes reach it.
    log_odds = family.function_rng.normal(0, 0.7) + family.weighted(family.z, 0.5, 1.1)
    return ndtr(-family.noise) < expit(log_odds)


def _as_answers(X: np.ndarray, function_rng: np.random.Generator, rng: np.random.Generator) -> np.ndarray:
    return np.digitize(_standardised(X) + function_rng.normal(0, 0.5, X.shape[1]), ANSWER_CUTS).astype(float)


def _with_errors(X: np.ndarray, function_rng: np.random.Generator, rng: np.random.Generator) -> np.ndarray:
    return _standardised(_standardised(X) + 0.5 * rng.standard_normal(X.shape))


def _with_dropouts(X: np.ndarray, function_rng: np.random.Generator, rng: np.random.Generator) -> np.ndarray:
    Z = _standardised(X)
    return np.where(rng.random(X.shape) < expit(-1 - 1.5 * Z), 0, np.exp(0.5 * Z))


def as_drawn(X: np.ndarray, *_: np.random.Generator) -> np.ndarray:
    """Return the table unchanged."""
    return X


class Mechanism(NamedTuple):
    """How a table is drawn. By default its columns are standardised at the end, so that no variance shows the order."""

    child: Callable[[Family], np.ndarray]
    root: Callable[[Family], np.ndarray] = lambda family: family.noise
    observed: Callable[..., np.ndarray] = lambda X, *_: _standardised(X)  # takes the table and both generators
    nearest_value: Callable[[np.ndarray], np.ndarray] = as_drawn  # that an experiment can set


MECHANISMS = {
    "random_linear": Mechanism(_random_linear),
    "strong_linear": Mechanism(_strong_linear),
    "additive_process": Mechanism(_additive_process),
    "joint_process": Mechanism(_joint_process),
    "neural": Mechanism(_neural),
    "products": Mechanism(_products),
    "location_scale": Mechanism(_location_scale),
    "post_nonlinear": Mechanism(_post_nonlinear),
    "saturating": Mechanism(_saturating, lambda family: np.exp(0.5 * family.noise), as_drawn, np.abs),
    "counts": Mechanism(
        _counts, lambda family: _poisson(1 + 0.7 * family.noise, family.rng), as_drawn, lambda x: x.round().clip(0)
    ),
    "binary": Mechanism(
        _binary, lambda family: family.noise > family.function_rng.normal(0, 0.4), as_drawn, np.ones_like
    ),
    "ordinal": Mechanism(_random_linear, observed=_as_answers),
    "measured_with_error": Mechanism(_random_linear, observed=_with_errors),
    "dropout": Mechanism(_random_linear, observed=_with_dropouts),
}
