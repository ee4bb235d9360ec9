"""The group lasso against a convex solver, its optimality conditions and known special cases."""

import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from helpers import as_set, simulated, weight_matrix
from scipy.sparse.csgraph import connected_components
from sklearn.linear_model import Lasso
from threadpoolctl import threadpool_limits

from spacejam import SpaceJamWarning, fit_path
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import standardize
from spacejam.solvers import pair_scan
from spacejam.solvers.group_lasso import components


def plain_bases(X):
    """Orthonormal cubic bases by QR, and unit responses, with none of our code."""
    Z = (X - X.mean(axis=0)) / X.std(axis=0, ddof=1)
    raw = [np.column_stack([z, z**2, z**3]) for z in Z.T]
    return [np.linalg.qr(b - b.mean(axis=0))[0] for b in raw], Z / np.sqrt(len(X) - 1)


def test_objective_matches_cvxpy():
    X, alpha, d = simulated(40, 5)[0], 0.2, 5
    psi, z = plain_bases(X)
    beta = {(j, k): cp.Variable(3) for j in range(d) for k in range(d) if j != k}
    loss = sum(cp.sum_squares(z[:, j] - sum(psi[k] @ beta[j, k] for k in range(d) if k != j)) for j in range(d)) / 2
    lengths = {(j, k): cp.norm(cp.hstack([beta[j, k], beta[k, j]])) for j, k in beta if j < k}
    optimum = cp.Problem(cp.Minimize(loss + alpha * sum(lengths.values()))).solve()
    path = fit_path(X, alphas=[alpha])
    assert path.rss[0] / (2 * 39) + alpha * path.weights(0).sum() == pytest.approx(optimum, abs=1e-6)
    for (j, k), length in lengths.items():
        assert weight_matrix(path)[j, k] == pytest.approx(length.value, abs=1e-3)


def worst_violation(X, estimate, directed=False):
    """Over all pairs, the distance from the fixed point of the soft-threshold, which is zero only at the optimum."""
    model, d = estimate.model, X.shape[1]
    psi, residual = model.expansion(X), standardize(X) - (model.predict(X) - X.mean(axis=0)) / X.std(axis=0, ddof=1)
    gradient = np.einsum("ktn,nj->jkt", psi, residual, optimize=True) / np.sqrt(len(X) - 1)
    beta = np.zeros_like(gradient)
    for side in range(model.beta.shape[1]):
        beta[model.pairs[:, side], model.pairs[:, 1 - side]] = model.beta[:, side]
    if not directed:
        gradient, beta = (np.concatenate([a, a.swapaxes(0, 1)], axis=2) for a in (gradient, beta))
    target = beta + gradient
    length = np.linalg.norm(target, axis=2, keepdims=True)
    optimum = target * np.maximum(1 - estimate.alpha / np.maximum(length, 1e-300), 0)
    return np.linalg.norm(beta - optimum, axis=2)[np.tril_indices(d, -1)].max()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", ["spacejam", "spacejam_dag"])
def test_optimality_on_random_problems(seed, method):
    rng = np.random.default_rng(seed)
    X = simulated(rng.choice([12, 50, 400]), rng.integers(3, 40), seed)[0]
    basis = ["cubic", "quadratic", "odd", "linear", "bspline", "bspline:7"][seed % 6]
    path = fit_path(X, method, np.geomspace(1.5, 0.1, rng.integers(2, 20)), basis=basis)
    assert path.converged.all() and path.n_edges[-1] > 0
    assert max(worst_violation(X, estimate, path.directed) for estimate in path.estimates) < 1.01e-5


@pytest.mark.parametrize("method", ["spacejam", "spacejam_dag"])
def test_tiles_short_lists_and_threads_miss_no_pair(monkeypatch, method):
    monkeypatch.setattr(pair_scan, "TILE", 16)
    monkeypatch.setattr(pair_scan, "LISTED_PER_VARIABLE", 2)
    X, alphas = simulated(60, 150)[0], np.geomspace(1.2, 0.4, 15)
    with threadpool_limits(2):
        two = fit_path(X, method, alphas)
    assert max(worst_violation(X, estimate, two.directed) for estimate in two.estimates) < 1.01e-5
    with threadpool_limits(1):
        np.testing.assert_array_equal(weight_matrix(two, -1), weight_matrix(fit_path(X, method, alphas), -1))


def test_default_grid_starts_where_the_first_edge_enters():
    X = simulated()[0]
    top = fit_path(X).alphas[0]
    assert fit_path(X, alphas=[top, 0.999 * top]).n_edges.tolist() == [0, 1]


@pytest.mark.parametrize("n", [20, 50])
def test_default_path_stops_before_bic_falls_again(n):
    path = fit_path(simulated(n, 100)[0])
    assert path.bic.argmin() < len(path) - 1 and path.bic[-1] > path.bic.min()


def test_linear_dag_is_the_lasso():
    X = simulated(equations="linear")[0]
    Z, ours = standardize(X), weight_matrix(fit_path(X, "dag_lasso", [0.1]))
    for j in range(1, 8):
        lasso = Lasso(0.1 * 79 / 80, fit_intercept=False, tol=1e-10).fit(Z[:, :j], Z[:, j])
        np.testing.assert_allclose(ours[:j, j], lasso.coef_, atol=1e-4)


def test_tall_data_are_compressed_and_stay_optimal():
    X = simulated(5000, 6)[0]
    assert Expansion(X, "cubic").design(X)[1].shape[1] <= 24
    assert worst_violation(X, fit_path(X, alphas=[0.02]).estimates[0]) < 1.01e-5


def test_memory_is_not_quadratic():
    X = np.random.default_rng(0).normal(size=(20, 9000))
    fit_path(X[:, :5])
    tracemalloc.start()
    path = fit_path(X, "neighborhood", [0.95, 0.85])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert path.n_edges[-1] > 0 and peak < 9000**2 * 4 / 2


def test_an_unconverged_point_is_flagged():
    with pytest.warns(SpaceJamWarning, match="did not converge at 1 of 2"):
        path = fit_path(simulated()[0], alphas=[2, 0.05], max_iter=1)
    assert path.converged.tolist() == [True, False]


def test_screening_solves_the_components_of_canonical_correlation():
    X = simulated(60, 140)[0]
    psi, _ = plain_bases(X)
    canonical = np.array([[np.linalg.norm(a.T @ b, 2) for a in psi] for b in psi])
    count, labels = connected_components(canonical >= 0.75)
    ours = components(Expansion(X, "cubic")(X), 0.75)
    assert 1 < count < 140 and ((ours[:, None] == ours) == (labels[:, None] == labels)).all()
    expected = set()
    for label in np.flatnonzero(np.bincount(labels) > 1):
        members = np.flatnonzero(labels == label)
        expected |= as_set(members[fit_path(X[:, members], alphas=[0.4]).edges(0)])
    assert as_set(fit_path(X, alphas=[0.4], screen=0.75).edges(0)) == expected


@pytest.mark.parametrize("screen", [0, 1e-9])
def test_no_screening_is_the_full_fit(screen):
    X = simulated()[0]
    np.testing.assert_array_equal(*(weight_matrix(fit_path(X, alphas=[0.2], **o)) for o in ({}, {"screen": screen})))
