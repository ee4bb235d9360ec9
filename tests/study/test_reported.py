"""Small studies after public reports, in which the truth or the output comes as people have it."""

import shutil

import pytest
import yaml
from helpers import REPORTED, without_snakemake

from spacejam import InputError


@pytest.fixture
def settings(tmp_path, monkeypatch):
    def enter(name):
        monkeypatch.chdir(shutil.copytree(REPORTED / "studies" / name, tmp_path / name))
        return yaml.safe_load((tmp_path / name / "config.yaml").read_text())

    return enter


@pytest.mark.parametrize(
    "name", ["listed-non-edges", "truth-as-matrix", "truth-as-text", "marked-truth", "labelled-output"]
)
def test_it_is_right_with_no_warning(settings, name):
    (row,) = without_snakemake(settings(name)).summary.to_dict("records")
    assert (row["average_precision"], row["graph_edges"]) == (1, 8) and not isinstance(row["warning"], str)


@pytest.mark.parametrize(
    ("name", "score", "warning"),
    [
        ("causes-in-columns", 0.0606, "its transpose scores far better"),
        ("endpoint-codes", 0.5, "endpoint codes"),
        ("smaller-is-likelier", 0.0347, "smaller scores seem to mean likelier"),
        ("fixed-seed", 0.6338, "the 10 replicates are identical"),
    ],
)
def test_the_cause_is_named_and_the_score_stands(settings, name, score, warning):
    (row,) = without_snakemake(settings(name)).summary.to_dict("records")
    assert warning in row["warning"] and row["average_precision"] == pytest.approx(score, abs=1e-4)


def test_beelines_files_need_only_the_key_that_the_error_names(settings, capsys):
    config = settings("beeline-files")
    with pytest.raises(InputError, match="transpose: true"):
        without_snakemake(config)
    config["scenarios"]["own"]["data"] = {"file": "ExpressionData.csv", "transpose": True}
    results = without_snakemake(config)
    assert results.summary["average_precision"].tolist() == [1] and "loop" in "".join(capsys.readouterr())
    assert results.replicates["data_set"].tolist() == ["ExpressionData.csv"]
    assert "Sox9" in results.edges("own", "mine", 0)["source"].tolist()


def test_failing_where_it_is_hard_ranks_second(settings, tmp_path):
    config = settings("fails-where-hard")
    method = tmp_path / "fails-where-hard/mine.py"
    method.write_text(method.read_text().replace("time.sleep(60)", "raise TimeoutError"))
    results = without_snakemake(config)
    mine, steady = results.summary.to_dict("records")
    assert mine["average_precision"] > steady["average_precision"] == steady["score"] > mine["score"]
    assert (mine["rank"], steady["rank"]) == (2, 1) and "spacejam replay own mine" in mine["warning"]
    assert f"{mine['failures']} failed" in (results.folder / "ranking.md").read_text()
    assert set(results.replicates["data_set"]) == {folder.name for folder in (method.parent / "sets").iterdir()}
