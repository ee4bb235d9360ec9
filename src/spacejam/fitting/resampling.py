"""Refit any method on subsets of the rows: what cross-validation, StARS and stability selection measure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage, warn
from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import constant_columns
from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError, listing
from spacejam.core.types import Options
from spacejam.fitting.paths import descend, run_method
from spacejam.solvers.threads import one_blas_thread


@dataclass(frozen=True)
class Resampler:
    method: Method
    X: np.ndarray
    names: list[Any]
    options: Options
    rng: np.random.Generator
    n_jobs: int | None = None
    progress: Callable[[], None] | None = None

    @property
    def basis(self) -> Any:
        return self.method.refit_basis(self.options)

    def prediction_error(self, alphas: np.ndarray, folds: int) -> np.ndarray:
        """For each alpha, the held-out error when each variable is refitted on its neighbours by least squares."""
        rows = self.rng.permutation(len(self.X))
        subsets = [np.setdiff1d(rows, test) for test in np.array_split(rows, folds)]
        return np.mean(self._map(_fold_errors, subsets, alphas), axis=0)

    def instability(self, alphas: np.ndarray, subsamples: int) -> np.ndarray:
        """For each alpha, StARS's mean over pairs of 4 p (1 - p), where p is how often the pair is an edge."""
        n, d = self.X.shape
        paths = self._map(_edge_codes, self._subsets(int(10 * np.sqrt(n) if n > 144 else 0.8 * n), subsamples), alphas)
        shares = [
            np.unique(np.concatenate(codes), return_counts=True)[1] / subsamples for codes in zip(*paths, strict=True)
        ]
        return np.array([(4 * p * (1 - p)).sum() for p in shares]) / (d * (d - 1) / 2)

    def frequencies(self, budget: int, subsamples: int) -> tuple[np.ndarray, np.ndarray]:
        """Edges, and the share of half-samples in which each is among the first `budget` of the path."""
        chosen = self._map(_first_edges, self._subsets(len(self.X) // 2, subsamples), budget)
        codes, counts = np.unique(np.concatenate(chosen), return_counts=True)
        return np.column_stack(np.divmod(codes, self.X.shape[1])), counts / subsamples

    def _subsets(self, size: int, count: int) -> list[np.ndarray]:
        return [np.sort(self.rng.choice(len(self.X), size, replace=False)) for _ in range(count)]

    def _map(self, function: Callable[..., Any], subsets: list[np.ndarray], argument: Any) -> list[Any]:
        """Seeds are drawn here, so results do not depend on the number of workers."""
        from joblib import Parallel, delayed

        if (size := min(map(len, subsets))) < MIN_ROWS:
            raise InputError(f"too few rows: a subsample would have {size}, and a graph needs at least {MIN_ROWS}")
        varying = [~constant_columns(self.X[rows]) for rows in subsets]
        if (lost := np.flatnonzero(~np.all(varying, axis=0))).size:
            names = listing(repr(self.names[k]) for k in lost)
            warn(WarningMessage("constant_column", f"column {names} is constant, so edgeless, in some subsamples"))
        seeds = self.rng.integers(2**63, size=len(subsets)).tolist()
        tasks = (
            delayed(_run)(
                function, Subsample(self.method, self.X, self.options, rows, np.flatnonzero(kept), seed), argument
            )
            for rows, kept, seed in zip(subsets, varying, seeds, strict=True)
        )
        results, unconverged = [], 0
        for result, converged in Parallel(self.n_jobs, return_as="generator")(tasks):
            results.append(result)
            unconverged += not converged
            if self.progress:
                self.progress()
        if unconverged:
            cause = f"{self.method.name} did not converge everywhere on {unconverged} of {len(subsets)} subsamples"
            warn(WarningMessage("unconverged", cause))
        return results


@dataclass
class Subsample:
    method: Method
    X: np.ndarray
    options: Options
    rows: np.ndarray
    columns: np.ndarray  # those that vary on these rows
    seed: int
    converged: bool = True

    def path(self, alphas: np.ndarray | None) -> Iterator[Estimate]:
        """Estimates in the full data's column numbers. Without `alphas`, down from the empty graph."""
        if len(self.columns) < 2:
            yield from [Estimate(np.empty((0, 2), np.int64), np.empty(0))] * (1 if alphas is None else len(alphas))
            return
        X, options = self.X[np.ix_(self.rows, self.columns)], dict(self.options)
        if options.get("mask") is not None:
            options["mask"] = np.asarray(options["mask"])[np.ix_(self.columns, self.columns)]
        if options.get("order") is not None and self.method.own_grid:
            options["order"] = np.argsort(np.argsort(options["order"])[self.columns])
        if alphas is None:
            estimates = descend(self.method, X, options, self.seed)
        else:
            estimates = run_method(self.method, X, alphas, options, self.seed)
        for estimate in estimates:
            self.converged &= estimate.converged
            yield replace(estimate, edges=self.columns[estimate.edges])


def _run(function: Callable[..., Any], subsample: Subsample, argument: Any) -> tuple[Any, bool]:
    with one_blas_thread:
        return function(subsample, argument), subsample.converged


def _edge_codes(subsample: Subsample, alphas: np.ndarray) -> list[np.ndarray]:
    return [estimate.edges @ (subsample.X.shape[1], 1) for estimate in subsample.path(alphas)]


def _first_edges(subsample: Subsample, budget: int) -> np.ndarray:
    """The last graph before the path exceeds the budget."""
    edges = np.empty((0, 2), np.int64)
    for estimate in subsample.path(None):
        if len(estimate.edges) > budget:
            break
        edges = estimate.edges
    return edges @ (subsample.X.shape[1], 1)


def _fold_errors(subsample: Subsample, alphas: np.ndarray) -> list[float]:
    method, X = subsample.method, subsample.X
    train, test = X[subsample.rows], np.delete(X, subsample.rows, axis=0)
    from spacejam.solvers.least_squares import least_squares  # it loads Numba, which many a job does without

    expansion = Expansion(train, method.refit_basis(subsample.options))
    psi, z = expansion.design(train)
    # A polynomial beyond the training range can be wrong by so much that one row would decide the choice.
    psi_test = expansion(test.clip(train.min(axis=0), train.max(axis=0)))
    z_test = (test - expansion.scaling.mean).T
    unit, spread = expansion.scaling.sd * np.sqrt(len(train) - 1), X.std(axis=0, ddof=1)
    known: dict[tuple[int, tuple[int, ...]], float] = {}

    def error(j: int, around: tuple[int, ...]) -> float:
        if (j, around) not in known:
            beta = least_squares(psi[list(around)].reshape(-1, z.shape[1]).T, z[j], 1e-6)
            fitted = unit[j] * beta @ psi_test[list(around)].reshape(-1, len(test))
            fitted = fitted.clip(
                train[:, j].min() - expansion.scaling.mean[j], train[:, j].max() - expansion.scaling.mean[j]
            )
            known[j, around] = float(np.mean(((z_test[j] - fitted) / spread[j]) ** 2))
        return known[j, around]

    errors = []
    for estimate in subsample.path(alphas):
        neighbours: list[list[int]] = [[] for _ in z]
        for j, k in estimate.edges.tolist():
            neighbours[k].append(j)
            if not method.directed:
                neighbours[j].append(k)
        errors.append(float(np.mean([error(j, tuple(around)) for j, around in enumerate(neighbours)])))
    return errors
