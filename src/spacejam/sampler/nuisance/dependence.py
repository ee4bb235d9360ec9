"""Learn what each variable's noise remembers, and share a few whiteners among all the variables."""

from typing import NamedTuple

import numpy as np

from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.nuisance.whitening import Dependence, Whitener, series_whitener, whitened_levels

# The candidates for a series of order 1. They crowd towards 1, where a small change is a large one in the whitener.
FIRST_ORDER = (-0.6, -0.3, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.95, 0.975, 0.99, 0.998)
BETWEEN = (0.0, 0.05, 0.12, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 20.0, 50.0, 200.0)  # the candidates for Dependence.between
HIGHEST_ORDER = 12
ROWS_PER_LAG = 20  # of an average series; in short ones, taking out the mean biases the longer lags
MAX_OWN_SERIES = 40  # variables whose own series of higher order become candidates, since each costs a pass
MAX_PARTIAL = 0.9999


class Whitening(NamedTuple):
    """The whiteners in use. Each variable's regression is run on the design that one of them whitens."""

    whiteners: list[Whitener]
    design_of: np.ndarray  # (d,): an index into `whiteners`

    @property
    def commonest(self) -> Whitener:
        return self.whiteners[np.bincount(self.design_of).argmax()]


def learn_whitening(noise: np.ndarray, rows: Rows, most: int) -> Whitening:
    """Choose at most `most` whiteners for the columns of `noise`, (n, d).

    It starts from the one that suits all columns best. It adds the one that helps most, while some column would gain
    more than BIC's penalty of a parameter, since each whitener costs a copy of the features.
    """
    models, scores = bic_of_models(noise, rows)
    chosen = [int(scores.sum(axis=1).argmin())]
    while len(chosen) < most:
        gains = np.maximum(scores[chosen].min(axis=0) - scores - np.log(len(noise)), 0).sum(axis=1)
        if not gains.any():
            break
        chosen.append(int(gains.argmax()))
    used, design = np.unique(np.array(chosen)[scores[chosen].argmin(axis=0)], return_inverse=True)
    return Whitening([Whitener(models[index], rows) for index in used], design)


def bic_of_models(noise: np.ndarray, rows: Rows) -> tuple[list[Dependence], np.ndarray]:
    """Return the candidates, and the BIC of each for each column, (candidates, d). The first remembers nothing."""
    n = len(noise)
    all_series: list[tuple[float, ...]] = [()]
    if rows.time is not None:
        all_series += [(first,) for first in FIRST_ORDER] + _own_series(noise, rows)
    models = []
    scores = []
    for partial in all_series:
        matrix, log_variances = series_whitener(partial, rows)
        levels = whitened_levels(matrix, rows)
        whitened = matrix @ noise
        squares = np.einsum("ij,ij->j", whitened, whitened)
        sums = levels.T @ whitened  # (subjects, d)
        sizes = np.asarray(levels.power(2).sum(axis=0)).ravel()
        for between in BETWEEN if rows.subject is not None else BETWEEN[:1]:
            weights = 1 / (1 + between * sizes)
            by_levels = (between * weights) @ sums**2
            by_mean = (weights @ sums) ** 2 / (weights @ sizes)
            left = np.maximum(squares - by_levels - by_mean, 1e-300)
            deviance = n * np.log(left) + log_variances - np.log(weights).sum()
            models.append(Dependence(partial, between))
            scores.append(deviance + (len(partial) + (between > 0)) * np.log(n))
    return models, np.array(scores)


def _own_series(noise: np.ndarray, rows: Rows) -> list[tuple[float, ...]]:
    """Fit each column's series by Burg's method, and return those that gain most by BIC from an order above 1."""
    n = len(noise)
    highest = min(HIGHEST_ORDER, n // (rows.series.max() + 1) // ROWS_PER_LAG)
    if highest < 2:
        return []
    means = np.array([noise[rows.series == one].mean(axis=0) for one in range(rows.series.max() + 1)])
    forward = backward = (noise - means[rows.series])[rows.order]
    is_even = rows.steps == 1
    usable = np.ones(n, bool)  # the rows that have as many even steps behind them as the order
    partials = []
    for _ in range(highest):
        usable = np.roll(usable, 1) & is_even
        earlier = np.roll(backward, 1, axis=0)
        products = np.sum(forward[usable] * earlier[usable], axis=0)
        squares = np.sum(forward[usable] ** 2 + earlier[usable] ** 2, axis=0)
        partial = np.clip(2 * products / np.maximum(squares, 1e-300), -MAX_PARTIAL, MAX_PARTIAL)
        partials.append(partial * (usable.sum() >= ROWS_PER_LAG))
        backward, forward = earlier - partial * forward, forward - partial * earlier
    by_lag = np.array(partials)
    gains = np.cumsum(-is_even.sum() * np.log(1 - by_lag[1:] ** 2) - np.log(n), axis=0)  # over order 1
    best = np.argsort(-gains.max(axis=0), kind="stable")[:MAX_OWN_SERIES]
    return [tuple(by_lag[: gains[:, j].argmax() + 2, j].tolist()) for j in best if gains[:, j].max() > 0]
