"""Forest density estimation (Liu et al. 2011)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.common import thresholded, upper_edges


@method(target="moral", own_grid=True, select="held_out", memory=lambda n, d: 64.0 * d * d + 300.0 * n * d)
def fit(
    X: np.ndarray,
    alphas: np.ndarray | None,
    grid_size: Annotated[int, Field(ge=4, le=1024)] = 64,
    *,
    rng: np.random.Generator,
) -> Iterator[Estimate]:
    """The maximum spanning forest of mutual information, from kernel density estimates."""
    Z = standardize(X)
    # Every variable is put on one grid, 0 to grid_size - 1, that spans its range.
    U = (Z - Z.min(axis=0)) / np.ptp(Z, axis=0) * (grid_size - 1)
    losses = _held_out_losses(U[rng.permutation(len(U))], grid_size)
    for estimate in thresholded(spanning_forest(mutual_information(U, grid_size)), alphas):
        yield replace(estimate, held_out=float(losses[min(len(estimate.edges), len(losses) - 1)]))


def _kernels(u: np.ndarray, grid_size: int, dimensions: int) -> np.ndarray:
    """(grid, rows): each observation's Gaussian kernel, as probabilities on the grid."""
    low, high = np.percentile(u, [25, 75])
    spread = min(u.std(ddof=1), (high - low) / 1.34 or np.inf)  # the quartiles of a mostly constant column meet
    bandwidth = max(1.06 * spread * len(u) ** (-1 / (4 + dimensions)), 1e-3)
    exponent = -0.5 * ((np.arange(grid_size)[:, None] - u) / bandwidth) ** 2
    # Tails are cut off before their products could become slow subnormal numbers.
    weights = np.exp(np.maximum(exponent - exponent.max(axis=0), -30.0))
    return (weights / weights.sum(axis=0)).astype(np.float32)


def mutual_information(U: np.ndarray, grid_size: int) -> np.ndarray:
    n, d = U.shape
    kernels = np.stack([_kernels(u, grid_size, 2) for u in U.T])
    margins = np.stack([_kernels(u, grid_size, 1).mean(axis=1) for u in U.T])
    cross_entropy = -(kernels.mean(axis=2) * np.log(margins)).sum(axis=1, dtype=float)
    information = np.zeros((d, d))
    for j in range(d - 1):
        for first in range(j + 1, d, 16):  # few enough densities at a time to stay in the cache
            others = slice(first, first + 16)
            joint = (kernels[others].reshape(-1, n) @ (kernels[j].T / n)).reshape(-1, grid_size**2)
            entropy = -np.einsum("kg,kg->k", joint, np.log(joint))
            information[j, others] = cross_entropy[j] + cross_entropy[others] - entropy
    return np.maximum(information + information.T, 0.0)


def spanning_forest(information: np.ndarray) -> np.ndarray:
    """Kruskal's algorithm: `information` on the edges of the maximum spanning forest, zero elsewhere."""
    edges, weights = upper_edges(information)
    forest, tree = np.zeros_like(information), np.arange(len(information))
    for j, k in edges[np.argsort(-weights, kind="stable")].tolist():
        if tree[j] != tree[k]:
            forest[j, k] = forest[k, j] = information[j, k]
            tree[tree == tree[k]] = tree[j]
    return forest


def _held_out_losses(U: np.ndarray, grid_size: int) -> np.ndarray:
    """For each size, the negative log-likelihood on half the rows of the forest from the other half."""
    train, test = np.array_split(U, 2)
    cells, n = np.rint(test).astype(int), len(train)
    edges, weights = upper_edges(spanning_forest(mutual_information(train, grid_size)))
    kernels = [_kernels(u, grid_size, 2)[cell] for u, cell in zip(train.T, cells.T, strict=True)]
    gains = []
    for j, k in edges[np.argsort(-weights, kind="stable")]:
        independent = kernels[j].mean(axis=1, dtype=float) * kernels[k].mean(axis=1)
        ratio = (kernels[j] * kernels[k]).mean(axis=1) / independent
        # One observation's worth of independence keeps a single stray point from deciding the matter.
        gains.append(np.log((n * ratio + 1) / (n + 1)).mean())
    return -np.cumsum([0.0, *gains])
