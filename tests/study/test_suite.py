"""The standard suite: what ships, and that stored scores rank a method as a refit of all would."""

from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest
import yaml
from helpers import ROOT, snakemake, spacejam, without_snakemake

from spacejam import InputError
from spacejam.study import load_results
from spacejam.study.config.loading import parse_config
from spacejam.study.config.sweeps import designs
from spacejam.study.data.simulation import draw
from spacejam.study.stored.reading import StoredStudy
from spacejam.study.suite import reference
from spacejam.study.suite.rebuild import rebuild
from spacejam.study.templates import suite_config

MINE = {"mine": {"use": "partial_correlation", "select": "oracle"}}


def small(first, second, **keys):
    scenario = {"graph": {"family": "random_dag", "nodes": 8}, "samples": 60}
    scenarios = {"a": scenario | {"methods": first}, "b": scenario | {"equations": "neural", "methods": second}}
    return {"replicates": 4, "paper": False, "scenarios": scenarios} | keys


@pytest.fixture
def small_suite(tmp_path, monkeypatch):
    """A suite of two scenarios, as version 7, in which `random` is not run on the second."""
    monkeypatch.setattr(reference, "FOLDER", tmp_path)
    for name in "makers", "user", "refit":
        (tmp_path / name).mkdir()
    with chdir(tmp_path / "makers"):
        design = small(["spacejam", "glasso", "random"], ["spacejam", "glasso"])
        without_snakemake(design)
        rebuild(StoredStudy("."), design, 7)
    monkeypatch.chdir(tmp_path / "user")
    yield
    reference.contents.cache_clear()


@pytest.mark.parametrize("replicates", [4, 3])
@pytest.mark.slow
def test_the_stored_scores_give_the_ranking_of_a_refit(small_suite, replicates):
    joined = without_snakemake(small("mine", "mine", methods=MINE, suite=7, replicates=replicates))
    assert [folder.name for folder in Path("results/fits/a").iterdir()] == ["mine"]
    assert "| Control: random |  |  |  |  |  | not run |" in Path("results/ranking.md").read_text()
    assert "not run" in Path("results/table.md").read_text()
    with chdir("../refit"):
        both = ["mine", "spacejam", "glasso"]
        refitted = without_snakemake(small([*both, "random"], both, methods=MINE, replicates=replicates))
    columns = "scenario method rank score score_diff tied f1 fdp fpr true_at_10 auroc replicates".split()
    pd.testing.assert_frame_equal(joined.summary[columns], refitted.summary[columns], atol=1e-5)
    with pytest.raises(InputError, match="has its scores and not its graphs"):
        joined.edges("a", "glasso", 0)


def test_other_data_sets_are_not_ranked_among_the_suites(small_suite):
    summary = without_snakemake(small("mine", "mine", methods=MINE, suite=7, seed=5)).summary
    assert set(summary["method"]) == {"mine"} and "seed is 2013 there and 5 here" in summary["warning"][0]
    with pytest.raises(InputError, match="config key suite: the suite has a method named glasso"):
        parse_config(small("glasso", "glasso", suite=7))
    with pytest.raises(InputError, match="config key suite: unknown version"):
        parse_config(small("empty", "empty", suite=8))


def test_what_ships_is_the_committed_design_and_its_data_sets_are_drawn_again():
    shipped = reference.contents(1)
    assert shipped["design"] == yaml.safe_load((ROOT / "suite.yaml").read_text())
    assert reference.file_of(1).stat().st_size < 2e6 and len(shipped["scenarios"]) >= 16
    config = yaml.safe_load(suite_config()) | {"methods": MINE}
    assert shipped["scenarios"].keys() - config["scenarios"].keys() == {"counts", "binary", "tall", "dropout"}
    for name, design in designs(parse_config(config)).items():
        stored = shipped["scenarios"][name]
        assert len(stored["entrants"]) >= 10 and len(stored["fingerprints"]) == design.replicates >= 20
        assert draw(design.recipe, 19).fingerprint == stored["fingerprints"]["19"]


@pytest.mark.slow
def test_init_writes_a_study_that_places_a_method_and_can_be_archived(tmp_path):
    spacejam("init", tmp_path, "--suite")
    config = yaml.safe_load((tmp_path / "config.yaml").read_text())
    config["scenarios"] = {name: config["scenarios"][name] for name in ("arrows_curved", "wide")}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    printed = snakemake(tmp_path).stderr
    assert "mean gap to the best" in printed and "left out" not in printed
    assert spacejam("archive", "suite.zip", cwd=tmp_path).returncode == 0
    wide = load_results(tmp_path / "suite.zip").summary.query("scenario == 'wide'").set_index("method")
    assert wide.loc["posterior", "rank"] < wide.loc["mine", "rank"] < wide.loc["random", "rank"]
    # The template's method is a correlation too, but is cut at a number of edges and not at a size.
    assert wide.loc["mine", "f1"] == pytest.approx(wide.loc["correlation", "f1"], abs=0.02)
