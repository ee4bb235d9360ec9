"""Small studies after public reports, in which the truth or the output comes as people have it."""

import shutil
import sys
from pathlib import Path

import pytest
import yaml
from helpers import REPORTED, without_snakemake

from spacejam import InputError


@pytest.fixture
def settings(tmp_path, monkeypatch):
    def enter(name, kind="studies"):
        monkeypatch.chdir(shutil.copytree(REPORTED / kind / name, tmp_path / name))
        return yaml.safe_load((tmp_path / name / "config.yaml").read_text())

    return enter


@pytest.mark.parametrize(
    "name", ["listed-non-edges", "truth-as-matrix", "truth-as-text", "marked-truth", "labelled-output"]
)
def test_it_is_right_with_no_warning(settings, name):
    (row,) = without_snakemake(settings(name)).summary.to_dict("records")
    assert (row["average_precision"], row["graph_edges"]) == (1, 8) and "warning" not in row


@pytest.mark.parametrize("python", [None, sys.executable])
@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("warm-start", None),
        ("scales-in-place", None),
        ("isolated-nodes", None),
        ("precision-as-scores", "a precision matrix"),
        ("rounding-dust", "only by rounding"),
        ("wider-reference", "lacks 10 of the truth's variables (Zfpm1, Epor, Csf1r and 7 more), so 8 of its edges"),
    ],
)
@pytest.mark.slow
def test_an_output_is_put_right_in_any_interpreter(settings, name, note, python):
    config = settings(name, "outputs")
    config["methods"]["mine"]["python"] = python
    (row,) = without_snakemake(config).summary.to_dict("records")
    assert (row["average_precision"], row["graph_edges"], row["rank"]) == (1, 6, 1)
    assert note in row["warning"] if note else "warning" not in row


def test_as_is_takes_no_cure(settings):
    config = settings("rounding-dust", "outputs")
    config["methods"]["mine"]["as_is"] = True
    (row,) = without_snakemake(config).summary.to_dict("records")
    assert row["average_precision"] < 0.5 and "warning" not in row


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("Gata1,Klf1\nPax5,Cd19\nTal1,Runx1\n", "unknown column of data.csv: 'Pax5'"),
        ("Gata1,Klf1\nHbb,Alas2\nSlc4a1,Spi1\nMpo,Cebpaa\n", "Did you mean 'Cebpa'"),
        ("".join(f"{name},Sox2\n" for name in "Gata1 Klf1 Hbb Alas2 Spi1".split()), "no edge joins two"),
    ],
)
def test_a_wrong_or_misspelt_reference_is_still_refused(settings, truth, message):
    config = settings("wider-reference", "outputs")
    Path("truth.csv").write_text(f"source,target\n{truth}")
    with pytest.raises(InputError, match=message):
        without_snakemake(config)


def test_endpoint_codes_are_read(settings):
    (row,) = without_snakemake(settings("endpoint-codes")).summary.to_dict("records")
    assert (row["average_precision"], row["shd"], row["rank"]) == (1, 0, 1) and "endpoint codes" in row["warning"]


@pytest.mark.parametrize(
    ("name", "score", "warning"),
    [
        ("causes-in-columns", 0.0606, "its transpose scores far better"),
        ("smaller-is-likelier", 0.0347, "smaller scores seem to mean likelier"),
    ],
)
def test_what_only_the_truth_betrays_has_no_rank_until_it_is_as_is(settings, name, score, warning):
    config = settings(name)
    config["scenarios"]["own"]["methods"].append("empty")
    results = without_snakemake(config)
    row = results.summary.iloc[0]
    assert warning in row["warning"] and row["average_precision"] == pytest.approx(score, abs=1e-4)
    assert results.summary["rank"].fillna(0).tolist() == [0, 1] and results.comparisons.empty
    assert all("no rank" in Path("results", file).read_text() for file in ("ranking.md", "table.tex"))
    shutil.rmtree("results")
    config["methods"]["mine"]["as_is"] = True
    summary = without_snakemake(config).summary
    assert summary["rank"].notna().all() and "warning" not in summary and summary["score"][0] == row["score"]


@pytest.mark.parametrize("signs", ["as_drawn", "random"])
def test_identical_replicates_have_no_intervals_and_no_verdict(settings, signs):
    config = settings("fixed-seed") | {"signs": signs}
    config["scenarios"]["own"]["methods"].append("random")
    results = without_snakemake(config)
    summary = results.summary
    assert "the 10 replicates are identical" in summary["warning"][0] and results.comparisons.empty
    assert summary[["rank", "tied"]].isna().all(axis=None) and summary["score"][0] == pytest.approx(0.6338, abs=1e-4)
    assert not summary.columns.str.endswith(("_se", "_low", "_high", "_diff")).any()
    assert results.metrics[["se", "low", "high"]].isna().all(axis=None) and results.curves["true_edges_se"].isna().all()


@pytest.mark.parametrize("case", [str, str.upper])
def test_beelines_files_are_read_as_they_come(settings, capsys, case):
    config = settings("beeline-files")
    Path("refNetwork.csv").write_text(case(Path("refNetwork.csv").read_text()))
    results = without_snakemake(config)
    assert results.summary["average_precision"].tolist() == [1] and "loop" in "".join(capsys.readouterr())
    assert (
        results.replicates["data_set"].tolist() == ["ExpressionData.csv"] and "turned" in results.summary["warning"][0]
    )
    assert "Sox9" in results.edges("own", "mine", 0)["source"].tolist()


def test_failing_where_it_is_hard_ranks_second(settings, tmp_path):
    config = settings("fails-where-hard")
    method = tmp_path / "fails-where-hard/mine.py"
    method.write_text(method.read_text().replace("time.sleep(60)", "raise TimeoutError"))
    results = without_snakemake(config)
    mine, steady = results.summary.to_dict("records")
    assert steady["average_precision"] == steady["score"] > mine["score"] == mine["average_precision"]
    worked = results.replicates[results.replicates["error"].isna()].groupby("method")["average_precision"].mean()
    assert worked["mine"] > worked["steady"]
    assert (mine["rank"], steady["rank"]) == (2, 1) and "spacejam replay own mine" in mine["warning"]
    assert f"{mine['failures']} failed" in (results.folder / "ranking.md").read_text()
    assert set(results.replicates["data_set"]) == {folder.name for folder in (method.parent / "sets").iterdir()}
