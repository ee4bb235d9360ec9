"""What one drawn DAG leaves unexplained of each variable."""

from typing import NamedTuple

import numpy as np

from spacejam.sampler.kernel.state import Prior, State
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.likelihood import log_marginal
from spacejam.sampler.model.terms import (
    CUBIC_COLUMNS,
    FIRST_CUBIC_BASIS,
    MAX_PARENTS,
    NORMAL_SCORES_BIT,
    RESPONSE_FEATURE,
)

CELLS = 1 << 22  # worked on at a time
RIDGE = 1e-9  # a binary parent's square and cube are zero


class Families(NamedTuple):
    """Each variable's regression in one draw."""

    columns: np.ndarray  # (d, most columns): the parents' features, first in each row
    n_columns: np.ndarray  # (d,)
    by_scores: np.ndarray  # (d,): whether the likelier response is the normal scores
    is_outlier: np.ndarray  # (d, candidate outliers)
    edges: int


class Residuals(NamedTuple):
    """Each response less its parents' part, as (n, d). The part of any factors is still in them."""

    plain: np.ndarray
    whitened: np.ndarray  # after each variable's whitener, and 0 in its outlying rows


def families_of(features: Features, state: State, prior: Prior) -> Families:
    """Read the families from a chain's state."""
    d = len(state.fits)
    modelled = features.modelled
    parents = features.parent[state.slots[:modelled]][:, :, None]
    bases = state.basis[state.slots[:modelled]].astype(int)[:, :, None]
    sizes = np.where(bases >= FIRST_CUBIC_BASIS, CUBIC_COLUMNS, 1)
    indices = np.arange(max(CUBIC_COLUMNS, features.blocks.size.max() if features.blocks else 0))
    columns = (2 * indices + (bases & NORMAL_SCORES_BIT)) * d + parents
    if features.blocks:
        is_block = features.blocks.size[parents] > 0
        sizes = np.where(is_block, features.blocks.size[parents], sizes)
        columns = np.where(is_block, features.blocks.as_parent[parents] + indices, columns)
    is_parent = np.arange(MAX_PARENTS)[:, None] < state.n_parents[:modelled, None, None]
    is_used = (is_parent & (indices < sizes)).reshape(modelled, -1)
    used_first = np.argsort(~is_used, axis=1, kind="stable")
    by_values, by_scores = log_marginal(prior.n, np.float64(prior.g), state.fits[:, :2].T, state.fits[:, 2])
    return Families(
        columns=np.take_along_axis(columns.reshape(modelled, -1), used_first, axis=1),
        n_columns=is_used.sum(axis=1),
        by_scores=(by_scores + prior.for_scores > by_values)[:modelled],
        is_outlier=state.is_outlier[:modelled].copy(),
        edges=int(state.n_parents.sum()),
    )


def no_families(features: Features) -> Families:
    """Return the families of the empty graph: normal scores on lines in each variable's own exogenous columns."""
    d = features.modelled
    owner = features.constraints.owner
    counts = np.bincount(owner, minlength=d)
    columns = np.zeros((d, counts.max()), int)
    columns[np.arange(counts.max()) < counts[:, None]] = len(features.design_of) + d + np.argsort(owner, kind="stable")
    return Families(columns, counts, np.ones(d, bool), np.zeros((d, len(features.rows)), bool), len(owner))


def residuals_of(features: Features, families: Families, factors: np.ndarray | None = None) -> Residuals:
    """Regress each response on its parents, and on the `factors`, (n, k), under its own whitener."""
    d = len(families.by_scores)
    n = features.matrix.shape[1]
    designs = features.design_of[:d]
    responses = np.arange(d) + RESPONSE_FEATURE * len(features.design_of) * families.by_scores
    shared = np.vstack([np.full(n, n**-0.5), *([] if factors is None else [factors.T])])
    found = Residuals(np.empty((n, d)), np.empty((n, d)))
    for design, size in np.unique(np.column_stack([designs, families.n_columns]), axis=0).tolist():
        alike = np.flatnonzero((designs == design) & (families.n_columns == size))
        for batch in np.array_split(alike, min(len(alike), 1 + len(alike) * (1 + size + len(shared)) * n // CELLS)):
            plain = features.matrix[np.column_stack([responses[batch], families.columns[batch, :size]])]
            vectors = np.concatenate([features.whitened(plain, design), np.tile(shared, (len(batch), 1, 1))], axis=1)
            owners, rows = np.nonzero(families.is_outlier[batch])
            vectors[owners, :, features.rows[rows]] = 0
            products = vectors[:, 1:] @ vectors.transpose(0, 2, 1)
            slopes = np.linalg.solve(products[:, :, 1:] + RIDGE * np.eye(products.shape[1]), products[:, :, :1])
            weights = np.concatenate(
                [np.ones((len(batch), 1)), -slopes[:, : size + 1, 0]], axis=1
            )  # up to the intercept
            found.plain[:, batch] = np.einsum("bc,bcn->nb", weights[:, :-1], plain)
            found.whitened[:, batch] = np.einsum("bc,bcn->nb", weights, vectors[:, : size + 2])
    return found
