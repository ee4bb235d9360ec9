"""Users' methods, scenarios and failures in the real workflow."""

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import TEMPLATE, make_study, needs_r, simulated, snakemake, weight_matrix

from spacejam import fit_path
from spacejam.core.contract.commands import command_method
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.figures.plots.curves import legend_entries
from spacejam.study.run.adapters import build_method

FLAKY = """
import os, subprocess
from pathlib import Path
import numpy as np

def fit(X, alphas):
    with open("calls", "a") as calls:
        calls.write(".")
    call = len(Path("calls").read_text())
    if call == 1:
        raise RuntimeError("it broke")
    if call == 2:
        os.abort()
    if call == 3:
        sleeper = subprocess.Popen(["sleep", "600"])
        Path("sleeper").write_text(str(sleeper.pid))
        sleeper.wait()
    for alpha in alphas:
        yield "nonsense" if call == 4 else np.abs(np.corrcoef(X.T)) > alpha

def never(X, alphas):
    raise SystemExit("no")

def wave(x, rng):
    return np.cos(x)
"""
SCRIPT = """
import sys, pathlib
data, alphas, output, word = sys.argv[1:]
assert word == "it's $HOME {x} 7", word
for i, _ in enumerate(open(alphas).readlines()[1:], 1):
    pathlib.Path(output, f"{i}.csv").write_text("source,target\\nx2,x1\\n")
"""


@pytest.mark.slow
def test_failures_are_counted_and_everything_else_finishes(tmp_path):
    methods = {
        "flaky": {"use": "user.py:fit", "alphas": [0.99, 0.98], "timeout": 2, "label": "=$a {b}"},
        "never": {"use": "user.py:never"},
        "script": {
            "command": ["{python}", "a 'b' c.py", "{data}", "{alphas}", "{output}", "it's $HOME {x} {k}"],
            "options": {"k": 7},
            "alphas": [1, 0.5],
        },
    }
    scenario = {"graph": {"file": "edges.csv"}, "equations": "user.py:wave", "samples": 30, "methods": list(methods)}
    make_study(tmp_path, {"replicates": 6, "shuffle": False, "methods": methods, "scenarios": {"own": scenario}})
    (tmp_path / "user.py").write_text(FLAKY)
    (tmp_path / "a 'b' c.py").write_text(SCRIPT)
    (tmp_path / "edges.csv").write_text("a,b\nb,c\nc,d\n")
    closing = snakemake(tmp_path).stderr
    summary = pd.read_csv(tmp_path / "results/summary.csv")
    assert summary[["replicates", "failures"]].to_numpy().tolist() == [[2, 4], [0, 6], [6, 0]]
    assert pd.read_csv(tmp_path / "results/curves.csv").query("method == 'script'")["true_edges"].tolist() == [1, 1]
    log = (tmp_path / "results/logs/fit/own/flaky/0-5.log").read_text()
    for message in ("RuntimeError: it broke", "SIGABRT", "timed out after 2 s", "no matrix"):
        assert message in log
    assert "WARNING: flaky in own: failed on 4 of 6" in closing and "grid stops short" in closing
    sleeper = int((tmp_path / "sleeper").read_text())
    assert not psutil.pid_exists(sleeper) or psutil.Process(sleeper).status() == "zombie"
    styles = {name: {"label": name, "color": "k", "linestyle": "-"} for name in methods}
    curves = pd.read_csv(tmp_path / "results/curves.csv")
    assert list(legend_entries(curves, summary, styles)) == [
        "flaky (2 of 6 replicates)",
        "never (0 of 6 replicates)",
        "script",
    ]


@pytest.mark.slow
def test_the_papers_figures_a_sweep_and_a_leaderboard(tmp_path):
    graph, grid = {"family": "random", "nodes": 8}, {"from": 1.2, "to": 0.05, "count": 8}
    config = {
        "replicates": 2,
        "leaderboard": True,
        "figures": [{"kind": "sweep"}],
        "methods": {name: {"use": name, "alphas": grid} for name in ("spacejam", "dag_lasso")},
        "scenarios": {
            "nonlinear": {"graph": graph, "samples": 40, "methods": ["spacejam", "dag_lasso"]},
            "growing": {"graph": graph, "samples": [20, 500], "methods": ["spacejam"]},
        },
        "sachs": {"transform": "none", "edges": 16, "methods": ["spacejam", "space"]},
    }
    names = "fig1_nonlinearity fig2_undirected fig3_cell_signaling fig4_directed leaderboard scenarios/growing_sweep"
    snakemake(
        make_study(tmp_path, config),
        "results/claims.csv",
        "results/summary.csv",
        *(f"figures/{n}.png" for n in names.split()),
    )
    assert all((tmp_path / f"figures/{name}.pdf").stat().st_size > 5000 for name in names.split())
    summary = pd.read_csv(tmp_path / "results/summary.csv").set_index("scenario")
    assert summary.loc["growing_n500", "average_precision"] > summary.loc["growing_n20", "average_precision"]
    verdicts = pd.read_csv(tmp_path / "results/claims.csv").set_index("claim")["verdict"]
    assert verdicts["Cell signalling: edges chosen by BIC"] == "reproduced"
    assert verdicts["Cell signalling: correct edges of spacejam"] == "not reproduced"
    assert verdicts["Nonlinear: directed SpaCE JAM beats the lasso"] == "cannot judge"


def test_an_estimator_by_name_gives_the_graphical_lasso():
    X = simulated()[0]
    method, _ = build_method(
        MethodEntry(use="sklearn.covariance.GraphicalLasso", sweep="alpha", attribute="precision_")
    )
    theirs = fit_path(X, method, [0.3], enet_tol=1e-8)
    assert theirs.edges(0).tolist() == fit_path(X, "glasso", [0.3 * 80 / 79]).edges(0).tolist() != []


@needs_r("huge")
@pytest.mark.slow
def test_huge_gives_neighbourhood_selection(tmp_path, monkeypatch):
    (folder := tmp_path / 'a "b" c').mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    command = command_method(["Rscript", str(TEMPLATE / "methods/huge.R"), "{data}", "{alphas}", "{output}"], False)
    X, alphas = simulated(equations="linear")[0], [0.99, 0.3]
    theirs, ours = fit_path(X, command, alphas), fit_path(X, "neighborhood", alphas)
    assert theirs.n_edges[0] == 0 < theirs.n_edges[1]
    np.testing.assert_array_equal(weight_matrix(theirs, 1) != 0, weight_matrix(ours, 1) != 0)


@pytest.mark.parametrize(("script", "message"), [("echo why >&2; exit 3", "status 3: why"), ("true", "too few graphs")])
def test_a_failing_command_is_explained(script, message):
    with pytest.raises(ValueError, match=message):
        fit_path(simulated()[0], command_method(["sh", "-c", script], False), [1])
