"""A method as its author wrote it: scores, probabilities or one graph, from a function, an estimator or a command."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import simulated, without_snakemake
from scipy import sparse
from sklearn.metrics import average_precision_score

from spacejam import InputError, SpaceJamWarning, fit_path, graph_of_size, method, select_graph
from spacejam.core.contract.graphs import to_ranking
from spacejam.study.config.loading import parse_config
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.control import receipts, tracing
from spacejam.study.data.simulation import draw
from spacejam.study.plan import Plan
from spacejam.study.run.adapters import build_method
from spacejam.study.run.method_check import try_method
from spacejam.study.run.preflight import Preflight

USER = """
import numpy as np

def size(X):
    return np.abs(np.corrcoef(X.T))

def signed(X):
    return np.corrcoef(X.T * (-1) ** np.arange(X.shape[1])[:, None])

def negative(X):
    return -1 / size(X)

def chance(X):
    return 1 / (1 + np.exp(-30 * (size(X) - 0.45)))

def graph(X, cut=0.45):
    return size(X) > cut

def uncut(X, alphas):
    for alpha in alphas:
        yield size(X)

def facts(X, time, subject, intervened=None, rng=None):
    assert (np.diff(time) > 0).all() and len(set(subject)) == 4 and 0 <= rng.random() < 1
    assert X[intervened >= 0, intervened[intervened >= 0]].mean() > 1  # in terms of the shuffled columns
    return size(X)

class Estimator:
    def __init__(self, power=1):
        self.power = power

    def fit(self, X):
        self.strength_ = size(X) ** self.power
"""
COMMAND = """
import csv, sys
import numpy as np
X = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
assert len(list(csv.DictReader(open(sys.argv[3])))) == len(X)
S = np.abs(np.corrcoef(X.T))
lines = [f"x{j + 1},x{k + 1},{S[j, k]:.17g}" for j, k in zip(*np.triu_indices(len(S), 1))]
open(sys.argv[2], "w").write("\\n".join(["source,target,weight", *lines]))
"""
SCENARIO = {"graph": {"family": "random_dag", "nodes": 12}, "equations": "linear", "samples": 100}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("user.py").write_text(USER)
    Path("command.py").write_text(COMMAND)


def check_users_code(settings):
    plan = Plan(parse_config(settings))
    Preflight(plan).check("simulate", {"scenario": "s"})
    for name in plan.scenarios["s"].methods:
        Preflight(plan).check("fit", {"scenario": "s", "method": name})


def study(methods, **scenario):
    return {"replicates": 3, "methods": methods, "scenarios": {"s": SCENARIO | {"methods": list(methods)} | scenario}}


def test_scores_earn_what_scikit_learn_gives_them_in_every_form():
    methods = {
        "function": {"use": "user.py:size", "returns": "scores"},
        "negative": {"use": "user.py:negative", "returns": "scores"},
        "estimator": {
            "use": "user.py:Estimator",
            "attribute": "strength_",
            "returns": "scores",
            "options": {"power": 2},
        },
        "command": {"command": "{python} command.py {data} {output} {rows}", "returns": "scores"},
        "guest": {"use": "user.py:size", "returns": "scores", "python": sys.executable},
    }
    settings = study(methods)
    results = without_snakemake(settings)
    source = Plan(parse_config(settings)).scenarios["s"].source
    earned = []
    for data in (draw(source, replicate) for replicate in range(3)):
        truth = nx.to_numpy_array(nx.Graph([*data.graph.tolist(), *((j, j) for j in range(12))]), range(12))
        upper = np.triu_indices(12, 1)
        earned.append(average_precision_score(truth[upper], np.abs(np.corrcoef(data.X.T))[upper]))
    np.testing.assert_allclose(results.replicates["average_precision"], earned * len(methods), rtol=1e-5)
    assert "warning" not in results.summary and results.summary["tied"].all()
    curve = results.curves.query("method == 'function'")
    assert (curve["true_edges"] + curve["false_edges"])[:66].tolist() == pytest.approx(range(1, 67), abs=1e-3)


def test_probabilities_get_an_error_rate_and_one_graph_its_f1():
    methods = {
        "chance": {"use": "user.py:chance", "returns": "probabilities"},
        "graph": {"use": "user.py:graph", "returns": "graph"},
    }
    results = without_snakemake(study(methods))
    chance, graph = results.summary.to_dict("records")
    assert chance["chosen_by"] == "fdr" and 0 < chance["realised_fdr"] == chance["fdp"] < 0.5
    (point,) = results.curves.query("method == 'graph'").to_dict("records")
    assert graph["shd"] == pytest.approx(point["false_edges"] + graph["graph_edges"] - point["true_edges"], abs=1e-3)
    assert 0.5 < graph["f1"] < 1 and "warning" not in results.summary
    assert results.figure("calibration", "s").axes[0].lines


def test_scores_in_the_wrong_form_get_a_warning():
    methods = {
        "uncut": {"use": "user.py:uncut", "alphas": [0.5, 0.1]},
        "no_grid": {"use": "user.py:uncut"},
        "signed": {"use": "user.py:signed", "returns": "scores"},
        "no_chances": {"use": "user.py:signed", "returns": "probabilities"},
    }
    uncut, no_grid, signed, no_chances = without_snakemake(study(methods)).summary["warning"]
    assert "dense matrices of numbers" in uncut and "`returns`" in uncut and "`returns`" in no_grid
    assert "absolute values" in signed and "set returns: scores" in no_chances
    with pytest.warns(SpaceJamWarning, match="`returns`"):
        fit_path(simulated()[0], "user.py:uncut", [0.5])


@pytest.mark.parametrize("python", [None, sys.executable])
def test_a_method_gets_the_facts_that_it_names(python):
    entry = {"use": "user.py:facts", "returns": "scores", "python": python}
    keys = {"autocorrelation": 0.5, "subjects": 4, "interventions": 0.3, "truth": "dag", "signs": "as_drawn"}
    assert without_snakemake(study({"facts": entry}, **keys)).summary["failures"].tolist() == [0]


@pytest.mark.slow
def test_gaps_are_filled_for_a_method_that_cannot_take_them():
    methods = {
        "filled": {"use": "user.py:size", "returns": "scores"},
        "own": {"use": "user.py:size", "returns": "scores", "gaps": True},
        "posterior": {"alphas": [0.5, 0.001]},
    }
    summary = without_snakemake(study(methods, missing=0.1)).summary.set_index("method")
    assert summary.loc[["filled", "posterior"], "gaps"].tolist() == ["column medians", "its own"]
    assert summary["failures"].tolist() == [0, 3, 0] and "holds NaN" in summary.loc["own", "warning"]


def test_a_ranking_is_read_from_any_container():
    matrix = np.array([[np.nan, 0.2, 0], [0.7, np.inf, 0.1], [0, 0, 1]])
    graph = nx.DiGraph([(0, 1, {"weight": 0.2}), (1, 0, {"weight": 0.7}), (1, 2, {"weight": 0.1})])
    for form in (matrix, pd.DataFrame(matrix), sparse.csr_array(np.nan_to_num(matrix)), graph):
        found = to_ranking(form, 3, directed=False, are_probabilities=True)
        assert (found.edges.tolist(), found.weights.tolist()) == ([[0, 1], [1, 2]], [0.7, 0.1])


def test_scores_serve_outside_a_study_too():
    X, _ = simulated()
    size = method(returns="scores")(lambda X: np.abs(np.corrcoef(X.T)))
    assert fit_path(X, size, [0.3]).edges(0).tolist() == fit_path(X, "correlation", [0.3]).edges(0).tolist()
    assert graph_of_size(X, 5, size).n_edges.tolist() == [5]
    chance = method(returns="probabilities")(lambda X: np.where(np.eye(8, k=1), 0.95, 0.2))
    assert len(select_graph(X, chance).estimate.edges) == 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            {"use": "user.py:sise", "returns": "scores"},
            "methods.m: unknown name in user.py: 'sise'. Did you mean 'size'",
        ),
        ({"use": "user.py:graph", "returns": "graph", "vary": {"cutt": [1]}}, "methods.m: .*Did you mean 'cut'"),
        ({"use": "user.py:size"}, "methods.m: .*cannot be called as .*`returns`"),
        ({"use": "user.py:sise", "returns": "graph", "python": sys.executable}, "Did you mean 'size'"),
        ({"use": "user.py:Estimator", "attribute": "a", "sweep": "powr"}, "Did you mean 'power'"),
        ({"equations": "user.py:sise"}, "scenarios.s.equations: unknown name"),
        ({"generator": "user.py:uncut", "graph": None, "options": {"k": 1}}, "scenarios.s.generator: unknown option"),
    ],
)
def test_a_slip_is_caught_before_any_job(part, message):
    settings = study({"m": part}) if "use" in part else study({"glasso": {}}, **part)
    with pytest.raises(InputError, match=message):
        check_users_code(settings)


@pytest.mark.slow
def test_a_missing_import_is_left_to_the_jobs():
    Path("absent.py").write_text("import no_such_package\n")
    check_users_code(study({"m": {"use": "absent.py:fit"}}))
    with pytest.raises(InputError, match="missing import"):
        try_method(MethodEntry(use="absent.py:fit"))


def test_a_guest_needs_only_numpy_and_its_files_are_watched(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "env"], check=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    for part in Path(sysconfig.get_path("purelib")).glob("numpy*"):
        (packages / part.name).symlink_to(part)
    Path("guest.py").write_text(
        "import importlib.util, user\n"
        "assert importlib.util.find_spec('spacejam') is None\n"
        "def fit(X, alphas, scale=1):\n"
        "    print('not an answer')\n"
        "    for alpha in alphas:\n"
        "        yield user.size(X) * scale / float(open('prior.txt').read()) > alpha\n"
    )
    Path("prior.txt").write_text("2")
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(tracing.tracer.__file__))  # as in a job
    monkeypatch.setenv(tracing.tracer.VARIABLE, str(trace := tmp_path / ".trace"))
    trace.touch()
    interpreter, options = build_method(MethodEntry(use="guest.py:fit", python="env/bin/python", options={"scale": 2}))
    X, _ = simulated()
    theirs, ours = fit_path(X, interpreter, [0.5, 0.3], **options), fit_path(X, "correlation", [0.5, 0.3])
    assert [theirs.edges(i).tolist() for i in (0, 1)] == [ours.edges(i).tolist() for i in (0, 1)]
    watched = {name for name, digest in receipts.sources_read(tracing.read_trace(trace), 0).items() if digest}
    assert {"guest.py", "user.py", "prior.txt"} <= watched and any("numpy-" in name for name in watched)
    assert len(watched) < 20, json.dumps(sorted(watched))
    Path("prior.txt").write_text("two")
    with pytest.raises(InputError, match="guest.py:fit raised ValueError"):
        fit_path(X, interpreter, [0.5])
