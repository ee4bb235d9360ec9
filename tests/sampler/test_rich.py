"""The rich likelihood against fits that are written out here, and the moves under it against an enumeration."""

from itertools import product

import numpy as np
import pytest
import test_posterior as plain
from scipy.optimize import minimize
from scipy.special import expit, logsumexp

from spacejam.sampler.diagnostics import effective_draws, split_r_hat
from spacejam.sampler.kernel.order_search import searched_dag
from spacejam.sampler.kernel.rich.mixture import fit_family
from spacejam.sampler.model import design
from spacejam.sampler.model import rich_terms as layout
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import Shortlists, rich_terms


def fitted(X, child, parents):
    features = Features(X)
    rich = rich_terms(features, Shortlists({child: parents}))
    scratch = layout.new_rich_workspace(rich)
    return features, scratch.by_form[fit_family(rich, child, (1 << len(parents)) - 1, scratch)]


def test_a_changing_spread_reaches_the_maximum_likelihood():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, size=(2000, 3))
    X[:, 2] = X[:, 0] + 0.5 * X[:, 1] + np.exp(X[:, 0]) * rng.normal(size=2000)
    features, entry = fitted(X, 2, [0, 1])
    a, b, y = features.values.T

    def mean_weighted_square(slopes):
        return np.mean((y - slopes[:3] @ [a**0, a, b]) ** 2 * np.exp(-slopes[3] * a))

    assert entry[[layout.FORM, layout.COLUMNS, layout.IN_SPREAD, layout.IN_PRODUCT]].tolist() == [0, 3, 1, 0]
    assert entry[layout.FIT] == pytest.approx(minimize(mean_weighted_square, np.zeros(4)).fun / y.var(), rel=2e-3)


def test_a_product_is_found_and_fitted_by_least_squares():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, size=(1000, 4))
    X[:, 3] = X[:, 0] + 1.5 * X[:, 1] * X[:, 2] + rng.normal(size=1000)
    features, entry = fitted(X, 3, [0, 1, 2])
    a, b, c, y = features.values.T
    left = np.linalg.lstsq(np.column_stack([a**0, a, b, c, b * c]), y)[1][0] / (y @ y)
    assert entry[[layout.COLUMNS, layout.IN_PRODUCT]].tolist() == [4, 0b110]
    assert entry[layout.FIT] == pytest.approx(left, rel=0.02)


@pytest.mark.parametrize("intercept", [0, -4])
def test_a_child_with_two_values_gets_laplaces_approximation(intercept):
    rng = np.random.default_rng(1)
    X = np.column_stack([rng.normal(size=1500), rng.random(1500) < 0.03, np.zeros(1500)])
    X[:, 2] = rng.random(1500) < expit(intercept + 0.5 * X[:, 0] + 2.5 * X[:, 1])
    features, entry = fitted(X, 2, [0, 1])
    lines = np.column_stack([np.ones(1500), np.sqrt(1500) * features.matrix[[3, 4]].T])

    def loss(slopes):
        return np.logaddexp(0, lines @ slopes).sum() - X[:, 2] @ lines @ slopes + slopes[1:] @ slopes[1:] / 2

    best = minimize(loss, np.zeros(3))
    chances = expit(lines @ best.x)
    information = lines.T * (chances * (1 - chances)) @ lines + np.diag([0, 1, 1])
    laplace = -best.fun - np.linalg.slogdet(information)[1] / 2
    assert 1500 * entry[layout.FIT] + entry[layout.LOG_PRIOR] == pytest.approx(laplace, abs=0.1)


def test_a_family_of_lines_has_no_rich_likelihood():
    X = np.random.default_rng(0).normal(size=(500, 3))
    X[:, 2] += X[:, 0] - X[:, 1]
    assert fitted(X, 2, [0, 1])[1][layout.LOG_PRIOR] == layout.NO_RICH_TERM


@pytest.mark.slow
@pytest.mark.battery
def test_the_moves_match_an_enumeration_under_the_rich_likelihood(monkeypatch):
    monkeypatch.setattr(design, "MAX_OUTLIER_CANDIDATES", plain.ROWS)
    rng = np.random.default_rng(3)
    X = rng.normal(size=(plain.N, plain.D))
    X[:, 2] += 1.2 * X[:, 0] * X[:, 1]
    X[:, 3] = X[:, 3] + X[:, 2] > 0
    features = Features(X)
    shortlists = {2: [0, 1], 1: [0, 2, 3], 3: [1, 2]}  # 0 is plain, and two parents are on no shortlist
    rich = rich_terms(features, Shortlists(shortlists))
    scratch = layout.new_rich_workspace(rich)
    lines = features.matrix[plain.D : 2 * plain.D]
    leads = []

    def evidence(features, j, parents):
        by_plain = plain.family_evidence(features, j, parents)
        if j not in shortlists:
            return by_plain
        bits = sum(1 << place for place, k in enumerate(shortlists[j]) if k in parents)
        fit, columns, log_prior, form = scratch.by_form[fit_family(rich, j, bits, scratch), :4]
        log = plain.N * fit
        if j != 3:
            log = (plain.N - 1 - columns) / 2 * np.log1p(plain.G) - (plain.N - 1) / 2 * np.log1p(plain.G * fit)
            log += form * plain.PRIOR.for_scores[j]
        log += log_prior - len(set(parents) - set(shortlists[j])) * np.log1p(plain.G) / 2
        # The rich likelihood is the same for every basis and every outlier, so their priors are summed.
        log += sum(np.log(plain.EDGE[int(lines[j] @ lines[k] > 0)].sum()) for k in parents)
        log += np.log1p(plain.PRIOR.outlier).sum() + np.log(plain.PRIOR.next_parent[: len(parents)]).sum()
        leads.append(j != 3 and log > by_plain)
        return log if j == 3 else logsumexp([log, by_plain])

    exact = plain.enumerated(features, evidence)[::2]
    assert sum(leads) >= 2 and ((exact > 0.1) & (exact < 0.9)).sum() >= 4
    np.testing.assert_allclose(plain.with_reversals(features, rich=rich, least_turned=0.004), exact, atol=0.015)


def test_the_search_finds_the_best_order_of_five():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 5)) @ np.linalg.inv(
        np.eye(5) - np.triu(rng.normal(size=(5, 5)), 1) * (rng.random((5, 5)) < 0.6)
    )
    gram = np.corrcoef(X.T)

    def score(j, parents):
        parents = np.flatnonzero(parents)
        left = 1 - gram[j, parents] @ np.linalg.solve(gram[np.ix_(parents, parents)], gram[parents, j])
        return np.log(left) + 0.05 * len(parents)

    best = {frozenset(): 0.0}  # by the set of the earliest variables
    for members in sorted(product([0, 1], repeat=5), key=sum)[1:]:
        own = frozenset(np.flatnonzero(members).tolist())
        best[own] = min(
            best[own - {j}] + score(j, parents)
            for j in own
            for parents in product(*([0, 1] if k in own - {j} else [0] for k in range(5)))
        )
    found = searched_dag(np.tile(gram, (5, 1, 1)), ~np.eye(5, dtype=bool), 0.05, 10, 10, rng)
    assert sum(score(j, found[j]) for j in range(5)) == pytest.approx(best[frozenset(range(5))], abs=1e-3)


def test_the_diagnostics_of_an_autoregression():
    traces = np.random.default_rng(0).normal(size=(6, 4000, 1))
    for step in range(1, 4000):
        traces[:, step] += 0.8 * traces[:, step - 1]
    assert effective_draws(traces) == pytest.approx(24_000 * 0.2 / 1.8, rel=0.15)
    assert split_r_hat(traces) == pytest.approx(1, abs=0.01)
    traces[0, 2000:] += 10  # a chain that moves to another mode half way
    assert split_r_hat(traces) > 1.2 and effective_draws(traces) < 30
    assert split_r_hat(np.ones((6, 70, 2))) == 1
