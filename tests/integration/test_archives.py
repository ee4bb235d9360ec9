"""A study is replayed, packed, compared and included, as a researcher and a colleague would."""

import json
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, make_study, simulated, snakemake, spacejam, without_snakemake

from spacejam import InputError
from spacejam.study import load_results
from spacejam.study.config.loading import parse_config
from spacejam.study.finished import archives

pytestmark = pytest.mark.slow
CODE = """
import numpy as np

def fit(X, rng):
    print("saw", repr(float(X[0] @ np.arange(X.shape[1]))), rng.random(), np.random.rand())
    if abs(X[0, 0]) > abs(X[1, 0]):
        raise ZeroDivisionError("too large")
    return np.abs(np.corrcoef(X.T))
"""
SIMULATED = {"graph": {"family": "random_dag", "nodes": 8}, "samples": 50, "missing": 0.1}
CONFIG = {
    "replicates": 6,
    "style": "ggplot",
    "figures": [{"x": "scenario", "y": "auroc"}],
    "methods": {"theirs": {"use": "theirs.py:fit", "returns": "scores"}, "neighborhood": {"select": ["bic", "oracle"]}},
    "scenarios": {
        "s": SIMULATED | {"methods": ["theirs", "neighborhood"]},
        "real": {"data": "patients.csv", "graph": {"file": "known.csv"}, "methods": "neighborhood"},
    },
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("study"), CONFIG, methods=False)
    (folder / "theirs.py").write_text(CODE)
    pd.DataFrame(simulated(d=4)[0], columns=list("abcd")).to_csv(folder / "patients.csv", index=False)
    (folder / "known.csv").write_text("source,target\na,b\n")
    (folder / "printed.txt").write_text(snakemake(folder).stderr)
    (folder / "packed.txt").write_text(spacejam("archive", "study.zip", cwd=folder).stdout)
    return folder


def stamps(folder):
    return {file: file.stat().st_mtime_ns for file in (folder / "results").rglob("*")}


def test_the_warning_gives_a_replay_that_sees_what_the_fit_saw(study, tmp_path):
    before = stamps(study)
    command = (study / "printed.txt").read_text().partition("run: spacejam ")[2].splitlines()[0].split()
    arguments = [sys.executable, "-m", "spacejam", *command, "--save", tmp_path / "seen.csv", "--pdb"]
    done = subprocess.run(arguments, cwd=study, input="p X.shape\nq\n", capture_output=True, text=True)
    assert done.returncode == 1 and 'raise ZeroDivisionError("too large")' in done.stderr and "(50, 8)" in done.stdout
    (saw,) = (line for line in done.stdout.splitlines() if line.startswith("saw"))
    assert (
        saw
        == [
            line
            for line in (study / "results/logs/fit/s/theirs/0-5.log").read_text().splitlines()
            if line.startswith("saw")
        ][int(command[-1])]
    )
    seen = pd.read_csv(tmp_path / "seen.csv")
    assert float(saw.split()[1]) == pytest.approx(seen.iloc[0] @ np.arange(8)) and list(seen) != sorted(seen)
    assert "100 graphs" in spacejam("replay", "real", "neighborhood_bic", "patients.csv", cwd=study).stdout
    assert "it has 0, 1" in spacejam("replay", "s", "theirs", 9, cwd=study).stderr and stamps(study) == before


def test_an_archive_opens_alone_and_holds_no_real_data_unless_asked(study, tmp_path):
    packed, there = load_results(shutil.copy(study / "study.zip", tmp_path)), load_results(study)
    pd.testing.assert_frame_equal(packed.summary, there.summary)
    for fit in ("s", "neighborhood_oracle", 3), ("real", "neighborhood_bic", 0):
        pd.testing.assert_frame_equal(packed.edges(*fit), there.edges(*fit))
    assert len(packed.plot("scenario", "f1").axes[0].lines) == 3 and (study / "figures/auroc_by_scenario.pdf").exists()
    with zipfile.ZipFile(study / "study.zip") as archive:
        assert {"study/theirs.py", "study/config.yaml", "results/run.json"} <= set(archive.namelist())
        assert "study/patients.csv" not in archive.namelist()
        assert np.load(archive.open("results/truths/real.npz"))["X_0"].size == 0
    assert "patients.csv. Add --data" in (study / "packed.txt").read_text()
    assert "your data: known.csv, patients.csv" in spacejam("archive", tmp_path / "all.zip", "--data", cwd=study).stdout


def test_code_that_changed_since_the_run_is_not_packed_with_its_results(study, tmp_path):
    copy = shutil.copytree(study, tmp_path / "copy")
    (copy / "theirs.py").write_text(CODE + "# edited")
    assert "theirs.py has changed" in spacejam("archive", "study.zip", cwd=copy).stderr
    assert (copy / "study.zip").read_bytes() == (study / "study.zip").read_bytes()


def rewritten(source, target, **changes):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in ({name: old.read(name) for name in old.namelist()} | changes).items():
            if content is not None:
                new.writestr(name, content)
    return target


def test_a_bad_archive_is_refused(study, tmp_path, monkeypatch):
    good, bad = study / "study.zip", tmp_path / "bad.zip"
    cases = {
        "format version 9": {"archive.json": json.dumps({"format_version": 9})},
        "points outside": {"../escaped.txt": "x"},
        "lacks results/summary.csv": {"results/summary.csv": None},
        "no study of spacejam's": {"archive.json": None},
        "past the limit": {"large": bytes(20_000_000)},
    }
    monkeypatch.setattr(archives, "MAX_BYTES", 10_000_000)
    for message, changes in cases.items():
        with pytest.raises(InputError, match=message):
            load_results(rewritten(good, bad, **changes))
    content = good.read_bytes()
    middle = zipfile.ZipFile(good).getinfo("results/curves.csv").header_offset + 200
    for damaged in (content[:-100], content[:middle] + b"xxxx" + content[middle + 4 :], b""):
        bad.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            load_results(bad)
    assert list(tmp_path.iterdir()) == [bad] and "damaged" in spacejam("diff", bad, good).stderr


def test_diff_names_settings_code_versions_and_scores(study, tmp_path):
    assert spacejam("diff", study, study / "study.zip").stdout.count("the same") == 4
    with zipfile.ZipFile(study / "study.zip") as archive:
        run, contents = (json.loads(archive.read(name)) for name in ("results/run.json", "archive.json"))
    run["config"]["scenarios"]["s"]["missing"] = 0.2
    run["versions"]["numpy"] = "1.0"
    contents["code"]["theirs.py"] = "0"
    summary = load_results(study).summary
    summary.loc[:1, "score"] += summary["score_se"][:2] * [0.5, 3]
    changes = {"results/run.json": json.dumps(run), "archive.json": json.dumps(contents)}
    other = rewritten(study / "study.zip", tmp_path / "b.zip", **changes, **{"results/summary.csv": summary.to_csv()})
    text = spacejam("diff", study, other).stdout
    assert "scenarios.s.missing: 0.1 -> 0.2" in text and "theirs.py: changed" in text and "-> 1.0" in text
    first, second = text.splitlines()[-2:]
    assert "theirs in s" in first and "within its" in first and "MORE than" in second


@pytest.mark.parametrize("source", ["study.zip", ""])
def test_included_methods_join_the_same_data_sets_and_no_others(study, tmp_path, monkeypatch, source):
    monkeypatch.chdir(tmp_path)
    scenarios = {"s": SIMULATED | {"samples": [50, 60], "methods": "correlation"}}
    config = {"replicates": 4, "include": [str(study / source)], "scenarios": scenarios}
    results = without_snakemake(config)
    joined, apart = (rows for _, rows in results.summary.groupby("scenario"))
    assert joined["method"].tolist() == ["correlation", "theirs", "neighborhood_bic", "neighborhood_oracle"]
    assert (
        joined["included_from"].notna().sum() == 3
        and "another machine" in (tmp_path / "results/ranking.md").read_text()
    )
    assert len(apart) == 1 and "samples is 50 there and 60 here" in apart["warning"].iloc[0]
    theirs = load_results(study)
    ours, same = (own.replicates.query("method == 'neighborhood_bic'")["f1"][:4].tolist() for own in (results, theirs))
    assert ours == same and not (tmp_path / "results/fits/s_n50/neighborhood").exists()
    spacejam("archive", "both.zip")
    pd.testing.assert_frame_equal(
        load_results("both.zip").edges("s_n50", "neighborhood_bic", 1), theirs.edges("s", "neighborhood_bic", 1)
    )
    with pytest.raises(InputError, match="two methods have the name theirs"):
        parse_config(config | {"include": config["include"] * 2})


def test_a_released_study_can_be_included(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = ROOT / "tests/stored/release_0.3.0/study"
    config = json.loads((stored / "results/run.json").read_text())["config"]
    scenarios = {
        name: scenario | {"methods": ["empty"], "baseline": None} for name, scenario in config["scenarios"].items()
    }
    config |= {
        "methods": {},
        "baseline": None,
        "signs": "as_drawn",
        "scales": "as_drawn",
        "scenarios": scenarios,
        "include": {"folder": str(stored), "prefix": "old_"},
    }
    found, old = without_snakemake(config).summary, load_results(stored).summary
    np.testing.assert_allclose(found["average_precision"][1:], old["average_precision"], rtol=1e-4)
