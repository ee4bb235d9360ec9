"""The real workflow on tiny configs."""

import contextlib
import copy
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
from helpers import COSTS, ROOT, job_making, make_study, rules_of, snakemake, snakemake_command, spacejam

from spacejam.study.config.yaml_text import read_yaml
from spacejam.study.control import job
from spacejam.study.control.staleness import inputs_and_params

pytestmark = pytest.mark.slow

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
    return (folder / "results/curves.csv").read_text(), pd.read_csv(folder / TABLES).drop(columns=COSTS).to_csv()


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
    assert summary["failures"].tolist() == [0, 0] and summary["average_precision"].min() > 0.8
    record = json.loads((finished / "results/run.json").read_text())
    assert record["seed"] == 2013 and record["config"]["redraw"] is True and "numba" in record["versions"]
    assert sorted(file.name for file in (finished / "figures").rglob("*")) == ["overview.pdf", "overview.png"]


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


def test_a_run_is_brief_and_ends_with_its_results(tmp_path):
    spacejam("init", tmp_path)
    done = snakemake(tmp_path)
    lines = (done.stdout + done.stderr).splitlines()
    summary = pd.read_csv(tmp_path / TABLES).set_index("method")
    assert len(lines) < 50 and lines[-2:] == ["Figures: figures/", "Open:    results/index.html"]
    count = re.search(r"true edges at (\d+) false", done.stderr)[1]
    ranked = [line.split() for line in lines if line.startswith("small ")]
    assert [words[3] for words in ranked] == summary.sort_values("average_precision", ascending=False).index.tolist()
    (mine,) = [words for words in ranked if words[3] == "mine"]
    assert mine[-2:] == [f"{summary.loc['mine', f'true_at_{count}']:.1f}", "0"]
    assert "rule record:" in snakemake(tmp_path, "--printshellcmds", "--forcerun", "record").stderr


def test_a_terminal_gets_one_bar(finished, tmp_path):
    pty = pytest.importorskip("pty")
    folder, (ours, theirs) = shutil.copytree(finished, tmp_path / "copy"), pty.openpty()
    (folder / "results/run.json").unlink()
    run = subprocess.Popen(snakemake_command(), cwd=folder, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    assert run.wait() == 0 and b"3/3" in shown and b"jobs done" not in shown and b"rule record" not in shown


def test_a_failed_run_names_its_log_and_leaves_no_old_table(finished, tmp_path):
    config = copy.deepcopy(CONFIG)
    config["scenarios"]["tiny"]["equations"] = "broken.py:wave"
    folder = make_study(shutil.copytree(finished, tmp_path / "copy"), config)
    (folder / "broken.py").write_text("def wave(x, rng):\n    return 1 / 0\n")
    done = snakemake(folder, check=False)
    assert done.returncode and "Traceback" not in done.stderr and len(done.stderr.splitlines()) < 30
    assert "ZeroDivisionError" in (folder / re.search(r"Read (\S+)", done.stderr)[1]).read_text()
    assert not (folder / TABLES).exists() and not list(folder.glob("figures/*/*.png"))
    assert (folder / "results/outdated/summary.csv").read_text() == (finished / TABLES).read_text()


def test_a_dry_run_of_another_config_costs_nothing(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "copy")
    assert "rule simulate" in snakemake(folder, "--dry-run", "--config", "seed=2").stdout
    shutil.rmtree(folder / ".snakemake")
    again = snakemake(folder).stderr
    assert "Nothing to be done" in again and "Tables:  results/summary.csv" in again


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_config_yaml_in_any_encoding(tmp_path, encoding):
    config = make_study(tmp_path, CONFIG | {"replicates": 1}) / "config.yaml"
    config.write_text(config.read_text() + "# d\xe9j\xe0 vu\n", encoding=encoding)
    assert "data/tiny/0-0.npz" in snakemake(tmp_path, "--dry-run").stdout


def test_a_large_option_and_a_hostile_label(tmp_path):
    label, mask = "</script><b>x", [[j < k < j + 3 for k in range(220)] for j in range(220)]
    entry = {"use": "neighborhood", "label": label, "options": {"mask": mask}, "alphas": [0.5, 0.01]}
    scenario = {"graph": {"family": "chain", "nodes": 220}, "samples": 30, "methods": ["masked"]}
    make_study(tmp_path, {"replicates": 1, "methods": {"masked": entry}, "scenarios": {"wide": scenario}})
    snakemake(tmp_path)
    assert 100 < pd.read_csv(tmp_path / TABLES)["max_false_edges"][0] <= 218
    records = [file.read_text() for file in (tmp_path / ".snakemake/metadata").rglob("*") if file.is_file()]
    assert records and not any("</script>" in record for record in records)  # the report shows these as they are


def test_init_writes_the_papers_study(tmp_path):
    spacejam("init", "--paper", tmp_path)
    assert (tmp_path / "config.yaml").read_text() == (ROOT / "config.yaml").read_text()
    assert "figures/fig2_undirected.pdf" in snakemake(tmp_path, "--dry-run").stdout


def test_a_receipt_is_judged_by_the_inputs_that_snakemake_gives_the_job(tmp_path, monkeypatch):
    spacejam("init", "--paper", tmp_path)
    listed = snakemake(tmp_path, "--dry-run", "--config", "leaderboard=true").stdout
    jobs = re.findall(r"input: (.*)\n +output: ([^,\n]*).*\n +log: results/logs/(.*)\.log", listed)
    assert len({name.partition("/")[0] for *_, name in jobs}) == 12
    monkeypatch.chdir(tmp_path)
    with rules_of(read_yaml("config.yaml") | {"leaderboard": True}) as rules:
        for inputs, output, name in jobs:
            ours, _ = inputs_and_params(*job_making(rules, output))
            *theirs, stale = inputs.split(", ")
            assert theirs == job.listed(ours.values()) and stale.endswith("receipt_does_not_hold"), name
