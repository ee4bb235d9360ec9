"""The results that ship in the package: that they are current, and rank a new method as a refit of all would."""

import os
import re
import subprocess
import sys
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT, in_this_process, snakemake, spacejam, without_snakemake

from spacejam import InputError
from spacejam.study import load_results, references, store
from spacejam.study.config.loading import load_config, parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw
from spacejam.study.finished import included
from spacejam.study.finished.reading import StoredStudy
from spacejam.study.references.rebuild import rebuild
from spacejam.study.score.counts import read_scores
from spacejam.study.templates import joined_paper_config, suite_config

MINE = {"mine": {"use": "partial_correlation", "select": "refit"}}
DESIGNS = {
    references.PAPER: ROOT / "config.yaml",
    **{
        references.suite_track(track): ROOT / f"workflow/studies/suite_{track}.yaml"
        for track in ("undirected", "causal")
    },
}
TEMPLATES = dict(zip(DESIGNS, [joined_paper_config(), suite_config("undirected"), suite_config("causal")], strict=True))
needs_peers = pytest.mark.skipif(not find_spec("causalchange") or not find_spec("pgmpy"), reason="needs the peers")


def small(first, second, **keys):
    scenario = {"graph": {"family": "random_dag", "nodes": 8}, "samples": 60}
    scenarios = {"a": scenario | {"methods": first}, "b": scenario | {"equations": "neural", "methods": second}}
    return {"replicates": 4, "paper": False, "rank_by": "f1", "scenarios": scenarios} | keys


@pytest.fixture
def small_suite(tmp_path, monkeypatch):
    """A suite of two scenarios, in which `neighborhood` is not run on the second."""
    monkeypatch.setattr(references, "FOLDER", tmp_path)
    for name in "makers", "user", "refit":
        (tmp_path / name).mkdir()
    with chdir(tmp_path / "makers"):
        without_snakemake(small(["spacejam", "glasso", "neighborhood"], ["spacejam", "glasso"]))
        rebuild(StoredStudy("."), references.suite_track("undirected"))
    monkeypatch.chdir(tmp_path / "user")


@pytest.mark.parametrize("replicates", [4, 3])
def test_the_stored_scores_give_the_ranking_of_a_refit(small_suite, replicates):
    joined = without_snakemake(small("mine", "mine", methods=MINE, suite=2, replicates=replicates))
    assert [folder.name for folder in Path("results/fits/a").iterdir()] == ["mine"]
    assert re.search(r"\| Neighbourhood selection( +\|){6} not run", Path("results/ranking.md").read_text())
    graphs = store.read_json("results/scores/a/graphs.json")["replicates"]
    with chdir("../refit"):
        both = ["mine", "spacejam", "glasso"]
        refitted = without_snakemake(small([*both, "neighborhood"], both, methods=MINE, replicates=replicates))
        assert graphs[:3] == store.read_json("results/scores/a/graphs.json")["replicates"][:3]
    columns = "scenario method rank score score_diff tied f1 fdp fpr true_at_10 auroc replicates".split()
    pd.testing.assert_frame_equal(joined.summary[columns], refitted.summary[columns])
    with pytest.raises(InputError, match="has its scores and not its graphs"):
        joined.edges("a", "glasso", 0)


def test_the_overall_place_counts_an_absence_as_0_and_marks_what_saw_a_truth(small_suite):
    methods = MINE | {"tuned": {"use": "correlation", "select": "held_out"}}
    results = without_snakemake(small(list(methods), list(methods), methods=methods, suite=2))
    standings = pd.read_csv("results/standings.csv", index_col="method")
    by_replicate = results.replicates.groupby(["method", "replicate"])["f1"].sum().unstack() / 2
    np.testing.assert_allclose(standings["score"], by_replicate.mean(axis=1)[standings.index], rtol=1e-4)
    np.testing.assert_allclose(standings["score_se"], by_replicate.sem(axis=1)[standings.index], rtol=1e-3)
    assert standings.index[-1] == "neighborhood" and standings["not_run"].tolist() == [0, 0, 0, 0, 1]
    assert standings["tied"].iloc[0] and standings["rank"].tolist() == [1, 2, 3, 4, 5]
    assert standings.index[standings["tuned_on_truth"]].tolist() == ["tuned"]
    for name in "ranking.md", "table.md":
        assert "tuned on the truth" in Path("results", name).read_text()


def test_other_data_sets_are_not_ranked_among_the_suites(small_suite):
    summary = without_snakemake(small("mine", "mine", methods=MINE, suite=2, seed=5)).summary
    assert set(summary["method"]) == {"mine"} and "seed is 2013 there and 5 here" in summary["warning"][0]
    with pytest.raises(InputError, match="config key suite: .* has a method named glasso"):
        parse_config(small("glasso", "glasso", suite=2))
    with pytest.raises(InputError, match="config key suite: unknown version"):
        parse_config(small("empty", "empty", suite=8))


def test_suite_1_gets_its_upgrade_step():
    with pytest.raises(InputError, match="config key suite: version 1 is withdrawn.*spacejam init NEW_FOLDER --suite"):
        parse_config(small("empty", "empty", suite=1))


def test_an_archive_with_suite_1s_scores_opens():
    results = load_results(ROOT / "tests/stored/release_0.4.0/suite.zip")
    assert "standard suite 1" in set(results.summary["included_from"]) and len(results.edges("linear", "mine", 0))
    with pytest.raises(InputError, match="has its scores and not its graphs"):
        results.edges("linear", "glasso", 0)


def test_without_pgmpy_the_networks_are_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(included, "installed_version", lambda package: None)
    settings = yaml.safe_load(suite_config("causal"))
    settings["methods"]["mine"] |= {"use": "partial_correlation"}
    config = parse_config(settings)
    assert "child" not in config.scenarios and "curved" in config.scenarios
    assert "child, asia and ecoli70 are left out" in config.notes[0] and "spacejam[peers]" in config.notes[0]


def test_a_checksum_survives_rounding_and_nothing_else():
    data = draw(next(iter(scenarios_of(parse_config(small("empty", "empty"))).values())).source, 0)
    data.X[0, 0] = 1 + 2.0**-24  # halfway between two numbers of single precision
    rounded = data._replace(X=np.nextafter(data.X, np.inf))
    assert rounded.fingerprint != data.fingerprint and rounded.checksum.agrees_with(data.checksum)
    nudged = data.X.copy()
    nudged[5, 5] += 1e-5
    for X in nudged, data.X[::-1], data.X[:, ::-1], 1.001 * data.X, -data.X:
        assert not data._replace(X=X).checksum.agrees_with(data.checksum)
    assert not data._replace(graph=data.graph[1:]).checksum.agrees_with(data.checksum)


@needs_peers
@pytest.mark.parametrize("name", DESIGNS)
def test_what_ships_is_the_committed_design_and_no_method_saw_a_truth(name):
    study = StoredStudy(name)
    assert study.run["config"] == load_config([DESIGNS[name]]).model_dump(mode="json", by_alias=True)
    assert not any(row.get("tuned_on_truth") for row in study.summary)
    assert sum(file.stat().st_size for file in references.FOLDER.glob("*.zip")) < 10e6


# Prints the scenarios whose last data set is not the stored one.
REDRAW = """
import sys, yaml
from spacejam.study.config.loading import parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw
from spacejam.study.finished.reading import StoredStudy

for name, template in yaml.safe_load(sys.stdin).items():
    settings = yaml.safe_load(template)
    settings["methods"]["mine"]["use"] = "partial_correlation"
    study, found = StoredStudy(name), scenarios_of(parse_config(settings))
    assert list(found) == study.scenarios
    for scenario, design in found.items():
        last = design.replicates - 1
        if not draw(design.source, last).checksum.agrees_with(study.scenario(scenario).checksums[last]):
            print(scenario)
"""
OLDER_CPU = {"OPENBLAS_CORETYPE": "NEHALEM", "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR"}


@pytest.mark.slow
@needs_peers
@pytest.mark.parametrize("cpu", [{}, OLDER_CPU], ids=["this", "older"])
def test_init_draws_the_stored_data_sets_on_any_processor(cpu):
    command = [sys.executable, "-W", "ignore", "-c", REDRAW]
    assert subprocess.check_output(command, input=yaml.safe_dump(TEMPLATES), env=os.environ | cpu, text=True) == ""


@pytest.mark.slow
@needs_peers
@pytest.mark.parametrize(
    ("name", "scenario", "methods"),
    [
        (references.PAPER, "nonlinear", ["spacejam_cubic", "neighborhood", "space", "aracne", "spacejam_dag"]),
        (references.suite_track("undirected"), "counts", ["spacejam", "glasso", "additive_search", "ges", "posterior"]),
        (references.suite_track("causal"), "uniform", ["additive_search", "pc", "direct_lingam", "posterior"]),
    ],
)
def test_a_refit_gives_the_stored_scores(name, scenario, methods, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = yaml.safe_load(DESIGNS[name].read_text())
    scenarios = {scenario: design["scenarios"][scenario] | {"methods": methods}}
    settings = design | {"replicates": 2, "scenarios": scenarios, "sachs": None, "folder": None}
    in_this_process(settings, f"results/{(file := f'scores/{scenario}/scores.npz')}")
    stored = read_scores(StoredStudy(name).open(file))
    for method, own in read_scores(f"results/{file}").items():
        tolerance = 0.1 if method == "posterior" else 2e-3  # its draws differ between processors
        for metric in "average_precision", "f1":
            np.testing.assert_allclose(own.measure(metric), stored[method].measure(metric)[:2], atol=tolerance)


def cut_down(folder, *scenarios, **keys):
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["scenarios"] = {name: config["scenarios"][name] for name in scenarios}
    config["methods"]["mine"]["scenarios"] = list(scenarios)
    (folder / "config.yaml").write_text(yaml.safe_dump(config | keys))


@pytest.mark.slow
def test_init_writes_a_suite_that_places_a_method_and_can_be_archived(tmp_path):
    spacejam("init", tmp_path, "--suite")
    cut_down(tmp_path, "additive", "no_edges", "cell_signalling")
    printed = snakemake(tmp_path).stderr
    assert "first or tied" in printed and "left out" not in printed
    assert set(pd.read_csv(tmp_path / "results/standings.csv")["scenarios"]) == {2}
    assert spacejam("archive", "suite.zip", cwd=tmp_path).returncode == 0
    found = load_results(tmp_path / "suite.zip").summary.query("scenario == 'additive'").set_index("method")
    assert found.loc["spacejam", "rank"] < found.loc["mine", "rank"] < found.loc["empty", "rank"]
    # The template's method is a correlation too, on another grid.
    assert found.loc["mine", "f1"] == pytest.approx(found.loc["correlation", "f1"], abs=0.03)


@pytest.mark.slow
def test_joining_the_paper_fits_only_the_new_methods_and_draws_its_figures(tmp_path):
    spacejam("init", tmp_path, "--join-paper")
    config = yaml.safe_load((tmp_path / "config.yaml").read_text())
    config["methods"]["ordered"] = {"use": "dag_lasso", "scenarios": "gaussian"}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    assert "left out" not in snakemake(tmp_path, "--config", "replicates=3").stderr
    assert {folder.name for folder in tmp_path.glob("results/fits/*/*")} == {"mine", "ordered"}
    assert {file.stem for file in tmp_path.glob("results/logs/fit_sachs/*/*")} == {"mine"}
    assert len(list(tmp_path.glob("figures/fig?_*.pdf"))) == 5
    summary = load_results(tmp_path).summary.query("scenario == 'gaussian'").set_index("method")
    assert len(summary) == 16 and summary.loc["ordered", "directed"] and not summary.loc["mine", "directed"]
    assert summary.loc["ordered", "true_at_25"] == pytest.approx(summary.loc["dag_lasso", "true_at_25"], abs=0.1)
    assert pd.read_csv(tmp_path / "results/sachs.csv")["method"].nunique() == 5


def test_one_entry_joins_a_clones_own_config():
    settings = yaml.safe_load((ROOT / "config.yaml").read_text())
    settings["methods"]["mine"] = {"use": "correlation", "scenarios": ["nonlinear", "sachs"]}
    config = parse_config(settings)
    assert [name for name, own in scenarios_of(config).items() if "mine" in own.methods] == ["nonlinear"]
    assert config.sachs.methods[-1] == "mine"
