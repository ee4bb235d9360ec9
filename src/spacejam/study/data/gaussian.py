"""The precision matrix of a Gaussian truth, and the losses of an estimate of it.

Both are held as partial correlations, and compared as the inverses of correlation matrices. So no variable's units
matter, nor whether a method standardises its data.
"""

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from spacejam.core.data.matrices import correlation, with_medians
from spacejam.simulate.fields import adjacency_matrix
from spacejam.simulate.graphs import parents_of

EXACT = 1e-16  # the share of a variable's sum of squares that rounding may leave
LOSSES = ("frobenius", "kl")


def as_partial_correlations(precision: np.ndarray) -> np.ndarray:
    """Return a row of j, k and their partial correlation, for each pair j < k that has one."""
    matrix = csr_array(precision).tocoo()
    roots = np.sqrt(matrix.diagonal())
    rows = np.column_stack([matrix.row, matrix.col, -matrix.data / (roots[matrix.row] * roots[matrix.col])])
    return rows[matrix.row < matrix.col]


def of_equations(X: np.ndarray, noise: np.ndarray, dag: np.ndarray) -> np.ndarray | None:
    """Return the partial correlations of data from a DAG with that unit noise, or None unless all is linear.

    Some equations are scaled by the sample, so their coefficients are read back from it.
    """
    n, d = X.shape
    parents = parents_of(dag)
    entries = []
    for j in sorted(range(d), key=lambda j: -len(parents[j])):  # where a curve shows soonest
        design = np.column_stack([noise[:, j], X[:, parents[j]], np.ones(n)])
        slopes = np.linalg.lstsq(design, X[:, j])[0]
        is_exact = np.sum((X[:, j] - design @ slopes) ** 2) <= EXACT * np.sum(X[:, j] ** 2)
        if n <= design.shape[1] or not is_exact or not slopes[0]:
            return None
        entries += [(j, k, slope / slopes[0]) for k, slope in zip([j, *parents[j]], [1, *-slopes[1:-1]], strict=True)]
    rows, columns, values = zip(*entries, strict=True)
    to_noise = csr_array((values, (rows, columns)), (d, d))
    return as_partial_correlations(to_noise.T @ to_noise)


def of_field(edges: np.ndarray, d: int, strength: float) -> np.ndarray:
    """Return those of `sample_field`'s Gaussian data."""
    adjacency = adjacency_matrix(edges, d)
    largest = np.linalg.eigvalsh(adjacency)[-1] or 1
    return as_partial_correlations(np.eye(d) - strength * adjacency / largest)


def follow_the_data(partial_correlations: np.ndarray, X: np.ndarray) -> bool:
    """Say whether they mostly have the signs of the data's correlations, as those of a precision matrix would."""
    j, k = partial_correlations[:, :2].T.astype(int)
    agreement = partial_correlations[:, 2] * correlation(with_medians(X))[j, k]
    return bool(agreement.sum() > np.abs(agreement).sum() / 2)


class Truth:
    """A true precision matrix, to compare several estimates with."""

    def __init__(self, partial_correlations: np.ndarray, d: int) -> None:
        self.d = d
        self.precision, self.log_determinant = self._scaled(partial_correlations)
        self.correlation = np.linalg.inv(self.precision)

    def losses(self, partial_correlations: np.ndarray) -> tuple[float, float]:
        """Return the Frobenius norm of the error, and the Kullback-Leibler divergence of the estimate from the truth.

        Both are infinite for a matrix that is not positive definite.
        """
        try:
            precision, log_determinant = self._scaled(partial_correlations)
        except np.linalg.LinAlgError:
            return np.inf, np.inf
        divergence = np.vdot(precision, self.correlation) - log_determinant + self.log_determinant - self.d
        return float(np.linalg.norm(precision - self.precision)), float(divergence / 2)

    def _scaled(self, partial_correlations: np.ndarray) -> tuple[np.ndarray, float]:
        """Return the precision matrix whose inverse has ones on its diagonal, and its log determinant."""
        j, k = partial_correlations[:, :2].T.astype(int)
        unit = np.eye(self.d)
        unit[j, k] = unit[k, j] = -partial_correlations[:, 2]
        root = np.linalg.cholesky(unit)
        variances = np.square(lapack.dtrtri(root, lower=1)[0]).sum(axis=0)
        log_determinant = 2 * np.log(root.diagonal()).sum() + np.log(variances).sum()
        return unit * np.sqrt(np.outer(variances, variances)), float(log_determinant)
