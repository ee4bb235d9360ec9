"""Basis functions for the additive components, and their orthonormalisation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacejam.core.data.matrices import Scaling
from spacejam.core.errors import InputError, unknown

POWERS = {"cubic": (1, 2, 3), "quadratic": (1, 2), "odd": (1, 3), "linear": (1,)}
NULL = 1e-8  # a direction that keeps less than this share of its length is rounding error
CHUNK = 1 << 19  # cells expanded at a time, which bounds the memory beside the data


@dataclass(frozen=True)
class BSpline:
    """A basis of B-splines for each variable, with knots at its quantiles. They are flat beyond its range.

    Parameters
    ----------
    df : int
        The number of functions.
    degree : int
        Their polynomial degree.
    """

    df: int = 5
    degree: int = 3

    def __post_init__(self) -> None:
        if not 1 <= self.degree <= self.df:
            raise InputError(f"a B-spline basis needs 1 <= degree <= df, not {self.degree} and {self.df}")

    def knots(self, z: np.ndarray) -> np.ndarray:
        """Place the knots for one variable.

        Parameters
        ----------
        z : array of shape (n,)
            Its standardised values.

        Returns
        -------
        array
            The knots in increasing order, with those at the ends repeated.
        """
        breaks = np.unique(np.quantile(z, np.linspace(0, 1, self.df - self.degree + 2)))
        return np.pad(breaks, self.degree, mode="edge")

    def expand(self, z: np.ndarray, knots: np.ndarray) -> np.ndarray:
        """Evaluate one variable's basis.

        Parameters
        ----------
        z : array of shape (n,)
            The standardised values at which to evaluate it.
        knots : array
            What `knots` returned for this variable.

        Returns
        -------
        array
            A row for each value, and a column for each function.
        """
        from scipy.interpolate import BSpline as Spline

        # The splines sum to one, so the first adds nothing to an intercept. Tied knots leave zeros.
        design = Spline.design_matrix(z.clip(knots[0], knots[-1]), knots, self.degree).toarray()[:, 1:]
        return np.pad(design, ((0, 0), (0, self.df - design.shape[1])))


Basis = str | BSpline | Callable[[np.ndarray], np.ndarray]


def parse_basis(basis: Any) -> Basis:
    """Accept a polynomial's name, "bspline", "bspline:DF", a BSpline or a function of one column."""
    if isinstance(basis, BSpline) or callable(basis) or (isinstance(basis, str) and basis in POWERS):
        return basis
    name, _, df = str(basis).partition(":")
    if name == "bspline" and (df.isdigit() or not df):
        return BSpline(int(df)) if df else BSpline()
    raise unknown("basis", basis, [*POWERS, "bspline", "bspline:DF"])


class Expansion:
    """Maps data to centred bases that are orthonormal on the data that it was built from."""

    def __init__(self, X: np.ndarray, basis: Basis) -> None:
        self.basis, self.scaling = parse_basis(basis), Scaling.of(X)
        self.n, d = X.shape
        self.knots: list[np.ndarray] = []
        means, rotations = [], []
        width = max(1, CHUNK // self.n)
        for start in range(0, d, width):
            z = self.scaling.apply(X[:, start : start + width], slice(start, start + width)).T
            if isinstance(self.basis, BSpline):
                self.knots += [self.basis.knots(column) for column in z]
            raw = self._raw(z, start)
            means.append(raw.mean(axis=2, keepdims=True))
            rotations.append(orthonormaliser(raw - means[-1], np.linalg.norm(raw, axis=2)))
        self.mean, self.rotation = np.concatenate(means), np.concatenate(rotations)
        self.ranks = np.count_nonzero(self.rotation.any(axis=2), axis=1)

    def __call__(self, X: np.ndarray, first: int = 0) -> np.ndarray:
        """(variables, r, rows) for `X`, whose columns are the variables from `first` on."""
        columns = slice(first, first + X.shape[1])
        raw = self._raw(self.scaling.apply(X, columns).T, first)
        return self.rotation[columns] @ (raw - self.mean[columns])

    def responses(self, X: np.ndarray) -> np.ndarray:
        """(variables, rows): the columns, centred and of unit length on the training data."""
        return np.ascontiguousarray(self.scaling.apply(X).T) / np.sqrt(self.n - 1)

    def design(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Bases and responses of the training data, in as few rows as keep all their inner products.

        A least-squares fit sees the data only through those products, so tall data are replaced by a
        square root of their Gram matrix. Nothing afterwards depends on n.
        """
        d, r, _ = self.rotation.shape
        size = d * (r + 1)
        if self.n <= 2 * size:
            return self(X), self.responses(X)
        gram = np.zeros((size, size))
        height = max(256, CHUNK // d // 8)
        for start in range(0, self.n, height):
            rows = X[start : start + height]
            stacked = np.concatenate([self(rows).reshape(d * r, -1), self.responses(rows)])
            gram += stacked @ stacked.T
        values, vectors = np.linalg.eigh(gram)
        kept = values > 1e-14 * values[-1]
        root = vectors[:, kept] * np.sqrt(values[kept])
        root[gram.diagonal() == 0] = 0.0  # dropped directions stay exactly zero
        return np.ascontiguousarray(root[: d * r]).reshape(d, r, -1), np.ascontiguousarray(root[d * r :])

    def straighten(self, psi: np.ndarray, z: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Keep only the direction nearest to a line in the bases of `which` variables; return the new `psi`."""
        turn = np.tile(np.eye(psi.shape[1]), (len(psi), 1, 1))
        line = np.einsum("ktn,kn->kt", psi[which], z[which])
        turn[which] = 0.0
        turn[which, 0] = line / np.maximum(np.linalg.norm(line, axis=1, keepdims=True), NULL)
        self.rotation, self.ranks = turn @ self.rotation, np.where(which, 1, self.ranks)
        return turn @ psi

    def _raw(self, z: np.ndarray, first: int) -> np.ndarray:
        basis, z = self.basis, np.ascontiguousarray(z)
        if isinstance(basis, str):
            square = z * z
            powers = {1: z, 2: square, 3: square * z}
            return np.stack([powers[power] for power in POWERS[basis]], axis=1)
        if isinstance(basis, BSpline):
            return np.stack([basis.expand(column, self.knots[first + k]).T for k, column in enumerate(z)])
        return np.stack([_call(basis, column, first + k).T for k, column in enumerate(z)])


def _call(function: Callable[[np.ndarray], np.ndarray], z: np.ndarray, column: int) -> np.ndarray:
    values = np.asarray(function(z.copy()), dtype=float)
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or len(values) != len(z) or not values.size:
        raise InputError(f"the basis function must map {len(z)} values to ({len(z)}, r), not {values.shape}")
    if not np.isfinite(values).all():
        raise InputError(f"the basis function gave NaN or infinity for standardised column {column}")
    return values


def orthonormaliser(centred: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Gram-Schmidt for all variables at once: (d, r, r) maps, with a zero row for each null direction."""
    d, r, _ = centred.shape
    rotation = np.tile(np.eye(r), (d, 1, 1))
    for t in range(r):
        for s in [*range(t)] * 2:  # a second pass removes what rounding left of the first
            overlap = np.einsum("kn,kn->k", centred[:, t], centred[:, s])[:, None]
            centred[:, t] -= overlap * centred[:, s]
            rotation[:, t] -= overlap * rotation[:, s]
        length = np.linalg.norm(centred[:, t], axis=1)
        scale = np.divide(1.0, length, out=np.zeros(d), where=length > NULL * lengths[:, t])[:, None]
        centred[:, t] *= scale
        rotation[:, t] *= scale
    return rotation
