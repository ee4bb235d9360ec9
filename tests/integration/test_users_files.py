"""No command of ours replaces or deletes a file that we did not write, and an archive loses none."""

import multiprocessing
import os
import shutil
import zipfile

import pytest
from helpers import make_study, snakemake, snapshot, spacejam

from spacejam.core.files import write_text
from spacejam.study.control import locks
from spacejam.study.control.job import Job, run_job

pytestmark = pytest.mark.slow

METHOD = "import numpy as np\nfrom utils import POWER\n\ndef fit(X):\n    return np.abs(np.corrcoef(X.T)) ** POWER\n"
CONFIG = {
    "replicates": 3,
    "methods": {
        "alice": {"use": "../alice/src/method.py:fit", "returns": "scores"},
        "bob": {"use": "../bob/src/method.py:fit", "returns": "scores"},
        "script": {"command": ["./one_edge.sh", "{output}"], "returns": "graph"},
    },
    "scenarios": {
        "s": {"graph": {"family": "chain", "nodes": 6}, "samples": 30, "methods": ["alice", "bob", "script"]}
    },
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    folder = make_study(home / "study", CONFIG, methods=False)
    for who, power in ("alice", 1), ("bob", -1):
        (home / who / "src").mkdir(parents=True)
        (home / who / "src/method.py").write_text(METHOD)
        (home / who / "src/utils.py").write_text(f"POWER = {power}\n")
    (folder / "one_edge.sh").write_text('#!/bin/sh\nprintf "source,target\\nx1,x2\\n" > "$1"\n')
    (folder / "one_edge.sh").chmod(0o755)
    snakemake(folder)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, shutil.copytree(finished.parent, tmp_path / "lab") / "copy")


@pytest.mark.parametrize("flags", [[], ["--delete-all-output"]])
def test_a_first_run_refuses_to_replace_the_users_table(study, flags):
    shutil.rmtree(study / "results")
    (study / "results").mkdir()
    (study / "results/table.tex").write_text("mine")
    before = snapshot(study)
    assert "no study wrote results/table.tex" in snakemake(study, *flags, check=False).stderr
    assert snapshot(study) == before


def test_an_edited_table_and_a_figure_of_the_same_name_are_kept(study):
    for text in ("first", "second"):
        for name in ("results/table.tex", "figures/overview.png"):
            (study / name).write_text(text)
        assert "copies are in results/kept/" in snakemake(study).stderr
    kept = {file.name: file.read_text() for file in (study / "results/kept").rglob("*.*")}
    assert kept == {"table.tex": "first", "table.2.tex": "second", "overview.png": "first", "overview.2.png": "second"}
    assert "tabular" in (study / "results/table.tex").read_text()


def test_archive_and_replay_replace_nothing_but_an_earlier_archive(study):
    with zipfile.ZipFile(study / "raw.zip", "w") as raw:
        raw.writestr("patients.csv", "a,b\n")
    spacejam("archive", "ours.zip", cwd=study)
    assert "Packed" in spacejam("archive", "ours.zip", cwd=study).stdout
    config = (study / "config.yaml").read_text()
    (study / "config.yaml").write_text(config + "include: {file: ours.zip, prefix: old_}\n")
    snakemake(study, "results/run.json")
    before = snapshot(study)
    assert "no archive of spacejam's" in spacejam("archive", "raw.zip", cwd=study).stderr
    assert "the study reads ours.zip" in spacejam("archive", "ours.zip", cwd=study).stderr
    assert "would replace one_edge.sh" in spacejam("replay", "s", "bob", 0, "--save", "one_edge.sh", cwd=study).stderr
    assert snapshot(study) == before
    assert all(not spacejam("replay", "s", "bob", 0, "--save", "seen.csv", cwd=study).returncode for _ in range(2))


def test_with_no_record_of_the_run_nothing_is_packed(study):
    (study / "results/run.json").unlink()
    assert "has no run.json" in spacejam("archive", "half.zip", cwd=study).stderr and not list(study.glob("*.zip"))


def test_an_unzipped_study_runs_alone_to_the_same_tables(finished, tmp_path):
    spacejam("archive", tmp_path / "study.zip", cwd=finished)
    with zipfile.ZipFile(tmp_path / "study.zip") as archive:
        for member in archive.infolist():  # as unzip does
            os.chmod(archive.extract(member, tmp_path), member.external_attr >> 16)
    assert (tmp_path / "study/config.yaml").stat().st_mode & 0o777 == 0o644
    snakemake(tmp_path / "study", "results/summary.csv")
    assert (tmp_path / "study/results/curves.csv").read_text() == (finished / "results/curves.csv").read_text()


def test_diff_says_what_has_not_been_run(study):
    spacejam("archive", "before.zip", cwd=study)
    assert "Not yet run" not in spacejam("diff", "before.zip", ".", cwd=study).stdout
    make_study(study, CONFIG | {"seed": 9}, methods=False)
    (study / "one_edge.sh").write_text("#!/bin/sh\n")
    unrun = spacejam("diff", "before.zip", ".", cwd=study).stdout.partition("Not yet run")[2]
    assert "seed: 2013 -> 9" in unrun and "one_edge.sh: changed" in unrun


def test_a_replay_is_of_the_studys_fit_and_not_of_a_trial(study):
    spacejam("replay", "s", "alice", 1, "--save", "before.csv", cwd=study)
    snakemake(study, "results/fits/s/alice/0-1.npz", "--config", "seed=5", "batch_size=2")
    assert "other settings" in spacejam("replay", "s", "alice", 1, cwd=study).stderr
    snakemake(study, "results/summary.csv")
    spacejam("replay", "s", "alice", 1, "--save", "after.csv", cwd=study)
    assert (study / "after.csv").read_text() == (study / "before.csv").read_text()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_named_though_the_log_cannot_say_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(locks.VARIABLE, "token")
    write_text("token", locks.marker("."))
    job = Job("builtins:print", {}, {}, {"end": "fitted\n"}, ".", "name", "settings")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(run_job, [job, "/dev/full"]) == "error: [Errno 28] No space left on device"
