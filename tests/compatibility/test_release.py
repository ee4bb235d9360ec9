"""What was released keeps working: its names, its flags and keys, its studies and its stored files."""

import json
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import surface
import yaml
from helpers import ROOT, snakemake, spacejam

from spacejam.study import load_results, store
from spacejam.study.config.loading import parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw
from spacejam.study.finished.diff import diff
from spacejam.study.finished.early import RETIRED_COLUMNS
from spacejam.study.score.counts import read_scores
from spacejam.tables import read_network, write_network

STORED = ROOT / "tests/stored/format_1"
STORED_0_2 = ROOT / "tests/stored/release_0.2.0"
STORED_0_3 = ROOT / "tests/stored/release_0.3.0"
STORED_0_4 = ROOT / "tests/stored/release_0.4.0"
STORED_0_5 = ROOT / "tests/stored/release_0.5.0"
COSTS = ["cpu_seconds", "peak_mb"]  # which differ between runs
# The changelog's upgrade steps: the keys that give the earlier defaults, and the columns that have gone or changed.
AS_RELEASED = {"shuffle": False, "signs": "as_drawn", "scales": "as_drawn", "select": "own"}
DROPPED = [*RETIRED_COLUMNS, "auprc", "auprc_se"]
REDEFINED = "rank tied score_diff score_diff_low score_diff_high arrow_precision arrow_precision_se".split()
REDEFINED += "arrow_recall arrow_recall_se realised_fdr replicates_needed warning".split()
RELEASES = sorted(file.stem.removeprefix("surface_") for file in ROOT.glob("tests/stored/surface_*.json"))


def surface_of(version):
    return json.loads((ROOT / f"tests/stored/surface_{version}.json").read_text())


def upgraded(stored, tmp_path):
    """Return a copy of a released study, after the changelog's steps."""
    folder = shutil.copytree(stored, tmp_path / "study")
    assert "edited" not in spacejam("init", folder, "--upgrade").stdout
    keep_released_defaults(folder)
    return folder


def keep_released_defaults(folder):
    file = folder / "config.yaml"
    file.write_text(yaml.safe_dump(AS_RELEASED | yaml.safe_load(file.read_text()), sort_keys=False))


def assert_written_back(network, stored, name, folder):
    for ending in "json", "csv", "graphml":
        write_network(network, folder / f"{name}.{ending}")
    homes = stored, folder
    old, new = (json.loads((home / f"{name}.json").read_text()) for home in homes)
    assert old == new and old["format_version"] == (2 if name in ("arrows", "cured") else 1)
    assert (folder / f"{name}.csv").read_text() == (stored / f"{name}.csv").read_text()
    assert nx.utils.graphs_equal(*(nx.read_graphml(home / f"{name}.graphml") for home in homes))


def assert_same_table(old, new):
    """Compare what a release stored with today's table. The summary leaves out columns that are empty."""
    same = old.columns.drop([*COSTS, *DROPPED, *REDEFINED], errors="ignore")
    new = new.reindex(columns=same)
    if "average_precision_low" in old:  # an interval of no width is now none
        limits = ["average_precision_low", "average_precision_high"]
        new[limits] = new[limits].mask(old["average_precision_se"] == 0, old[limits], axis=0)
    if "twin_of" in old:  # only a twin has an author
        new["is_author"] = new["is_author"].fillna(False)
    pd.testing.assert_frame_equal(new, old[same], rtol=1e-4, check_dtype=False)


@pytest.mark.parametrize("version", RELEASES)
def test_names_signatures_and_defaults(version):
    release = surface_of(version)
    today = surface.signatures()
    for name, old in release["signatures"].items():
        new = today[name]
        if version < "0.5" and name in ("spacejam.SpaceJam", "spacejam.SpaceJamDAG"):  # the changelog has this step
            new = [[*p[:2], "'bic'"] if p[0] == "select" else p for p in new]
        if old is not None:
            assert [p for p in new if p in old] == old, name
            positional = [p for p in old if p[1] == "POSITIONAL_OR_KEYWORD"]
            assert new[: len(positional)] == positional, name
            assert all(default is not None for *_, default in (p for p in new if p not in old)), name


@pytest.mark.parametrize("version", RELEASES)
def test_flags_and_config_keys(version):
    release = surface_of(version)
    assert release["flags"].items() <= surface.flags().items()
    today = surface.config_keys()
    if version < "0.5":
        today |= {"Config.shuffle": "False", "Config.signs": "'as_drawn'"}  # as in AS_RELEASED
    required = {key for key, default in release["config_keys"].items() if default == "required"}
    sections = {key.partition(".")[0] for key in release["config_keys"]}  # a released config has no other
    asked = {key for key, default in today.items() if default == "required" and key.partition(".")[0] in sections}
    assert asked <= required <= today.keys()
    assert all(today[key] == default for key, default in release["config_keys"].items() if key not in required)


@pytest.mark.slow
def test_a_released_study_runs_to_its_stored_tables(tmp_path):
    folder = upgraded(STORED / "study", tmp_path)
    snakemake(folder, "--config", "replicates=2")
    for name in ("curves.csv", "summary.csv"):
        old, new = (pd.read_csv(home / "results" / name) for home in (STORED / "study", folder))
        assert_same_table(old, new)
    old, new = (store.read_json(home / "results/run.json") for home in (STORED / "study", folder))
    assert old.keys() <= new.keys() and old["config"].keys() <= new["config"].keys()


def test_a_released_studys_files_open():
    results = STORED / "study/results"
    for file in results.rglob("*.npz"):
        header, arrays = store.read_arrays(file)
        assert header["format_version"] == 1 and arrays.keys() == set(np.load(file)) - {"header"}
    assert store.read_arrays(results / "data/small/0-1.npz")[1]["X_1"].shape == (100, 20)
    assert len(store.read_json(results / "grids/small/mine.json")["alphas"]) == 100


@pytest.mark.slow
def test_fit_writes_what_it_wrote(tmp_path):
    (tmp_path / "cells.csv").write_text(spacejam("example").stdout)
    for name in ("fit.json", "fit.graphml"):
        spacejam("fit", "cells.csv", "--select", "bic", "-o", name, cwd=tmp_path)
    old, new = (json.loads((home / "fit.json").read_text()) for home in (STORED, tmp_path))
    pd.testing.assert_frame_equal(pd.DataFrame(new.pop("edges")), pd.DataFrame(old.pop("edges")), rtol=1e-4)
    assert new.pop("alpha") == pytest.approx(old.pop("alpha")) and old.items() <= new.items()
    old, new = (nx.read_graphml(home / "fit.graphml") for home in (STORED, tmp_path))
    assert old.edges == new.edges and dict(old.nodes) == dict(new.nodes) and old.graph == new.graph


@pytest.mark.parametrize("stored", [STORED, STORED_0_2, STORED_0_3])
def test_table_columns(stored):
    from spacejam.study.paper.claims import judge
    from spacejam.study.paper.signalling import COMPARISON_COLUMNS, COUNT_COLUMNS
    from spacejam.study.score.columns import CURVE_COLUMNS, replicate_columns, summary_columns

    today = [CURVE_COLUMNS, summary_columns(), COUNT_COLUMNS, COMPARISON_COLUMNS, list(judge({}, None, None))]
    released = json.loads((stored / "columns.json").read_text()).values()
    for old, new in zip(released, today + [replicate_columns()] * (stored == STORED_0_3), strict=True):
        assert set(old) <= {*new, *DROPPED}
        assert new[: len(old)] == old or "f1" in old  # those with metrics are in order of meaning


@pytest.mark.slow
def test_infer_writes_all_that_it_wrote(tmp_path):
    (tmp_path / "cells.csv").write_text(spacejam("example").stdout)
    spacejam("infer", "cells.csv", "--keep", "Raf,Mek,Erk,Akt", "-o", "infer.json", cwd=tmp_path)
    old, new = (store.read_json(home / "infer.json") for home in (STORED, tmp_path))
    assert old.keys() <= new.keys()
    for table in ("nodes", "edges", "pairs"):
        assert old[table][0].keys() <= new[table][0].keys()


@pytest.mark.slow
def test_a_study_of_0_2_draws_its_data_and_runs_to_its_tables(tmp_path):
    folder = upgraded(STORED_0_2 / "study", tmp_path)
    snakemake(folder, "results/summary.csv", "results/run.json")
    for file in (STORED_0_2 / "study").glob("results/data/*/*.npz"):
        new = store.read_arrays(folder / file.relative_to(STORED_0_2 / "study"))[1]
        for name, values in store.read_arrays(file)[1].items():
            np.testing.assert_allclose(new[name], values, rtol=1e-9, atol=1e-9)
    for name in ("curves.csv", "summary.csv"):
        old, new = (pd.read_csv(home / "results" / name) for home in (STORED_0_2 / "study", folder))
        assert new["method"].equals(old["method"])
        fixed = old["method"] != "posterior"  # a sampler's draws may change between releases
        assert_same_table(old[fixed], new[fixed])


def test_the_scores_of_0_2_open():
    scores = read_scores(STORED_0_2 / "study/results/scores/ordered_n30/scores.npz")
    summary = pd.read_csv(STORED_0_2 / "study/results/scores/ordered_n30/summary.csv", index_col="method")
    assert list(scores) == list(summary.index) and len(scores["posterior"].metadata["calibration"]) == 2
    for name, found in scores.items():
        assert found.average_precision.mean() == pytest.approx(summary.loc[name, "average_precision"], rel=1e-5)


def test_a_network_of_0_2_opens_whole():
    network = read_network(STORED_0_2 / "network.json")
    record = json.loads((STORED_0_2 / "network.json").read_text())
    for name in ("edges", "pairs", "differences"):
        assert getattr(network, name).to_dict("records") == record[name]
    assert network.nodes.reset_index().to_dict("records") == record["nodes"]
    assert network.notes == record["notes"] and network.settings["groups"] == {"control": 60, "treated": 60}
    assert nx.read_graphml(STORED_0_2 / "network.graphml").edges == network.graph.edges


@pytest.mark.slow
def test_infer_writes_the_fields_of_0_2(tmp_path):
    arguments = "--by arm --adjust age --nodes nodes.csv --differences differences.csv".split()
    for name in ("network.json", "network.graphml", "network.csv"):
        spacejam("infer", STORED_0_2 / "table.csv", *arguments, "-o", name, cwd=tmp_path)
    for name in ("network.csv", "nodes.csv", "differences.csv"):
        old, new = (list(pd.read_csv(home / name)) for home in (STORED_0_2, tmp_path))
        assert new[: len(old)] == old
    old, new = (json.loads((home / "network.json").read_text()) for home in (STORED_0_2, tmp_path))
    assert all(new[key] == old[key] for key in old.keys() - {"nodes", "edges", "pairs", "differences", "notes"})
    old, new = (nx.read_graphml(home / "network.graphml") for home in (STORED_0_2, tmp_path))
    assert old.graph.items() <= new.graph.items() and old.nodes["a"].keys() <= new.nodes["a"].keys()
    assert old.edges["a", "e"].keys() <= new.edges["a", "e"].keys()


@pytest.mark.parametrize("name", ["plain", "lagged"])
def test_a_network_of_0_3_opens_whole(name):
    network = read_network(STORED_0_3 / f"{name}.json")
    record = json.loads((STORED_0_3 / f"{name}.json").read_text())
    assert record["format_version"] == (2 if name == "lagged" else 1)
    for table in ("edges", "pairs"):
        assert getattr(network, table).to_dict("records") == record[table]
    assert list(network.checks.index) == ["table", "time", "subject", "hidden", "chains"]
    stored = nx.read_graphml(STORED_0_3 / f"{name}.graphml")
    assert stored.is_directed() == (name == "lagged") and set(stored.edges()) == set(network.graph.edges())


def test_a_study_of_0_3_opens():
    results = load_results(STORED_0_3 / "study")
    assert len(results.replicates) == 2 * len(results.summary) and results.summary["shd"].notna().any()
    scores = read_scores(STORED_0_3 / "study/results/scores/small/scores.npz")
    precisions = [found.average_precision.mean() for found in scores.values()]
    assert precisions == pytest.approx(results.summary["average_precision"].tolist(), rel=1e-5)


def test_a_network_of_0_3_with_arrows_groups_and_factors_is_written_back_as_it_was(tmp_path):
    network = read_network(STORED_0_3 / "arrows.json")
    assert len(network.differences) and network.factors.shape == (6, 1) and network.settings["forbid"] == [["b", "a"]]
    assert_written_back(network, STORED_0_3, "arrows", tmp_path)


@pytest.mark.parametrize("release", [STORED_0_3, STORED_0_4])
def test_every_kind_of_simulated_data_set_is_drawn_again(release):
    stored = dict(np.load(release / "simulated.npz"))
    config = json.loads(str(stored.pop("config")))
    scenarios, at_defaults = (scenarios_of(parse_config(own | config)) for own in (AS_RELEASED, {}))
    drawn = {name: draw(scenario.source, 1) for name, scenario in scenarios.items()}
    for key, values in stored.items():
        name, field = key.split(".")
        np.testing.assert_allclose(getattr(drawn[name], field), values, rtol=1e-9, atol=1e-9, err_msg=key)
    for name, scenario in at_defaults.items():
        np.testing.assert_array_equal(np.abs(draw(scenario.source, 1).X), np.abs(drawn[name].X))


@pytest.mark.slow
def test_a_study_that_init_wrote_in_0_3_runs_to_its_tables(tmp_path):
    stored = STORED_0_3 / "initialised"
    folder = upgraded(stored, tmp_path)
    snakemake(folder, "results/summary.csv", "results/run.json", "results/ranking.md")
    for name in ("curves.csv", "summary.csv", "replicates.csv"):
        old, new = (pd.read_csv(home / "results" / name) for home in (stored, folder))
        assert_same_table(old, new)


@pytest.mark.parametrize("stored", [STORED / "study", STORED_0_2 / "study", STORED_0_3 / "study"])
def test_a_released_study_gives_its_edges_and_a_figure(stored):
    results = load_results(stored)
    row = results.replicates.dropna(subset="chosen_true_edges").iloc[-1]
    edges = results.edges(row["scenario"], row["method"], int(row["replicate"]))
    assert (edges["true"] & edges["chosen"]).sum() == row["chosen_true_edges"]
    assert edges["true"].sum() == row["graph_edges"] and results.plot("scenario", "f1").axes[0].lines


@pytest.mark.parametrize("name", ["plain", "arrows", "resampled"])
def test_a_network_of_0_4_is_written_back_as_it_was(tmp_path, name):
    network = read_network(STORED_0_4 / f"{name}.json")
    has_terms, rows = (False, 200) if name == "resampled" else (True, 300)
    assert bool(len(network.terms)) == has_terms and network.effective_rows == rows and "0.4.0" in network.methods()
    assert network.edges[["slope_low", "effect_high", "stability"]].notna().all(axis=None)
    assert_written_back(network, STORED_0_4, name, tmp_path)


def test_an_archive_of_0_4_opens_whole():
    results = load_results(STORED_0_4 / "study.zip")
    assert set(results.summary["chosen_by"]) == {"held_out", "bic", "oracle"} and results.summary["size"].notna().all()
    for row in results.replicates.itertuples():
        edges = results.edges(row.scenario, row.method, row.replicate)
        assert (edges["true"] & edges["chosen"]).sum() == row.chosen_true_edges
    assert results.plot("scenario", "f1").axes[0].lines


@pytest.mark.slow
def test_an_archive_of_0_4_runs_again_to_its_tables(tmp_path):
    shutil.unpack_archive(STORED_0_4 / "study.zip", tmp_path)
    spacejam("init", tmp_path / "study", "--upgrade")
    keep_released_defaults(tmp_path / "study")
    snakemake(tmp_path / "study")
    for name in "curves summary replicates metrics comparisons tuning".split():
        old, new = (pd.read_csv(home / f"results/{name}.csv") for home in (tmp_path, tmp_path / "study"))
        if name == "metrics":
            old = old[~old["metric"].isin(COSTS)].reset_index(drop=True)
            new = old[["scenario", "method", "metric"]].merge(new)
            limits = ["low", "high"]
            old[limits] = old[limits].mask(old["se"] == 0, new[limits], axis=0)  # which had no width
        assert_same_table(old, new)


@pytest.mark.parametrize("name", ["tuned", "tuned.zip", "suite.zip"])
def test_a_study_of_0_4_opens_whole(name, tmp_path):
    home = STORED_0_4 / name
    results = load_results(home)
    if home.is_file():
        shutil.unpack_archive(home, home := tmp_path)
    for table in "summary curves replicates metrics comparisons tuning".split():
        stored = pd.read_csv(home / f"results/{table}.csv")
        pd.testing.assert_frame_equal(getattr(results, table), stored, check_dtype=False)
    fitted = results.summary["method"][results.summary["included_from"].isna()]
    assert (len(fitted), len(results.summary)) == ((1, 17) if name == "suite.zip" else (3, 3))
    for row in results.replicates[results.replicates["method"].isin(fitted)].itertuples():
        edges = results.edges(row.scenario, row.method, row.replicate)
        assert (edges["true"] & edges["chosen"]).sum() == row.chosen_true_edges
    assert results.plot("scenario", results.summary["ranked_by"][0]).axes[0].lines


def test_a_study_of_0_4_is_compared_replayed_and_packed(tmp_path):
    folder = shutil.copytree(STORED_0_4 / "tuned", tmp_path / "study")
    assert "  shuffle: false -> true" in diff(folder, STORED_0_4 / "tuned.zip")  # as not yet run
    keep_released_defaults(folder)
    assert [line for line in diff(folder, STORED_0_4 / "tuned.zip") if not line.endswith("the same")] == []
    assert "with {'power': 2} gave 4 graphs" in spacejam("replay", "small", "mine", 1, cwd=folder).stdout
    assert "metrics.py, mine.py" in spacejam("archive", "again.zip", cwd=folder).stdout
    pd.testing.assert_frame_equal(load_results(folder / "again.zip").summary, load_results(folder).summary)


def test_a_cured_network_of_0_5_is_written_back_as_it_was(tmp_path):
    network = read_network(STORED_0_5 / "cured.json")
    assert len(network.cures) == 3 and network.edges["lag"].tolist() == [1, 0] and "0.5.0" in network.methods()
    assert_written_back(network, STORED_0_5, "cured", tmp_path)


def test_an_archive_of_0_5_opens_whole(tmp_path):
    results = load_results(STORED_0_5 / "study.zip")
    shutil.unpack_archive(STORED_0_5 / "study.zip", tmp_path)
    for table in "summary curves replicates metrics comparisons tuning agreement".split():
        stored = pd.read_csv(tmp_path / f"results/{table}.csv")
        pd.testing.assert_frame_equal(getattr(results, table), stored, check_dtype=False)
    for row in results.replicates.query("scenario == 'field'").itertuples():
        edges = results.edges(row.scenario, row.method, row.replicate)
        assert (edges["true"] & edges["chosen"]).sum() == row.chosen_true_edges
    assert set(results.graphs["source"]) <= set("abcd") and results.figure("graphs", "cohort").axes
    assert len(results.table(["recall", "kl"], scenarios=["field"])) == 2


def test_an_upgrade_replaces_the_snakefile_and_profiles_and_keeps_what_was_edited(tmp_path):
    def files():
        return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}

    folder = shutil.copytree(STORED_0_4 / "tuned", tmp_path / "study")
    (folder / "profiles/slurm/config.yaml").write_text("executor: slurm\njobs: 7\n")
    (folder / "profiles/slurm/config_edited.yaml").write_text("an earlier copy")
    before = files()
    assert "config_edited.2.yaml" in spacejam("init", folder, "--upgrade").stdout
    changed = {name: content for name, content in files().items() if before.get(name) != content}
    assert changed.pop("profiles/slurm/config_edited.2.yaml") == before["profiles/slurm/config.yaml"]
    assert changed.keys() == {"Snakefile", "profiles/default/config.yaml", "profiles/slurm/config.yaml"}
    assert all(content == (ROOT / name).read_bytes() for name, content in changed.items())
    assert "up to date" in spacejam("init", folder, "--upgrade").stdout
    (tmp_path / "Snakefile").write_text("rule another_project:")
    assert "no Snakefile of spacejam's" in spacejam("init", tmp_path, "--upgrade").stderr
