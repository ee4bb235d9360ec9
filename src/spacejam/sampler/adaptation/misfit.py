"""How far a table is from the model, as measured in what the drawn DAGs leave of it.

If the model is true, the variables' errors are independent of one another, and each has a mean of 0 whatever its
parents are. So for two variables that are not joined, n r^2 is chi-squared, where r is their errors' correlation. The
scale of those statistics is a variance inflation, as in genomic control (Devlin and Roeder 1999).
"""

from collections import Counter
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import chdtr, chdtrc, chdtri, ndtri

from spacejam.core.data.matrices import correlation
from spacejam.sampler.nuisance import field
from spacejam.simulate.graphs import parents_of

# A statistic counts for at most CAP times the scale, so that a few edges that a draw missed are no misfit.
CAP = 9.0
CAPPED_MEAN = chdtr(3, CAP) + CAP * chdtrc(1, CAP)  # of chi-squared
SCALE_STEPS = 12
MAX_PARTNERS = 300  # with which each variable is compared
MAX_CHILDREN = 20  # of one hub, whose pairs are tested
LEVEL = 0.01  # the chance of a false alarm from each of the three tests, over all variables

# With very many pairs or rows, the least misfit is significant. One below these sizes does no harm.
MIN_INFLATION = 1.2
MIN_OWN_INFLATION = 2.0
MIN_SHARE_MISSED = 0.05  # of a variable's error variance

MAX_ERROR = 5.0  # standard deviations. A cut at a quantile would leave nothing of an event that is rarer than it
NEIGHBOURS = 5  # rows with nearly the same parents
MIN_ROWS = 100  # with fewer, no row has near neighbours
MAX_ROWS = 2000  # among which they are sought


class Errors(NamedTuple):
    """One drawn DAG, and what it leaves."""

    dag: np.ndarray  # rows of (parent, child)
    errors: np.ndarray  # (n, d)


class Misfit(NamedTuple):
    """What most of the draws show."""

    inflation: float  # of all the pairs
    is_global: bool  # that inflation is more than chance
    entangled: np.ndarray  # the variables whose own pairs are inflated, the worst first
    unexplained: np.ndarray  # those whose parents have an effect that the model missed, the worst first

    @property
    def holds(self) -> bool:
        return not (self.is_global or len(self.entangled) or len(self.unexplained))


def global_inflation(draws: list[Errors], rows: float) -> tuple[float, bool]:
    """Return the draws' median inflation, and whether it shows a misfit. `rows` is less any covariates.

    Weak edges that the draws missed inflate the pairs too, but they may lie anywhere. A variable that is modelled badly
    fails to separate its neighbours. So it is those pairs that must be inflated by more than chance.
    """
    inflation = float(np.median([_inflation_of_all(draw, rows) for draw in draws]))
    separated, pairs = np.median([_inflation_of_separated(draw, rows) for draw in draws], axis=0)
    return inflation, bool(inflation > MIN_INFLATION and pairs >= 1 and separated > chdtri(pairs, LEVEL) / pairs)


def field_inflation(noise: np.ndarray, rows: float) -> float | None:
    """Return the inflation that a Markov field of `noise`, (n, d), leaves: 1 if it fits, or None if untested."""
    if noise.shape[1] > field.WIDEST:
        return None
    correlations = correlation(noise)
    left = field.leftover_deviances(correlations, field.searched_field(correlations, rows), rows)
    if not (pairs := len(left) / 2):
        return None
    inflation = _scale(left, np.ones(len(left)))
    return 1.0 if inflation < max(MIN_INFLATION, chdtri(pairs, LEVEL) / pairs) else inflation


def _inflation_of_all(draw: Errors, rows: float) -> float:
    squares, partners = _squares(draw, rows)
    # A misfit makes false edges where there are edges, so a pair's weight rises with the degrees of its ends.
    degrees = 1 + np.bincount(draw.dag.ravel(), minlength=len(squares))[partners]
    upper = np.triu_indices(len(partners), 1)
    squares = squares[partners][upper]
    is_apart = ~np.isnan(squares)
    return _scale(squares[is_apart], np.outer(degrees, degrees)[upper][is_apart].astype(float))


def _inflation_of_separated(draw: Errors, rows: float) -> tuple[float, float]:
    """Return the scale of the pairs that are two steps apart through no collider, and their effective number."""
    d = draw.errors.shape[1]
    edges = draw.dag[draw.dag[:, 0] < d]
    parents = parents_of(edges)
    children = parents_of(edges[:, ::-1])
    paths: Counter[tuple[int, int]] = Counter()
    for middle, own in children.items():
        own = own[:MAX_CHILDREN]
        paths.update((min(pair), max(pair)) for pair in [*combinations(own, 2), *product(parents[middle], own)])
    for edge in edges.tolist():
        del paths[min(edge), max(edge)]
    if not paths:
        return 1.0, 0.0
    errors = _unit_errors(draw).T
    squares = (rows - 1) * np.square([errors[a] @ errors[b] for a, b in paths])
    weights = np.array(list(paths.values()), float)
    return _scale(squares, weights), weights.sum() ** 2 / (weights @ weights)


def measure_misfit(draws: list[Errors], scores: np.ndarray, rows: float) -> Misfit:
    """Test the whole table, and each variable. `scores` holds the normal scores of all columns."""
    inflation, is_global = global_inflation(draws, rows)
    d = draws[0].errors.shape[1]
    excess = []
    for draw in draws:
        squares, _ = _squares(draw, rows)
        pairs = np.maximum(np.count_nonzero(~np.isnan(squares), axis=1), 1)
        # With few partners, a scale would follow a single pair. The mean under a fixed cap does not.
        own_inflation = np.nansum(squares.clip(max=CAP), axis=1) / pairs
        excess.append(own_inflation / np.maximum(chdtri(pairs, LEVEL / d) / pairs, MIN_OWN_INFLATION))
    entangled = np.median(excess, axis=0)

    # The second test is the costlier, so further draws are asked only about what the first one shows.
    missed = np.full(d, np.inf if len(scores) >= MIN_ROWS else 0)
    for draw in draws:
        for j in np.flatnonzero(missed > 0):
            parents = draw.dag[draw.dag[:, 1] == j, 0]
            missed[j] = min(missed[j], _share_missed(draw.errors[:, j], scores, parents, LEVEL / d))
    return Misfit(inflation, is_global, _worst_first(entangled, 1), _worst_first(missed, 0))


def _worst_first(sizes: np.ndarray, limit: float) -> np.ndarray:
    return np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > limit)]


def _unit_errors(draw: Errors) -> np.ndarray:
    errors = draw.errors - draw.errors.mean(axis=0)
    return errors / np.maximum(np.linalg.norm(errors, axis=0), 1e-300)


def _squares(draw: Errors, rows: float) -> tuple[np.ndarray, np.ndarray]:
    """Return n r^2 for each variable and each of some partners, with NaN where they are joined; and the partners."""
    errors = _unit_errors(draw)
    d = errors.shape[1]
    partners = np.unique(np.linspace(0, d - 1, MAX_PARTNERS).astype(int))
    index = np.full(d, -1)
    index[partners] = np.arange(len(partners))
    squares = (rows - 1) * np.square(errors.T @ errors[:, partners])
    edges = draw.dag[draw.dag[:, 0] < d]
    joined = np.vstack([edges, edges[:, ::-1], np.column_stack([partners, partners])])
    joined = joined[index[joined[:, 1]] >= 0]
    squares[joined[:, 0], index[joined[:, 1]]] = np.nan
    return squares, partners


def _scale(squares: np.ndarray, weights: np.ndarray) -> float:
    """Return Huber's robust scale of some chi-squared statistics."""
    scale = 1.0
    for _ in range(SCALE_STEPS if len(squares) else 0):
        scale = np.minimum(squares, CAP * scale) @ weights / (weights.sum() * CAPPED_MEAN)
    return scale


def _share_missed(errors: np.ndarray, scores: np.ndarray, parents: np.ndarray, level: float) -> float:
    """Return the share of the errors' variance that rows with nearly the same parents have in common, if it matters.

    A term of any shape that the model lacks would show so. The share is 0 unless it is both large and significant.
    """
    if not len(parents):
        return 0.0
    rng = np.random.default_rng(0)
    rows = rng.permutation(len(errors))[:MAX_ROWS]
    points = scores[np.ix_(rows, parents)] + 1e-6 * rng.random((len(rows), len(parents)))  # ties are broken at random
    nearest = cKDTree(points).query(points, NEIGHBOURS + 1)[1][:, 1:]
    errors = errors[rows].clip(-MAX_ERROR * errors.std(), MAX_ERROR * errors.std())
    errors -= errors.mean()
    products = errors[:, None] * errors[nearest]
    # Most pairs are each other's neighbours, and so count twice.
    standard_error = np.sqrt(2 * np.square(products).sum())
    share = products.mean() / max(errors.var(), 1e-300)
    return float(share) if products.sum() > -ndtri(level) * standard_error and share > MIN_SHARE_MISSED else 0.0
