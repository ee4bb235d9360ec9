"""Markov fields, which come from no DAG: their graph is exactly the one given."""

import numpy as np
from scipy.special import expit

FIELDS = ("gaussian_field", "nonparanormal_field", "ising_field")
SWEEPS = 200  # of Gibbs sampling, for each row
# Increasing maps, which change each margin and leave the graph alone.
DISTORTIONS = (np.exp, lambda z: z**3, lambda z: np.tanh(1.5 * z), lambda z: np.sign(z) * np.sqrt(np.abs(z)))


def sample_field(
    edges: np.ndarray,
    nodes: int,
    samples: int,
    rng: np.random.Generator,
    nonparanormal: bool = False,
    strength: float = 0.9,
) -> np.ndarray:
    """Draw data from a Gaussian Markov field whose edges share one partial correlation.

    Parameters
    ----------
    edges : array of shape (m, 2)
        The undirected edges.
    nodes, samples : int
        The numbers of variables and of rows.
    rng : numpy.random.Generator
        The source of random numbers.
    nonparanormal : bool
        Pass each column through a rising function.
    strength : float
        The partial correlation, as a share of the largest that keeps the precision matrix positive definite.

    Returns
    -------
    array of shape (samples, nodes)
        The data.
    """
    adjacency = adjacency_matrix(edges, nodes)
    precision = np.eye(nodes) - strength * adjacency / np.linalg.eigvalsh(adjacency)[-1]
    factor = np.linalg.cholesky(np.linalg.inv(precision))
    X = rng.standard_normal((samples, nodes)) @ factor.T / np.linalg.norm(factor, axis=1)
    if nonparanormal:
        return np.column_stack([DISTORTIONS[j % len(DISTORTIONS)](x) for j, x in enumerate(X.T)])
    return X


def sample_ising(edges: np.ndarray, nodes: int, samples: int, rng: np.random.Generator, strength: float) -> np.ndarray:
    """Draw 0 or 1 for each spin of an Ising field. Its coupling is `strength` over the graph's largest eigenvalue."""
    adjacency = adjacency_matrix(edges, nodes)
    coupling = strength / (np.linalg.eigvalsh(adjacency)[-1] or 1)
    neighbours = list(map(np.flatnonzero, adjacency))
    spins = rng.choice([-1.0, 1.0], (nodes, samples))
    for _ in range(SWEEPS):
        for j, chances in enumerate(rng.random((nodes, samples))):
            spins[j] = np.where(chances < expit(2 * coupling * spins[neighbours[j]].sum(axis=0)), 1, -1)
    return (spins.T + 1) / 2


def adjacency_matrix(edges: np.ndarray, nodes: int) -> np.ndarray:
    adjacency = np.zeros((nodes, nodes))
    adjacency[edges[:, 0], edges[:, 1]] = adjacency[edges[:, 1], edges[:, 0]] = 1
    return adjacency
