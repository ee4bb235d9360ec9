"""Other projects' methods, other people's data, and how both are scored."""

import json
import shutil
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from helpers import as_set, make_study, needs_dagma, needs_r, simulated, snakemake
from sklearn.ensemble import RandomForestRegressor
from sklearn.metrics import average_precision_score

from spacejam import InputError, fit_path
from spacejam.core.contract import packages
from spacejam.core.data.matrices import standardize
from spacejam.fitting.paths import run_method
from spacejam.methods import PEERS, find_method
from spacejam.methods.peers import genie3
from spacejam.simulate import networks
from spacejam.simulate.networks import read_network, sample_network
from spacejam.study.config.loading import parse_config
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.run.adapters import undirected
from spacejam.study.run.method_check import try_method
from spacejam.study.score.rankings import Ranking

OPTIONS = {"pcmci": {"level": 0.05}, "genie3": {"trees": 30}, "bdgraph": {"iterations": 1000}}
OPTIONS["dagma"] = {"warm_iter": 600, "max_iter": 600}
NEEDS = {"huge": needs_r("huge"), "bdgraph": needs_r("BDgraph"), "dagma": needs_dagma}
every_peer = pytest.mark.parametrize("name", [pytest.param(name, marks=NEEDS.get(name, ())) for name in PEERS])


@every_peer
@pytest.mark.slow
def test_the_contract(name):
    options, (X, truth) = OPTIONS.get(name, {}), simulated(200, equations="linear")
    assert "keeps the contract" in try_method(MethodEntry(use=name, options=options))
    before, path = X.copy(), fit_path(X * 2.0 ** np.arange(8), name, **options)
    assert (np.diff(path.alphas) < 0).all() and (before == X).all()
    assert path.n_edges[0] < path.n_edges[-1] or find_method(name).returns == "graph"
    graphs = [as_set(path.edges(i)) for i in range(len(path))]
    assert all(j < k for graph in graphs for j, k in graph)
    assert max(2 * len(graph & truth) / (len(graph) + len(truth)) for graph in graphs) > 0.7


def collider(n=500, seed=0):
    a, b, c, d = np.random.default_rng(seed).normal(size=(4, n))
    return pd.DataFrame({"a": a, "b": b, "c": a + b + c, "d": d})


@pytest.mark.parametrize("name", ["pc", "ges", "boss", "flop", "additive_search"])
def test_parents_are_married_unless_direct(name):
    alpha = [8.0 if name == "additive_search" else 3.0]
    assert as_set(fit_path(collider(), name, alpha).edges(0)) == {(0, 1), (0, 2), (1, 2)}
    assert as_set(fit_path(collider(), name, alpha, direct=True).edges(0)) == {(0, 2), (1, 2)}


def test_a_directed_result_is_converted():
    for truth, expected in ("moral", {(0, 1), (0, 2), (1, 2)}), ("skeleton", {(0, 2), (1, 2)}):
        assert as_set(fit_path(collider(), undirected(find_method("dag_lasso"), truth), [0.2]).edges(0)) == expected


def test_genie3_is_scikit_learns_forest():
    Z = standardize(collider(200).to_numpy())
    X, y = Z[:, [0, 1, 3]].astype(np.float32), Z[:, 2]
    theirs = RandomForestRegressor(300, max_features="sqrt", random_state=0).fit(X, y).feature_importances_
    np.testing.assert_allclose(genie3._forest(X, y, 300, np.random.RandomState(0)), theirs, atol=0.03)


def test_a_missing_peer_is_reported_with_its_command(monkeypatch):
    monkeypatch.setattr(packages, "installed_version", lambda package: None)
    scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 50}
    for name, command in ("flop", r"pip install 'spacejam\[peers\]'"), ("bdgraph", "apt-get install r-cran-bdgraph"):
        with pytest.raises(InputError, match=f"scenarios.s.methods: {name} needs .*{command}"):
            parse_config({"scenarios": {"s": scenario | {"methods": name}}})
    with pytest.raises(InputError, match="needs causal-learn"):
        fit_path(collider(), "pc")


def average_precision(*arguments):
    return Ranking.of(*arguments).average_precision()


@pytest.mark.parametrize("seed", range(20))
def test_average_precision_is_scikit_learns_and_a_short_curve_gains_nothing(seed):
    rng = np.random.default_rng(seed)
    right = rng.random(300) < 0.1
    support = np.round(3 * rng.normal(1.5 * right)).clip(0)
    found, short = support > 0, support > 3
    whole = average_precision(support[found], right[found], right.sum(), 300)
    assert whole == pytest.approx(average_precision_score(right, support))
    assert average_precision(support[short], right[short], right.sum(), 300) <= whole
    assert average_precision(support[:0], right[:0], right.sum(), 300) == pytest.approx(right.mean())


def test_a_discrete_network_has_its_published_margins():
    X, dag = sample_network("asia", 100_000, np.random.default_rng(0))
    share = dict(zip([law.variable for law in read_network("asia")[0]], (X == 0).mean(axis=0), strict=True))
    published = {"smoke": 0.5, "lung": 0.055, "bronc": 0.45, "either": 0.0648, "xray": 0.1103, "dysp": 0.436}
    assert {name: share[name] for name in published} == pytest.approx(published, abs=0.005)
    assert len(dag) == 8 and (dag[:, 0] < dag[:, 1]).all()


def test_a_gaussian_network_has_its_coefficients():
    (X, dag), laws = sample_network("ecoli70", 20_000, np.random.default_rng(0)), read_network("ecoli70")[0]
    names, law = [law.variable for law in laws], max(laws, key=lambda law: len(law.evidence))
    design = np.column_stack([np.ones(len(X)), X[:, [names.index(parent) for parent in law.evidence]]])
    np.testing.assert_allclose(np.linalg.lstsq(design, X[:, names.index(law.variable)])[0], law.beta, atol=0.05)
    assert X.shape[1] == 46 and len(dag) == 70


def test_a_variable_that_never_varied_is_left_out():
    X, dag = sample_network("asia", 10, np.random.default_rng(0))
    assert X.shape[1] < 8 and np.ptp(X, axis=0).all() and dag.max() < X.shape[1]


def write_set(folder, table, edges):
    folder.mkdir(parents=True)
    table.to_csv(folder / "data.csv", index=False)
    (folder / "edges.csv").write_text("source,target\n" + edges)


def test_bad_benchmarks_and_networks_are_named(tmp_path):
    def check(message, **scenario):
        with pytest.raises(InputError, match=message):
            parse_config({"scenarios": {"s": scenario | {"methods": "spacejam"}}})

    check("scenarios.s.benchmark: no folder in", benchmark=str(tmp_path))
    write_set(tmp_path / "one", collider(), "a,c\nb,cc\n")
    check("one/edges.csv: unknown column of .*'cc'", benchmark=str(tmp_path))
    check("remove those keys", benchmark=str(tmp_path), samples=20)
    (tmp_path / "one/edges.csv").rename(tmp_path / "bad.bif")
    check("one has no edges.csv", benchmark=str(tmp_path))
    check("bad.bif", graph={"file": str(tmp_path / "bad.bif")}, samples=20)
    check("Did you mean 'alarm'", graph={"family": "alarn"}, samples=20)
    check("unknown setting of alarm: 'nodes'", graph={"family": "alarm", "nodes": 5}, samples=20)


@pytest.mark.slow
def test_a_study_of_outside_data(tmp_path):
    methods = ["posterior", "flop", "dag_lasso"]
    scenarios = {"bif": {"graph": {"file": "survey.bif.gz"}, "samples": 300, "truth": "moral", "methods": methods}}
    config = {"replicates": 2, "leaderboard": True, "benchmarks": "outside", "scenarios": scenarios}
    make_study(tmp_path, config, methods=False)
    shutil.copy(files("pgmpy") / "utils/example_models/survey.bif.gz", tmp_path)
    write_set(tmp_path / "outside/my sets/cycle", collider(), "a,c\nc,a\nb,c\nd,d\n")
    write_set(tmp_path / "outside/my sets/small", collider(seed=1)[["c", "b", "a"]], "a,c\nb,c\n")

    def run(*targets):
        snakemake(tmp_path, *targets)
        summary = pd.read_csv(tmp_path / "results/summary.csv", index_col=["scenario", "method"])
        assert not summary["failures"].any() and not summary["directed"].any()
        return summary.loc["benchmark_my_sets"]

    first = run()
    assert first["graph_edges"].tolist() == [2, 2, 2] and first["replicates"].tolist() == [2, 2, 2]
    assert first.loc[["posterior", "flop"], ["average_precision", "f1"]].to_numpy().min() == 1
    assert {"flopsearch", "pgmpy"} <= json.loads((tmp_path / "results/run.json").read_text())["versions"].keys()
    assert (tmp_path / "figures/accuracy_time.png").exists()
    (tmp_path / "outside/my sets/small/edges.csv").write_text("source,target\na,c\n")
    assert run("results/summary.csv")["graph_edges"].tolist() == [1.5] * 3


def test_flop_keeps_the_points_before_it_fails(monkeypatch):
    import flopsearch

    def flop(X, alpha, restarts):
        if alpha < 2:
            raise RuntimeError("singular")
        return np.eye(4, k=1)

    monkeypatch.setattr(flopsearch, "flop", flop)
    path = run_method(find_method("flop"), collider().to_numpy(), np.array([2.0, 1.0]), {}, 0, keep_going=True)
    assert [(len(estimate.edges), bool(estimate.error)) for estimate in path] == [(3, False), (0, True)]
    with pytest.raises(InputError, match="FLOP failed at alpha = 1"):
        fit_path(collider(), "flop", [1])


def test_a_pgmpy_that_ships_no_networks_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(networks, "files", lambda _: tmp_path)
    with pytest.raises(InputError, match="does not ship the network asia; install one that does"):
        networks.read_network.__wrapped__("asia")
