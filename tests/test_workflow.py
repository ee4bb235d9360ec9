"""The real workflow on tiny configs."""

import copy
import json
import os
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
from helpers import make_study, snakemake, snakemake_command

CONFIG = {
    "replicates": 4,
    "batch_size": 2,
    "shuffle": True,
    "methods": {
        "forest": {"use": "random_forest", "options": {"trees": 10}, "alphas": [0.6, 0.3, 0.01]},
        "mine": {"use": "methods/mine.py:fit", "alphas": [0.9, 0.5, 0.01]},
    },
    "scenarios": {
        "tiny": {
            "graph": {"family": "chain", "nodes": 8},
            "equations": "linear",
            "samples": 200,
            "methods": ["spacejam", "forest"],
        }
    },
}
TABLES = "results/summary.csv"


def tables(folder):
    return (folder / "results/curves.csv").read_text(), pd.read_csv(folder / TABLES).drop(
        columns="cpu_seconds"
    ).to_csv()


def stamps(folder):
    files = [file for part in ("data", "grids", "fits") for file in (folder / "results" / part).rglob("*.*")]
    return {str(file.relative_to(folder / "results")): file.stat().st_mtime_ns for file in files}


def redone(folder):
    before = stamps(folder)
    snakemake(folder, TABLES)
    return {os.path.dirname(name) for name, stamp in stamps(folder).items() if before.get(name) != stamp}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("study") / "it's here", CONFIG)
    snakemake(folder)
    return folder


def test_outputs(finished):
    curves, summary = pd.read_csv(finished / "results/curves.csv"), pd.read_csv(finished / TABLES)
    ours = curves[curves["method"] == "spacejam"]
    assert len(ours) == 100 and (ours["replicates"] == 4).all() and ours["false_edges"].max() > 5
    assert ours[ours["false_edges"] < 1]["true_edges"].max() > 6  # so the shuffled columns were mapped back
    assert summary["failures"].tolist() == [0, 0] and summary["auprc"].min() > 0.9
    record = json.loads((finished / "results/run.json").read_text())
    assert record["seed"] == 2013 and record["config"]["redraw"] is True and "numba" in record["versions"]
    assert len(list((finished / "figures/scenarios").glob("tiny_*.p??"))) == 4


def test_a_second_run_does_nothing(finished):
    assert "Nothing to be done" in snakemake(finished).stderr


def test_adding_or_editing_a_method_runs_only_that_method(finished, tmp_path):
    config = copy.deepcopy(CONFIG)
    config["scenarios"]["tiny"]["methods"].append("mine")
    folder = make_study(shutil.copytree(finished, tmp_path / "copy"), config)
    assert redone(folder) == {"fits/tiny/mine"}
    first = tables(folder)
    source = folder / "methods/mine.py"
    source.write_text(source.read_text().replace("> alpha", "> alpha / 2"))
    assert redone(folder) == {"fits/tiny/mine"} and tables(folder) != first


def test_cores_and_batch_size_change_no_result(finished, tmp_path):
    snakemake(make_study(tmp_path, CONFIG), TABLES, "--config", "batch_size=4", cores=1)
    assert tables(tmp_path) == tables(finished)


def test_a_killed_run_resumes_to_the_same_tables(finished, tmp_path):
    make_study(tmp_path, CONFIG)
    run = subprocess.Popen(snakemake_command(TABLES), cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL)
    while run.poll() is None and not list(tmp_path.glob("results/fits/*/*/[0-9]*.npz")):
        time.sleep(0.02)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / TABLES).exists()
    snakemake(tmp_path, TABLES)
    assert tables(tmp_path) == tables(finished)


def test_a_bad_config_stops_before_any_job(tmp_path):
    done = snakemake(make_study(tmp_path, CONFIG), "--config", "replicate=3", check=False)
    assert done.returncode and "Did you mean 'replicates'" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()
