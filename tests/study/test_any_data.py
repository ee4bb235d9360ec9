"""Generators, sweeps, the keys that break assumptions, and benchmarks that know about their rows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, without_snakemake

from spacejam import InputError
from spacejam.study.config.loading import load_config, parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.config.unused import unused_keys
from spacejam.study.data.simulation import draw
from spacejam.study.plan import Plan, batches

GENERATORS = """
import networkx as nx
import numpy as np

def collider(samples, rng, slope=1.0):
    X = rng.normal(size=(samples, 4))
    X[:, 0] += slope * (X[:, 2] + X[:, 3])
    return X, nx.DiGraph([(2, 0), (3, 0)])

def field(samples, rng):
    X, dag = collider(samples, rng)
    return X, nx.moral_graph(dag), {"subject": ["a", "b"] * (samples // 2)}

def matrix(samples, rng):
    return rng.normal(size=(samples, 3)), np.eye(3)

def named(samples, rng):
    return rng.normal(size=(samples, 3)), nx.Graph([("a", "b")])
"""
MEASUREMENTS = ROOT.parent / "shared/measurements"


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(GENERATORS)


def one(**keys):
    base = {"graph": {"family": "chain", "nodes": 6}, "equations": "linear", "samples": 20_000, "methods": "glasso"}
    (scenario,) = scenarios_of(parse_config({"scenarios": {"s": base | keys}})).values()
    return draw(scenario.source, 0)


def test_signal_multiplies_every_effect():
    X = one(signal=0.5).X
    assert np.cov(X[:, 3], X[:, 2] / X[:, 2].std())[0, 1] == pytest.approx(0.5, abs=0.03)


def test_each_nuisance_has_its_stated_size():
    root = one(autocorrelation=0.8).X[:, 0]
    assert (root.var(), np.corrcoef(root[1:], root[:-1])[0, 1]) == pytest.approx((1, 0.8), abs=0.05)
    data = one(subjects=2000)
    by_subject = pd.Series(data.X[:, 0]).groupby(data.subject)
    assert (data.X[:, 0].var(), by_subject.var().mean()) == pytest.approx((1, 0.5), abs=0.05) and data.time is None
    added = one(hidden=2, signal=1e-9).X - one(signal=1e-9).X
    assert added.var(axis=0) == pytest.approx(np.ones(6), abs=0.05) and np.linalg.matrix_rank(added, 1e-3) == 2
    gappy = one(missing=0.2).X
    assert np.isnan(gappy).mean() == pytest.approx(0.2, abs=0.01) and np.nanmax(np.abs(gappy - one().X)) == 0


def test_an_experiment_cuts_its_variable_from_its_parents_and_moves_its_children():
    data = one(interventions=0.3, signs="as_drawn")
    rows = data.X[data.intervened == 2]
    assert np.mean(data.intervened >= 0) == 0.3 and abs(np.corrcoef(rows[:, 1], rows[:, 2])[0, 1]) < 0.1
    assert abs(rows[:, 1].mean()) < 0.3 < 1 < rows[:, 3].mean()


def test_a_generator_a_sweep_and_varied_options():
    settings = {
        "replicates": 3,
        "baseline": "spacejam",
        "methods": {
            "spacejam": {"vary": {"basis": ["linear", "bspline:4"]}, "alphas": [0.6, 0.3, 0.1], "color": "teal"}
        },
        "scenarios": {
            "own": {
                "generator": "own.py:collider",
                "vary": {"slope": [0.01, 1.5]},
                "samples": 200,
                "methods": ["spacejam", "dag_lasso"],
            },
            "field": {"generator": "own.py:field", "vary": {"samples": [20, 40]}, "methods": ["correlation"]},
        },
    }
    results = without_snakemake(settings)
    own = results.summary.query("sweep == 'own'")
    assert own["scenario"].unique().tolist() == ["own_slope_0p01", "own_slope_1p5"]
    assert (
        own["basis"].fillna("").tolist() == ["linear", "bspline:4", ""] * 2
        and own["slope"].tolist() == [0.01] * 3 + [1.5] * 3
    )
    assert own["graph_edges"].tolist() == [3, 3, 2] * 2 and own["score_diff"].iloc[3] == 0
    assert own["average_precision"].iloc[-1] == 1 > own["average_precision"].iloc[2]  # so the order was found
    assert {"slope", "basis", "samples"} <= set(results.curves) & set(results.replicates)
    pictures = Plan(parse_config(settings | {"figures": [{"kind": "sweep"}, {"kind": "options"}]})).pictures
    assert pictures["scenarios/own_sweep"].rows[0]["key"] == "slope"
    styles = pictures["scenarios/own_options"].styles
    assert styles["spacejam_basis_linear"] == {"label": "SpaCE JAM, basis = linear", "color": "teal", "linestyle": "-"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"generator": "own.py:matrix", "graph": None}, "own.py:matrix: it must return X and a NetworkX"),
        ({"generator": "own.py:named", "graph": None}, "its graph has nodes other than the column numbers"),
        ({"generator": "own.py:field", "graph": None, "truth": "dag"}, "needs a DiGraph"),
        ({"generator": "own.py:field"}, "takes samples, and no graph"),
        ({"vary": {"signl": [1, 2]}}, "scenarios.s.vary: unknown key 'signl'. Did you mean 'signal'"),
        ({"vary": {"missing": [0, 1.5]}}, "scenarios.s.vary: with missing = 1.5: .*less than 1"),
        ({"vary": {"edges": [2, 3]}}, "graph.edges: unknown setting of chain"),
        ({"subjects": 30_000}, "subjects is 30000, but there are only 20000 rows"),
        ({"equations": "gaussian_field", "truth": "cpdag"}, "scenarios.s.truth: cpdag needs directions"),
    ],
)
def test_bad_scenarios_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        one(**keys)


def write_set(folder, **files):
    Path(folder).mkdir(parents=True)
    for name, content in files.items():
        Path(folder, f"{name}.csv").write_text(content if isinstance(content, str) else content.to_csv(index=False))


def test_a_benchmarks_rows_pairs_words_and_gaps():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 200))
    table = pd.DataFrame({"id": [f"s{i}" for i in range(200)], "a": a, "b": a + b, "c": c, "d": c + 0.1 * d})
    table = table.assign(e=np.where(a > 0, "x", "y"), b=table["b"].mask(table.index == 3))
    rows = pd.DataFrame({"intervened": ["c", ""] * 100, "series": np.arange(200) // 50})
    write_set("sets/one", data=table, edges="a,b\na,e\n", scored="b,a\na,c\nb,d\na,e\n", rows=rows)
    settings = {"scenarios": {"s": {"benchmark": "sets", "methods": "correlation"}}}
    data = draw(scenarios_of(parse_config(settings))["s"].source, 0)
    assert data.categorical.tolist() == [False] * 4 + [True] and np.isnan(data.X).sum() == 1
    assert data.intervened[:2].tolist() == [2, -1] and data.subject[-1] == 3 and data.time[-1] == 199
    (row,) = without_snakemake(settings).summary.to_dict("records")
    assert row["average_precision"] == 1 and row["max_false_edges"] == 2  # the strong pair c, d is not scored


@pytest.mark.parametrize(("rows", "message"), [("intervened\nq\n" + "a\n" * 9, "'q'"), ("series\n1\n", "has 1 rows")])
def test_bad_rows_are_named(rows, message):
    write_set("sets/one", data=pd.DataFrame({"a": np.sin(range(10)), "b": np.cos(range(10))}), edges="a,b\n", rows=rows)
    with pytest.raises(InputError, match=f"one/rows.csv.*{message}"):
        parse_config({"scenarios": {"s": {"benchmark": "sets", "methods": "correlation"}}})


@pytest.mark.slow
@pytest.mark.skipif(not MEASUREMENTS.is_dir(), reason="the measurements are not beside the checkout")
def test_the_measurements_give_their_published_partial_correlations():
    published = {"expression": 0.158, "glycans": 0.567, "perturbseq": 0.329, "rivers": 0.895}
    scenarios = {name: {"benchmark": str(MEASUREMENTS / name), "methods": "partial_correlation"} for name in published}
    summary = without_snakemake({"scenarios": scenarios}).summary
    assert summary["average_precision"].tolist() == pytest.approx(list(published.values()), abs=0.005)


def test_stored_batches_keep_their_ends(tmp_path):
    assert batches(7, 3, tmp_path) == ["0-2", "3-5", "6-6"]
    for name in ("0-1", "0-3", "4-4", "other"):
        (tmp_path / f"{name}.npz").touch()
    assert batches(12, 5, tmp_path) == ["0-3", "4-4", "5-9", "10-11"] and batches(3, 5, tmp_path) == ["0-1", "2-2"]


def test_the_stress_study_is_sound():
    config = load_config([ROOT / "workflow/studies/stress.yaml"])
    keys = [row["key"] for picture in Plan(config).pictures.values() for row in picture.rows]
    assert keys == ["autocorrelation", "subjects", "hidden", "missing", "interventions", "signal"]
    assert unused_keys(config) == []
