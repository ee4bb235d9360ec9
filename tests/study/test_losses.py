"""The losses of a precision matrix, against a direct computation."""

import numpy as np
import pytest
from helpers import run_in
from scipy import stats
from sklearn.covariance import graphical_lasso

from spacejam.simulate import draw_graph
from spacejam.study import store
from spacejam.study.data import gaussian

ALPHA = 0.15
CODE = """
import numpy as np
from sklearn.covariance import graphical_lasso

def precision(X, alphas):
    for alpha in alphas:
        yield graphical_lasso(np.corrcoef(X.T), alpha, tol=1e-8, enet_tol=1e-10)[1]

def correlation(X, alphas):
    for alpha in alphas:
        r = np.corrcoef(X.T)
        yield r * (np.abs(r) > alpha)
"""


def direct_losses(estimate, truth):
    def on_the_scale(precision):
        sd = np.sqrt(np.linalg.inv(precision).diagonal())
        return precision * np.outer(sd, sd)

    estimate, truth = on_the_scale(estimate), on_the_scale(truth)
    product = estimate @ np.linalg.inv(truth)
    return np.linalg.norm(estimate - truth), (np.trace(product) - np.linalg.slogdet(product)[1] - len(truth)) / 2


def test_a_study_gives_the_losses_of_scikit_learns_matrix(tmp_path):
    one = {"alphas": [ALPHA], "select": "oracle"}
    methods = {name: {"use": f"mine.py:{name}"} | one for name in ("precision", "correlation")}
    methods["ours"] = {"use": "glasso"} | one
    scenario = {"graph": {"family": "chain", "nodes": 7}, "samples": 80, "methods": [*methods, "spacejam"]}
    scenarios = {name: scenario | {"equations": name} for name in ("gaussian_field", "cubic")}
    results = run_in(tmp_path, CODE, {"replicates": 3, "signs": "random", "methods": methods, "scenarios": scenarios})
    found = results.replicates.set_index(["scenario", "method", "replicate"])[["frobenius", "kl"]]
    _, arrays = store.read_arrays(next((tmp_path / "results/data/gaussian_field").glob("0*.npz")))
    for replicate in range(3):
        X, edges = arrays[f"X_{replicate}"], arrays[f"graph_{replicate}"]
        adjacency = np.zeros((7, 7))
        adjacency[*edges.T] = np.sign(np.corrcoef(X.T)[*edges.T])  # some columns are negated
        adjacency += adjacency.T
        truth = np.eye(7) - 0.9 * adjacency / np.linalg.eigvalsh(adjacency)[-1]
        expected = direct_losses(graphical_lasso(np.corrcoef(X.T), ALPHA, tol=1e-8, enet_tol=1e-10)[1], truth)
        for method in "precision", "ours":
            np.testing.assert_allclose(found.loc["gaussian_field", method, replicate], expected, rtol=2e-3)
    has_losses = found.notna().any(axis=1).groupby(["scenario", "method"]).any()
    assert set(has_losses.index[has_losses]) == {("gaussian_field", "precision"), ("gaussian_field", "ours")}


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_dags_matrix_is_read_back_and_the_divergence_is_a_mean_log_ratio(seed):
    rng = np.random.default_rng(seed)
    dag = draw_graph("random_dag", 6, rng)
    slopes = np.zeros((6, 6))
    slopes[*dag.T] = rng.normal(size=len(dag))
    scales = rng.uniform(0.5, 2, 6)
    noise = rng.normal(size=(20_000, 6))
    X = noise * scales @ np.linalg.inv(np.eye(6) - slopes)
    precision = (np.eye(6) - slopes) / scales**2 @ (np.eye(6) - slopes).T
    truth = gaussian.Truth(gaussian.of_equations(X, noise, dag), 6)
    assert truth.losses(gaussian.as_partial_correlations(precision)) == pytest.approx((0, 0), abs=1e-7)

    Z = X / np.sqrt(np.linalg.inv(precision).diagonal())
    ratio = stats.multivariate_normal(cov=truth.correlation).logpdf(Z) - stats.norm.logpdf(Z).sum(axis=1)
    assert truth.losses(np.empty((0, 3)))[1] == pytest.approx(ratio.mean(), abs=4 * stats.sem(ratio))
    X[:, dag[0, 1]] += 0.01 * X[:, dag[0, 0]] ** 2
    assert gaussian.of_equations(X, noise, dag) is None
