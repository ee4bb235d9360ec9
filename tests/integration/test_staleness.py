"""After any run, the tables are what a fresh run would give."""

import json
import os
import random
import shutil
import signal
import subprocess
import time

import pandas as pd
import psutil
import pytest
from helpers import COSTS, make_study, settings_of, snakemake, snakemake_command, wait_for

from spacejam.study.control import fingerprints, receipts, scripts

pytestmark = pytest.mark.slow

METHOD = """
import os, time
import numpy as np
import lib2.sub
from lib.core import scale
try:
    from extra import E
except ImportError:
    E = 1

def fit(X, alphas, flip=False):
    if os.path.exists("../hold"):
        open("../held", "w").write(str(os.getppid()))
        while os.path.exists("../hold") and not flip:
            time.sleep(0.05)
    factor = {own} * scale() * lib2.J * E * float(open("prior.txt").read())
    for alpha in alphas:
        yield (np.abs(np.corrcoef(X.T)) * factor > alpha) != flip
"""
KNOBS = {
    "methods/mine.py": METHOD,
    "methods/lib/consts.py": "K = {own}\n",
    "methods/lib2/__init__.py": "J = {own}\n",
    "methods/extra.py": "E = {own}\n",
    "prior.txt": "{own}\n",
}
TABLES = "results/summary.csv", "results/run.json"


def config(samples=40, seed=1, replicates=2, flip=False, use="methods/mine.py:fit"):
    entry = {"use": use, "alphas": {"from": 0.9, "to": 0.05, "count": 30}, "options": {"flip": flip}}
    scenario = {"graph": {"family": "chain", "nodes": 12}, "samples": samples, "methods": ["mine"]}
    return {"seed": seed, "replicates": replicates, "methods": {"mine": entry}, "scenarios": {"s": scenario}}


def turn(folder, knob, value):
    """Keeps the file's size and time, so that only its content tells."""
    file = folder / knob
    file.parent.mkdir(exist_ok=True)
    file.write_text(KNOBS[knob].format(own=f"{value:.2f}"))
    os.utime(file, (1e9, 1e9))


def new_study(folder):
    make_study(folder, config())
    for knob in KNOBS.keys() - {"methods/extra.py"}:
        turn(folder, knob, 1)
    (folder / "methods/lib/core.py").write_text("from lib.consts import K\n\ndef scale():\n    return K\n")
    (folder / "methods/lib2/sub.py").touch()
    return folder


def results(folder):
    snakemake(folder, *TABLES)
    summary = pd.read_csv(folder / TABLES[0]).drop(columns=COSTS)
    return summary.to_csv(), (folder / "results/curves.csv").read_text(), (folder / TABLES[1]).read_text()


def fresh_results(folder):
    shutil.rmtree(fresh := folder.with_name("fresh"), ignore_errors=True)
    return results(shutil.copytree(folder, fresh, ignore=shutil.ignore_patterns("results", ".snakemake")))


def start(folder):
    return subprocess.Popen(snakemake_command(*TABLES), cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = new_study(tmp_path_factory.mktemp("stale") / "study")
    return folder, results(folder)


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "study")


@pytest.mark.parametrize("seed", range(int(os.environ.get("SPACEJAM_TEST_SEEDS", 2))))
@pytest.mark.battery
def test_any_history_ends_in_the_tables_of_a_fresh_study(study, seed):
    rng, settings = random.Random(seed), {}
    for _ in range(3):
        for action in rng.choices(["config", "code", "code", "forget", "kill", "orphan", "lose"], k=4):
            if action == "config":
                key = rng.choice(["samples", "seed", "replicates", "flip"])
                settings[key] = rng.choice({"samples": [40, 60], "flip": [True, False]}.get(key, [1, 2, 3]))
                make_study(study, config(**settings), methods=False)
            elif action == "code":
                turn(study, rng.choice(sorted(KNOBS)), rng.uniform(0.6, 1.5))
            elif action == "forget":
                shutil.rmtree(study / ".snakemake", ignore_errors=True)
            elif action == "lose":
                shutil.rmtree(study / "results" / rng.choice(["data", "fits", "scores"]), ignore_errors=True)
            else:
                run = start(study)
                time.sleep(rng.uniform(1, 5))
                (os.killpg if action == "kill" else os.kill)(run.pid, signal.SIGKILL)
                run.wait()
        assert results(study) == fresh_results(study)


@pytest.mark.parametrize("knob", KNOBS)
def test_whatever_a_method_loads_or_reads_counts(study, knob, monkeypatch):
    monkeypatch.chdir(study)
    job = settings_of(config(), "results/fits/s/mine/0-1.npz")
    receipt = receipts.read_receipt(receipts.receipt_path("results", "fit/s/mine/0-1"))
    assert receipt.change(job) is None
    turn(study, knob, 1.25)
    assert receipt.change(job) == knob


def test_a_wrapped_built_in_and_the_libraries_count(tmp_path, monkeypatch):
    monkeypatch.chdir(make_study(tmp_path, settings := config(use="wrap.py:fit")))
    (tmp_path / "wrap.py").write_text(
        "from spacejam import fit_path\n\n"
        "def fit(X, alphas, flip):\n    return fit_path(X, 'aracne', alphas).estimates\n"
    )
    snakemake(tmp_path, "results/fits/s/mine/0-1.npz")
    job = settings_of(settings, "results/fits/s/mine/0-1.npz")
    receipt = receipts.read_receipt(receipts.receipt_path("results", "fit/s/mine/0-1"))
    assert "<spacejam>/methods/aracne.py" in receipt.sources and "<spacejam>/methods/space.py" not in receipt.sources
    assert receipt.change(job) is None
    monkeypatch.setitem(fingerprints.libraries(), "numpy", fingerprints.Library("9.0", frozenset()))
    assert receipt.change(job) == "numpy"


def test_a_commands_scripts_count(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "m/run.R": 'source("m/a b.R")',
        "m/a b.R": "source('c.R')",
        "c.R": "",
        "m/run.py": "from lib import consts",
        "m/lib/__init__.py": "",
        "m/lib/consts.py": "",
        "m/other.R": "for (file in list.files('parts')) source(file); read.csv('prior.csv')",  # R may build its name
        "parts/inner/d.R": "",
        "prior.csv": "",
    }
    for name, text in (files | {"m/other.py": "", "unnamed/e.R": "", "unnamed.csv": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert scripts.command_files(["nowhere", "--file=m/run.R", "m/run.py"]) == {str(tmp_path / f) for f in files}


def test_copied_results_follow_the_config(study):
    shutil.rmtree(study / ".snakemake")
    make_study(study, config(samples=400), methods=False)
    for file in (study / "results").rglob("*"):
        os.utime(file, (time.time() + 1e4,) * 2)  # from a machine whose clock is ahead
    record = json.loads(results(study)[2])
    assert pd.read_csv(study / TABLES[0])["samples"].tolist() == record["config"]["scenarios"]["s"]["samples"] == [400]


def test_a_failure_is_tried_again(study, finished, monkeypatch):
    source = study / "methods/mine.py"
    source.write_text(source.read_text().replace("    factor =", "    os.environ['LICENCE']\n    factor ="))
    done = snakemake(study, *TABLES, check=False)
    closing = done.stderr
    assert done.returncode == 1 and "error: no fit succeeded" in closing and "Traceback" not in closing
    assert "failed on 2 of 2" in closing and "results/logs/fit/s/mine/0-1.log" in closing
    monkeypatch.setenv("LICENCE", "1")
    assert results(study) == finished[1]


def test_nothing_to_do_repeats_a_standing_warning(study):
    turn(study, "prior.txt", 0.01)
    snakemake(study, *TABLES)
    again = snakemake(study, *TABLES).stderr
    assert "Nothing to be done" in again and "WARNING: mine in s: its grid stops short" in again


def test_an_orphan_cannot_overwrite_the_next_run(study):
    turn(study, "prior.txt", 1.1)
    (study / "../hold").touch()
    run = start(study)
    wait_for(lambda: (study / "../held").exists() and (study / "../held").read_text())
    orphan = psutil.Process(int((study / "../held").read_text()))
    assert "another run is writing" in snakemake(study, check=False).stderr
    run.kill()
    run.wait()
    make_study(study, config(flip=True), methods=False)
    after = results(study)
    (study / "../hold").unlink()
    wait_for(lambda: not orphan.is_running() or orphan.status() == "zombie")
    assert "Nothing to be done" in snakemake(study, *TABLES).stderr and after == fresh_results(study)


def test_an_edit_during_a_run_is_noticed(study):
    turn(study, "prior.txt", 1.1)
    (study / "../hold").touch()
    run = subprocess.Popen(snakemake_command(*TABLES), cwd=study, stderr=subprocess.PIPE, text=True)
    wait_for((study / "../held").exists)
    turn(study, "methods/lib/consts.py", 0.7)
    (study / "../hold").unlink()
    assert "methods/lib/consts.py changed during the run" in run.communicate()[1]
    assert results(study) == fresh_results(study)
