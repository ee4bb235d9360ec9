import numpy as np
import pandas as pd
import pytest
from helpers import simulated
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from spacejam import InputError, SpaceJam, SpaceJamDAG
from spacejam.core.data.basis import BSpline
from spacejam.plots import plot_edge, plot_fit, save

pytestmark = pytest.mark.filterwarnings("ignore:.*end of the grid")


def parabola(n=400, seed=0, curve=np.square):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-2, 2, n)
    return pd.DataFrame({"x": 10 * x + 5, "y": curve(x) + 0.2 * rng.normal(size=n), "z": rng.normal(size=n)})


@parametrize_with_checks([SpaceJam(), SpaceJamDAG()])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_graph_has_the_column_names():
    model = SpaceJam(alphas=[2, 0.4, 0.2]).fit(parabola())
    assert list(model.graph_.nodes) == ["x", "y", "z"] and list(model.graph_.edges) == [("x", "y")]
    assert model.adjacency_.tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]] and model.alpha_ in model.path_.alphas
    assert not SpaceJam("linear", 0.3).fit(parabola()).adjacency_.any()


@pytest.mark.parametrize("order", [["y", "z", "x"], [1, 2, 0]])
def test_order_sets_the_direction(order):
    assert list(SpaceJamDAG(alpha=0.3, order=order).fit(parabola(curve=np.tanh)).graph_.edges) == [("y", "x")]


def test_a_bad_order_is_named():
    with pytest.raises(InputError, match="unknown: 'w'; missing: 'z'"):
        SpaceJamDAG(order=["x", "y", "w"]).fit(parabola())


def test_unpenalised_prediction_is_least_squares():
    train, test = parabola()[["x", "y"]], parabola(seed=1)[["x", "y"]]
    model = SpaceJam(alpha=0, tol=1e-9).fit(train)
    np.testing.assert_allclose(
        model.predict(test)[:, 1], np.polyval(np.polyfit(train.x, train.y, 3), test.x), atol=1e-6
    )
    rise = np.diff(model.component("y", "x", [5, 25]))[0]
    assert rise == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("basis", ["bspline:10", BSpline(12, 1), lambda z: np.column_stack([np.sin(4.6 * z), z])])
def test_other_bases_fit_what_a_cubic_cannot(basis):
    train, test = (parabola(2000, seed, lambda x: np.sin(4 * x)) for seed in (0, 1))
    errors = [np.std(SpaceJam(b, 0.02).fit(train).predict(test)[:, 1] - test.y) for b in (basis, "cubic")]
    assert errors[0] < 0.3 < 0.6 < errors[1]


def test_mask():
    X, mask = simulated()[0], np.random.default_rng(0).random((8, 8)) < 0.3
    np.fill_diagonal(mask, False)
    assert (SpaceJam(alpha=0.01, mask=mask).fit(X).adjacency_ == (mask | mask.T)).all()
    assert (SpaceJamDAG(alpha=0.001, mask=mask).fit(X).adjacency_ == np.triu(mask)).all()


def test_grid_search_in_a_pipeline():
    search = GridSearchCV(make_pipeline(StandardScaler(), SpaceJam()), {"spacejam__alpha": [2, 0.2, 1e-4]}, cv=3)
    assert search.fit(parabola(30)).best_params_ == {"spacejam__alpha": 0.2}


def test_stability_selection_still_predicts():
    model = SpaceJam(select="stability", select_options={"subsamples": 10}).fit(parabola())
    assert list(model.graph_.edges) == [("x", "y")] and model.score(parabola(seed=1)) > 0.25


def test_lags_give_edges_from_past_to_present():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(600, 3)), columns=list("abc"))
    X.loc[2:, "a"] += X["c"].to_numpy()[:-2] ** 2
    X["b"] += 0.8 * X["c"]  # at the same time, so no edge
    for t in range(1, 600):
        X.loc[t, "b"] += 0.5 * X.loc[t - 1, "b"]
    model = SpaceJam(lags=2, alpha=0.25).fit(X)
    assert {(a, b): lags for a, b, lags in model.graph_.edges(data="lags")} == {("c", "a"): [2], ("b", "b"): [1]}
    fitted = model.predict(X)
    assert np.isnan(fitted[:2]).all() and np.corrcoef(fitted[2:, 0], X["a"][2:])[0, 1] > 0.75
    assert np.ptp(model.component("a", "c", [0, 2], lag=2)) > 2 and not model.component("a", "c", [0, 2], lag=1).any()


def test_edge_picture_shows_the_curve_over_its_residuals():
    table = parabola()
    ax = plot_edge(SpaceJam(alpha=0.05).fit(table), table, "y", "x").axes[0]
    (x, y), (grid, curve) = ax.collections[0].get_offsets().T, ax.lines[1].get_data()
    assert np.std(y - np.interp(x, grid, curve)) < 0.25 and ax.get_xlabel() == "x"


@pytest.mark.parametrize("model", [SpaceJam(), SpaceJam(alpha=5), SpaceJamDAG(), SpaceJam(lags=1, alpha=0.05)])
def test_names_stay_text_in_pictures(tmp_path, model):
    table = parabola().set_axis([r"$\bad$", "_y", "z"], axis=1)
    save(plot_fit(model.fit(table), table), tmp_path / "fit.svg")
    assert "bad" in (tmp_path / "fit.svg").read_text()
