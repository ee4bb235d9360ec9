"""The contract over every built-in, awkward data, and each competitor against something independent."""

import subprocess

import cvxpy as cp
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import as_set, needs_r, reference_data, simulated, weight_matrix
from scipy import sparse, stats

from spacejam import Estimate, InputError, SpaceJamWarning, fit_path, graph_of_size, method
from spacejam.core.data.matrices import correlation, ranks, standardize
from spacejam.methods import BUILT_IN
from spacejam.methods.forest_density import mutual_information, spanning_forest
from spacejam.simulate import draw_graph, sample_dag
from spacejam.solvers.forest import importances

METHODS = [(name, {"trees": 40} if name == "random_forest" else {}) for name in BUILT_IN]
METHODS += [("spacejam", {"adaptive": True}), ("random_forest", {"trees": 10, "subsamples": 6})]
every_method = pytest.mark.parametrize(("name", "options"), METHODS, ids=str)


def assert_valid(path):
    assert (np.diff(path.alphas) <= 0).all() and path.converged.all()
    for i in range(len(path)):
        edges, weights = path.edges(i), path.weights(i)
        assert edges.shape == (len(weights), 2) and edges.dtype.kind == "i" and len(as_set(edges)) == len(edges)
        assert (edges[:, 0] < edges[:, 1]).all() and np.isfinite(weights).all()
    assert path.bic is None or np.isfinite(path.bic).all()


@every_method
def test_default_path_runs_from_empty_to_the_truth(name, options):
    X, truth = simulated(200, equations="linear")
    before = X.copy()
    path = fit_path(X, name, **options)
    assert_valid(path)
    assert path.n_edges[0] == 0 and (before == X).all()
    first = next(as_set(path.edges(i)) for i in range(len(path)) if path.n_edges[i] >= 3)
    assert len(first & truth) >= 3


@every_method
def test_scale_does_not_matter(name, options):
    X = simulated()[0]
    path = fit_path(X, name, **options)
    alphas = path.alphas[[len(path) // 2]] * 1.001
    scaled = fit_path(X * 2.0 ** np.linspace(-40, 40, 8).round(), name, alphas, **options)
    np.testing.assert_allclose(weight_matrix(scaled), weight_matrix(fit_path(X, name, alphas, **options)), atol=1e-4)


def awkward(kind):
    rng, X = np.random.default_rng(1), simulated(60)[0]
    if kind == "wide":
        return rng.normal(size=(10, 120))
    X[:, 1] = {
        "duplicate": X[:, 0],
        "binary": X[:, 0] > 0,
        "heavy": rng.standard_cauchy(60) ** 3,
        "mostly zeros": np.arange(60) == 7,
        "tiny": 1e-200 * X[:, 0],
        "collinear": X[:, 2] - 2 * X[:, 3],
    }[kind]
    return X


@every_method
@pytest.mark.parametrize("kind", ["duplicate", "binary", "heavy", "mostly zeros", "tiny", "collinear"])
@pytest.mark.slow
def test_awkward_columns(name, options, kind):
    path = fit_path(awkward(kind), name, **options)
    assert_valid(path)
    if kind in ("duplicate", "tiny") and not options.get("subsamples"):
        assert (0, 1) in as_set(path.edges(-1))


@every_method
@pytest.mark.filterwarnings("ignore:.*did not converge")
def test_few_rows_at_a_small_alpha(name, options):
    path = fit_path(awkward("wide"), name, [0.03], **options)
    assert np.isfinite(path.weights(0)).all() and (path.edges(0)[:, 0] < path.edges(0)[:, 1]).all()


def test_an_indefinite_rank_matrix_is_named():
    with pytest.raises(InputError, match="indefinite; use an alpha above 0.018"):
        fit_path(reference_data("cubic_n50_d100"), "nonparanormal", [1e-4])


def test_a_binary_column_has_one_degree_of_freedom():
    X = (simulated(equations="linear")[0] > 0).astype(float)
    cubic, linear = (fit_path(X, alphas=[0.2], basis=basis) for basis in ("cubic", "linear"))
    np.testing.assert_allclose(weight_matrix(cubic), weight_matrix(linear), atol=1e-4)
    assert cubic.df[0] == 2 * cubic.n_edges[0] > 0


def spoilt(value):
    table = pd.DataFrame(simulated()[0], columns=list("abcdefgh"))
    table.loc[3, "c"] = value
    return table


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize(
    ("X", "arguments", "message"),
    [
        (spoilt(np.nan), {}, "column 'c' holds a missing value .* row 3"),
        (spoilt(np.inf), {}, "column 'c' holds infinity"),
        (spoilt(0).assign(e=0.1), {}, "column 'e' is constant"),
        (spoilt(0).assign(e="x"), {}, "column 'e' is not numeric"),
        (spoilt(0)[:2], {}, "too few rows"),
        (spoilt(0).corr(), {}, "correlation or covariance matrix"),
        (spoilt(0), {"alphas": [0.5, -1]}, "not negative"),
        (spoilt(0), {"bassis": "cubic"}, "unknown option .*'bassis'"),
    ],
)
def test_bad_input_is_named(name, X, arguments, message):
    with pytest.raises(InputError, match=message):
        fit_path(X, name, **arguments)


def test_too_large_a_problem_is_refused_with_its_memory():
    with pytest.raises(InputError, match=r"glasso .* would need about 57.6 GB"):
        fit_path(np.random.default_rng(0).normal(size=(6, 30_000)), "glasso")


@pytest.mark.parametrize("name", ["glasso", "nonparanormal"])
def test_compiled_glasso_matches_scikit_learn(name):
    X = simulated(30, 40)[0]
    ours, theirs = (fit_path(X, name, [0.6, 0.3], solver=solver) for solver in ("compiled", "sklearn"))
    np.testing.assert_allclose(weight_matrix(ours, 1), weight_matrix(theirs, 1), atol=1e-3)
    np.testing.assert_allclose(ours.bic, theirs.bic, atol=0.05)


@pytest.mark.parametrize("weighting", ["uniform", "sigma", "degree"])
def test_space_weightings_match_cvxpy(weighting):
    Z, alpha = standardize(simulated(40, 6)[0]), 0.12

    def solve(sigma, weight):
        rho = cp.Variable((6, 6), symmetric=True)
        residual = Z - Z @ cp.multiply(rho, np.sqrt(sigma[:, None] / sigma))
        objective = cp.sum(cp.square(residual) @ weight) / 78 + alpha * cp.sum(cp.abs(rho))
        cp.Problem(cp.Minimize(objective), [cp.diag(rho) == 0]).solve(cp.CLARABEL)
        return rho.value, 40 / (residual.value**2).sum(axis=0)

    first, sigma = solve(np.ones(6), np.ones(6))
    degree = (np.abs(first) > 1e-5).sum(axis=0)
    weight = {"uniform": np.ones(6), "sigma": sigma, "degree": (degree + degree.max()) / (degree.mean() + degree.max())}
    ours = weight_matrix(fit_path(Z, "space", [alpha], weighting=weighting))
    np.testing.assert_allclose(ours, np.triu(solve(sigma, weight[weighting])[0]), atol=1e-3)


@pytest.mark.parametrize("shape", [(1, 3), (50, 10), (20_000, 9)])  # the last is ranked in several blocks
def test_ranks_average_ties(shape):
    X = np.random.default_rng(0).normal(size=shape).round(1)
    np.testing.assert_array_equal(ranks(X), stats.rankdata(X, axis=0))


@pytest.mark.parametrize("rho", [0, 0.5, 0.8])
def test_mutual_information_of_a_gaussian_pair(rho):
    X = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 50_000)
    estimate = mutual_information((X - X.min(axis=0)) / np.ptp(X, axis=0) * 127, 128)[0, 1]
    assert estimate == pytest.approx(-0.5 * np.log(1 - rho**2), rel=0.11, abs=0.005)  # smoothing biases it down


def test_forest_density_recovers_a_tree_and_its_size():
    rng = np.random.default_rng(0)
    tree = draw_graph("scale_free", 8, rng)
    path = fit_path(sample_dag(tree, 12, 1500, rng, "sinusoidal"), "forest_density")  # four are isolated
    assert as_set(path.edges(int(path.criterion("held_out").argmin()))) == as_set(tree)


def test_spanning_forest_matches_networkx():
    weights = np.abs(correlation(simulated(40, 15)[0])) - np.eye(15)
    expected = nx.to_numpy_array(nx.maximum_spanning_tree(nx.from_numpy_array(weights)))
    np.testing.assert_allclose(spanning_forest(weights), expected)


@needs_r("randomForest")
@pytest.mark.parametrize("n", [50, 150])
@pytest.mark.slow
@pytest.mark.battery
def test_forest_importances_agree_with_r(tmp_path, n):
    Z, runs = standardize(simulated(n, 10, 3)[0]), 30
    Z[:, 2] = Z[:, 2].round()  # ties
    np.savetxt(tmp_path / "z.csv", Z, delimiter=",")
    script = f"""set.seed(1); z <- read.csv("z.csv", header = FALSE); grow <- randomForest::randomForest
    for (i in 1:{runs}) cat(randomForest::importance(grow(z[, -10], z[, 10], importance = TRUE), type = 1), "\\n")"""
    theirs = np.loadtxt(subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path, text=True).splitlines())
    ours = np.array([importances(Z, 500, 5, np.random.default_rng(i))[9, :9] for i in range(runs)])
    assert theirs.mean(axis=0).max() > 10
    assert np.abs(stats.ttest_ind(ours, theirs, equal_var=False).statistic).max() < 4


def test_forests_are_seeded():
    first, again, other = (fit_path(simulated()[0], "random_forest", [0.1], trees=9, random_state=s) for s in (1, 1, 2))
    assert (weight_matrix(first) == weight_matrix(again)).all() and (weight_matrix(first) != weight_matrix(other)).any()


def test_a_size_that_cannot_be_hit_takes_the_next_larger():
    def in_twos(X, alphas):
        for alpha in alphas:
            yield nx.path_graph(1 + 2 * min(3, int(1 / alpha)))

    with pytest.warns(SpaceJamWarning, match="next larger graph has 4"):
        assert graph_of_size(simulated()[0], [2, 3], in_twos).n_edges.tolist() == [2, 4]


GRAPH = np.array([[1, 0, 0], [-0.5, 0, 2], [0, 1, 0]])


@pytest.mark.parametrize(
    "graph", [GRAPH, sparse.csr_array(GRAPH), nx.DiGraph(GRAPH), Estimate(np.argwhere(GRAPH), GRAPH[GRAPH != 0])]
)
def test_every_form_of_graph_is_read_alike(graph):
    X = simulated()[0][:, :3]
    undirected = fit_path(X, lambda X, alphas: [graph], [1])
    assert undirected.edges(0).tolist() == [[0, 1], [1, 2]] and undirected.weights(0).tolist() == [-0.5, 2]
    assert fit_path(X, method(directed=True)(lambda X, alphas: [graph]), [1]).edges(0).tolist() == [
        [1, 0],
        [1, 2],
        [2, 1],
    ]


@pytest.mark.parametrize(
    ("graphs", "message"),
    [
        ([np.eye(2)], "wrong shape"),
        ([np.full((8, 8), np.nan)], "NaN"),
        ([], "too few graphs"),
        ([np.eye(8)] * 2, "too many graphs"),
        (None, "returned NoneType"),
        (np.eye(8), "must yield one graph per alpha"),
        (["graph"], "no matrix"),
        ([nx.Graph([("a", "b")])], "column numbers"),
    ],
)
def test_a_broken_contract_is_explained(graphs, message):
    with pytest.raises(InputError, match=message):
        fit_path(simulated()[0], lambda X, alphas: graphs, [1])
