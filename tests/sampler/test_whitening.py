"""Filters and factors against the covariance matrices that they stand for."""

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov, toeplitz
from scipy.signal import lfilter
from sklearn.decomposition import FactorAnalysis

from spacejam.sampler.kernel.chain_data import ChainData
from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.state import empty_state, new_workspace
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import first_prior
from spacejam.sampler.model.terms import MAX_PARENTS
from spacejam.sampler.nuisance import factors
from spacejam.sampler.nuisance.dependence import Whitening, bic_of_models, learn_whitening
from spacejam.sampler.nuisance.residuals import families_of
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.nuisance.whitening import Dependence, Whitener, autocorrelations


def covariance(dependence, time, subject):
    lags = np.abs(time[:, None] - time)
    return (autocorrelations(dependence.partial, lags.max())[lags] + dependence.between) * (subject[:, None] == subject)


def test_autocorrelations_solve_the_stationary_equation():
    first, second = 0.7, -0.4
    companion = np.array([[first * (1 - second), second], [1, 0]])
    state = solve_discrete_lyapunov(companion, np.diag([1.0, 0]))
    exact = [(np.linalg.matrix_power(companion, lag) @ state)[0, 0] / state[0, 0] for lag in range(8)]
    np.testing.assert_allclose(autocorrelations((first, second), 7), exact)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("partial", [(), (0.9,), (0.8, -0.5, 0.3)])
def test_a_filter_makes_its_noise_independent(partial, seed):
    rng = np.random.default_rng(seed)
    subject = np.sort(rng.integers(5, size=60))
    time = np.cumsum(np.where(rng.random(60) < 0.25 * (len(partial) < 2), 4, 1))  # order 1 is exact across breaks
    order = rng.permutation(60)
    dependence = Dependence(partial, between=seed / 2)
    W = Whitener(dependence, Rows(time[order] * 7.0, subject[order]))(np.eye(60)).T
    np.testing.assert_allclose(W @ covariance(dependence, time[order], subject[order]) @ W.T, np.eye(60), atol=1e-8)


def test_bic_is_that_of_the_gaussian_likelihood():
    rng = np.random.default_rng(0)
    time, subject, y = np.arange(40), np.arange(40) // 8, rng.normal(size=40).cumsum()
    models, scores = bic_of_models(y[:, None], Rows(time, subject))
    for model, score in list(zip(models, scores[:, 0], strict=True))[::17]:
        inverse = np.linalg.inv(covariance(model, time, subject))
        errors = y - inverse.sum(axis=0) @ y / inverse.sum()
        penalty = (len(model.partial) + (model.between > 0)) * np.log(40)
        exact = 40 * np.log(errors @ inverse @ errors) - np.linalg.slogdet(inverse)[1] + penalty
        assert score == pytest.approx(exact, abs=1e-5)


def test_each_series_gets_its_own_filter_and_white_noise_none():
    noise = np.random.default_rng(0).normal(size=(3000, 3))
    series = [lfilter([1], [1, *slopes], own) for slopes, own in zip([[], [-0.8], [-1.2, 0.6]], noise.T, strict=True)]
    whitening, design = learn_whitening(np.column_stack(series), Rows(np.arange(3000)), 8)
    white, first, second = (whitening[place].dependence.partial for place in design)
    assert white == () and first == (0.8,) and second == pytest.approx((0.75, -0.6), abs=0.04)


@pytest.mark.parametrize("has_gram", [True, False])
def test_the_kernels_fit_generalised_least_squares_with_the_factors(has_gram, monkeypatch):
    if not has_gram:
        monkeypatch.setattr("spacejam.sampler.model.design.GRAM_UP_TO", 0)
    rng = np.random.default_rng(0)
    X = rng.normal(size=(50, 5))
    X[:, 1] += 2 * X[:, 0] + X[:, 2] ** 2
    rows, hidden = Rows(np.arange(50)), rng.normal(size=(50, 2))
    features = Features(X, rows=rows)
    features.whiten(Whitening([Whitener(Dependence((rho,)), rows) for rho in (0.2, 0.7)], np.array([0, 1, 0, 1, 1])))
    data = ChainData(features, rng, factors=2)
    data.set_factors(hidden)
    assert bool(len(data.problem.gram)) == has_gram
    prior = first_prior(50.0, features.jacobian, 50)._replace(outlier=np.zeros(50))
    state, draws = empty_state(data.problem, 50), np.empty((5, 5, MAX_PARENTS), np.int32)
    sweeps(data.problem, prior, state, new_workspace(data.problem, 50), 0.0, 0, draws)
    families = families_of(features, state, prior)
    assert families.edges >= 2
    for j, rho in enumerate([0.2, 0.7, 0.2, 0.7, 0.7]):
        W = np.linalg.inv(np.linalg.cholesky(toeplitz(rho ** np.arange(50))))
        parents = features.matrix[families.columns[j, : families.n_columns[j]]].T
        designs = W.sum(axis=1, keepdims=True), np.column_stack([W.sum(axis=1), W @ parents, hidden])
        total, left = (np.linalg.lstsq(design, W @ X[:, j])[1][0] for design in designs)
        assert state.fits[j, 0] == pytest.approx(left / total, rel=1e-3)


def test_loadings_are_those_of_maximum_likelihood():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 2)) @ rng.normal(size=(2, 12)) + rng.normal(size=(400, 12))
    features = Features(X)
    L, own = factors.first_draw(features, 2, rng).loadings
    scores = features.scores / features.scores.std(axis=0)
    np.testing.assert_allclose(
        L @ L.T + np.diag(own), FactorAnalysis(2, tol=1e-6).fit(scores).get_covariance(), atol=0.01
    )
    assert factors.plausible_count(features) >= 2
    assert factors.plausible_count(Features(rng.normal(size=(50, 200)))) == 0
