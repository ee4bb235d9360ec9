"""What a Snakemake user expects to work: a config file, a module, a rule of their own, and the usual flags."""

import json
import re
import shutil

import pandas as pd
import pytest
import yaml
from helpers import ROOT, make_study, snakemake, snapshot

pytestmark = pytest.mark.slow

LABEL = "</script><b>x"
CONFIG = {
    "replicates": 2,
    "methods": {"mine": {"use": "mine.py:fit", "returns": "scores", "label": LABEL, "options": {"power": 1}}},
    "scenarios": {"s": {"graph": {"family": "chain", "nodes": 6}, "samples": 30, "methods": ["mine"], "label": LABEL}},
}
METHOD = "import numpy as np\n\ndef fit(X, power):\n    return np.abs(np.corrcoef(X.T)) ** power\n"
OTHER = """\
replicates: 3
methods:
  mine: {options: {power: 1e-1}}
"""


def block(first_line):
    """Return the code that the manual shows under that line."""
    return re.search(rf"```py\n(# {first_line}\n.*?)```", (ROOT / "docs/snakemake.md").read_text(), re.DOTALL)[1]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("habits") / "study", CONFIG, methods=False)
    (folder / "mine.py").write_text(METHOD)
    (folder / "Snakefile").write_text(block("Snakefile"))
    (folder / "plot_scores.py").write_text(block("plot_scores.py"))
    snakemake(folder)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def test_a_rule_of_the_users_is_rerun_when_it_should_be(study):
    def is_redrawn():
        before = figure.stat().st_mtime_ns
        snakemake(study)
        return figure.stat().st_mtime_ns != before

    figure = study / "figures/scores.png"
    assert figure.stat().st_size > 5000 and not is_redrawn()
    (study / "mine.py").write_text(METHOD.replace("** power", "** -power"))
    assert is_redrawn()
    script = study / "plot_scores.py"
    script.write_text(script.read_text() + "# edited\n")
    assert is_redrawn()
    script.write_text("raise KeyError('no such column')\n")
    assert "no such column" in snakemake(study, check=False).stderr


def test_the_directive_configfile(study):
    (study / "other.yaml").write_text(OTHER)
    text = (study / "Snakefile").read_text()
    (study / "Snakefile").write_text(f'configfile: "other.yaml"\n{text}')
    snakemake(study, "results/run.json", "--config", "seed=5")
    config = json.loads((study / "results/run.json").read_text())["config"]
    assert (config["replicates"], config["seed"], config["methods"]["mine"]["options"]) == (3, 5, {"power": 0.1})
    (study / "Snakefile").write_text(f'{text}\nconfigfile: "other.yaml"\n')
    assert "put `configfile:` above" in snakemake(study, "-n", check=False).stderr


def test_the_study_as_a_module(finished, tmp_path):
    (tmp_path / "Snakefile").write_text(block("Snakefile of a larger workflow"))
    (tmp_path / "project.yaml").write_text(yaml.safe_dump({"genome": "hg38", "study": CONFIG | {"folder": "part"}}))
    (tmp_path / "mine.py").write_text(METHOD)
    done = snakemake(tmp_path, "--force-use-threads")
    assert "rule study_fit:" in done.stderr and "Tables:  results/part/summary.csv" in done.stderr
    assert (tmp_path / "results/part/curves.csv").read_text() == (finished / "results/curves.csv").read_text()
    assert "Nothing to be done" in snakemake(tmp_path).stderr
    (tmp_path / "mine.py").write_text(METHOD.replace("** power", "** -power"))
    snakemake(tmp_path, "results/part/fits/s/mine/0-1.npz")  # with no flag, Snakemake starts itself for each job
    assert (tmp_path / "results/part/outdated/summary.csv").exists()


def test_asking_about_a_study_changes_nothing(study):
    (study / "mine.py").write_text(METHOD + "# edited\n")
    before = snapshot(study)
    dry = snakemake(study, "-n").stdout
    assert re.findall(r"(?m)^rule (\w+):", dry)[:2] == ["fit", "score"] and "rule simulate" not in dry
    assert '"fit' in snakemake(study, "--dag").stdout
    summary = {line.split("\t")[0]: line for line in snakemake(study, "--summary").stdout.splitlines()}
    assert "update pending" in summary["results/fits/s/mine/0-1.npz"]
    assert "no update" in summary["results/data/s/0-1.npz"]
    assert "Would delete" in snakemake(study, "-n", "--delete-all-output").stdout
    assert snapshot(study) == before


def test_until_and_forcerun(study):
    def redone(*flags):
        before = snapshot(study)
        snakemake(study, *flags)
        changed = [name for name, own in snapshot(study).items() if before.get(name, own) != own]
        return {name.split("/")[1] for name in changed if name.endswith(".npz")}

    assert redone("--forcerun", "fit") == {"fits", "scores"}
    assert redone("--config", "seed=2", "--until", "simulate") == {"data"}
    assert not (study / "results/summary.csv").exists()


def test_the_report_keeps_labels_as_text(study):
    snakemake(study, "--report", "report.html")
    page = (study / "report.html").read_text()
    assert "summary.csv" in page and "overview" in page and LABEL not in page
    assert pd.read_csv(study / "results/summary.csv")["method"].tolist() == ["mine"]


def test_the_linter_finds_nothing(tmp_path):
    assert (
        "in a good condition"
        in snakemake(make_study(tmp_path, CONFIG | {"methods": {"mine": {"use": "glasso"}}}), "--lint").stderr
    )
