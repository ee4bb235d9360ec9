"""scikit-learn's graphical lasso: the same graphs as the kernel's, and failures that are counted."""

import numpy as np
import pandas as pd
import pytest
from helpers import rules_of, simulated, weight_matrix
from sklearn.covariance import _graph_lasso

from spacejam import InputError, fit_path
from spacejam.datasets import load_sachs
from spacejam.methods import find_method
from spacejam.solvers.sklearn_precision import by_sklearn
from spacejam.study import store
from spacejam.study.control.staleness import inputs_and_params
from spacejam.study.data.data_set import DataSet
from spacejam.study.figures.plots.curves import legend_entries
from spacejam.study.run.fits import fit_one
from spacejam.study.score.scenarios import write_scenario


def test_an_indefinite_matrix():
    X = simulated(n=20, d=60)[0]
    ours, theirs = (fit_path(X, "nonparanormal", [0.03], solver=solver) for solver in ("compiled", "sklearn"))
    np.testing.assert_allclose(weight_matrix(theirs), weight_matrix(ours), atol=2e-3)


def spy(monkeypatch, look):
    real = _graph_lasso._graphical_lasso
    monkeypatch.setattr(_graph_lasso, "_graphical_lasso", lambda *a, **k: (look(*a, **k), real(*a, **k))[1])


def test_max_iter_is_not_capped(monkeypatch):
    seen = set()
    spy(monkeypatch, lambda *_, max_iter, **__: seen.add(max_iter))
    monkeypatch.setattr(_graph_lasso, "_dual_gap", lambda *_: 1.0)  # so that it never converges
    with pytest.warns(UserWarning, match="did not converge"):
        fit_path(simulated()[0], "glasso", [0.2], solver="sklearn", max_iter=300)
    assert max(seen) == 300


def test_a_failed_point_is_counted_and_left_out_of_the_means(tmp_path, monkeypatch):
    X, truth = simulated(equations="linear")
    data, alphas = DataSet(X, np.array(sorted(truth)), np.empty((0, 2), int)), np.array([0.4, 0.2, 0.01])
    method, options = find_method("glasso"), {"solver": "sklearn"}
    fits = [fit_one(method, options, data, alphas, [0], False)]

    def fail(S, alpha, **_):
        if alpha == 0.2:
            raise FloatingPointError("Non SPD result")

    spy(monkeypatch, fail)
    fits.append(fit_one(method, options, data, alphas, [0], False))
    with pytest.raises(InputError, match="failed at alpha = 0.2: Non SPD"):
        fit_path(X, "glasso", alphas, **options)

    inputs = [str(tmp_path / name) for name in ("data.npz", "g/fits.npz")]
    tables = {
        name: str(tmp_path / name) for name in ("curves", "summary", "replicates", "metrics", "comparisons", "tuning")
    }
    store.write_arrays(
        inputs[0],
        {"replicates": [0, 1]},
        {f"{k}_{i}": v for k, v in data._asdict().items() if v is not None for i in (0, 1)},
    )
    header = {"alphas": alphas.tolist(), "exhausted": True, "directed": False}
    header["replicates"] = {i: metadata | {"error": None} for i, (metadata, _) in enumerate(fits)}
    store.write_arrays(inputs[1], header, {f"{k}_{i}": v for i, (_, path) in enumerate(fits) for k, v in path.items()})
    scenario = {"graph": {"family": "chain", "nodes": 8}, "samples": 80, "methods": "g"}
    with rules_of({"methods": {"g": {"use": "glasso", "select": "own"}}, "scenarios": {"s": scenario}}) as rules:
        _, params = inputs_and_params(rules.score, {"scenario": "s"})
    write_scenario(
        inputs[:1], str(tmp_path / "scores.npz"), str(tmp_path / "graphs.json"), fits=inputs[1:], **params, **tables
    )

    curves, summary, *_ = map(pd.read_csv, tables.values())
    assert curves["replicates"].tolist() == [2, 1, 2] and curves["failed_points"].tolist() == [0, 1, 0]
    assert (curves["true_edges"] + curves["false_edges"]).tolist() == fits[0][1]["present"].sum(axis=1).tolist()
    expected = np.interp(10, [0, *curves["false_edges"]], [0, *curves["true_edges"]])
    assert summary["true_at_10"][0] == pytest.approx(expected, rel=1e-5)
    assert summary["failed_points"][0] == 1 and "failed at 1 points" in summary["warning"][0]
    assert list(legend_entries(curves, summary, {"g": {"label": "g", "color": "k", "linestyle": "-"}})) == [
        "g (1 failed points)"
    ]


@pytest.mark.parametrize("condition", ["cd3cd28_g0076", "cd3cd28_psitect"])
def test_it_does_not_stall_on_strong_pairs(condition):
    X, alphas = load_sachs(condition), np.geomspace(0.9, 0.05, 40)
    theirs, ours = (fit_path(X, "nonparanormal", alphas, solver=solver) for solver in ("sklearn", "compiled"))
    assert theirs.converged.all()
    for i in range(len(alphas)):
        np.testing.assert_allclose(weight_matrix(theirs, i), weight_matrix(ours, i), atol=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_path_meets_the_optimality_conditions_though_leaves_are_solved_apart(seed):
    X = simulated(n=30, d=25, seed=seed)[0]
    S, alphas = np.corrcoef(X.T), np.sort(np.random.default_rng(seed).uniform(0.15, 0.9, 12))[::-1]
    for alpha in alphas:  # from starts that miss some or all of the edges
        for start in np.eye(25) + (1 - alpha) * (S - np.eye(25)), S + alpha * (np.eye(25) - S) * 0.5:
            covariance, precision, converged = by_sklearn(S, start, alpha, 1e-8, 1000)
            slack, edges = covariance - S, (precision != 0) & ~np.eye(25, dtype=bool)
            np.testing.assert_allclose(covariance @ precision, np.eye(25), atol=1e-5)
            np.testing.assert_allclose(slack[edges], alpha * np.sign(precision[edges]), atol=1e-5)
            assert converged and np.abs(slack).max() < alpha + 1e-5
