"""A study from Python, and what a change reruns."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import COSTS, ROOT, TEMPLATE, make_study, snakemake_command

from spacejam import InputError
from spacejam.study import load_results, run_study

CONFIG = {
    "replicates": 2,
    "methods": {
        "mine": {"use": "mine.py:fit", "returns": "scores", "label": "<i>$mine$ {{ 1 + 1 }}"},
        "aracne": {"alphas": [0.3, 0.1, 0.001]},
    },
    "scenarios": {
        "s": {"graph": {"family": "chain", "nodes": 8}, "samples": 40, "methods": ["mine", "aracne", "random"]}
    },
}


def stamps(folder):
    files = [file for part in ("data", "fits") for file in (folder / "results" / part).rglob("*.npz")]
    return {file.relative_to(folder / "results").as_posix(): file.stat().st_mtime_ns for file in files}


def with_method(folder):
    folder.mkdir(exist_ok=True)
    shutil.copy(TEMPLATE / "methods/mine.py", folder)
    return folder


@pytest.mark.slow
def test_two_runs_in_one_process_fit_only_the_new_replicates(tmp_path, capsys):
    folder = with_method(tmp_path / "study")
    first = run_study(folder, CONFIG, cores=2)
    assert "jobs done" in capsys.readouterr().err and len(first.replicates) == 6
    assert r"\<i\>\$mine\$" in (folder / "results/ranking.md").read_text()
    before = stamps(folder)
    second = run_study(folder, CONFIG | {"replicates": 3}, cores=2)
    after = stamps(folder)
    assert before.items() <= after.items() and {name.rpartition("/")[2] for name in after.keys() - before.keys()} == {
        "2-2.npz"
    }
    fresh = run_study(with_method(tmp_path / "fresh"), CONFIG | {"replicates": 3}, cores=2)
    for table in ("summary", "curves", "replicates"):
        ours, theirs = (getattr(one, table).drop(columns=COSTS, errors="ignore") for one in (second, fresh))
        pd.testing.assert_frame_equal(ours, theirs)
    assert load_results(folder).summary.equals(second.summary)


@pytest.mark.slow
def test_in_a_notebook(tmp_path):
    import nbclient
    import nbformat

    broken = CONFIG | {"methods": CONFIG["methods"] | {"mine": {"use": "mine.py:fitt", "returns": "scores"}}}
    cells = [
        "from spacejam.study import run_study",
        f"try:\n    run_study('.', {broken!r})\nexcept ValueError as error:\n    print(error)",
        f"run_study('.', {CONFIG!r}, cores=2)",
        f"len(run_study('.', {CONFIG!r}).summary)",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(book, resources={"metadata": {"path": with_method(tmp_path)}}).execute()
    refused, first, second = (str(cell.outputs) for cell in book.cells[1:])
    assert "the study failed" in refused and "Did you mean" in refused
    assert "jobs done" in first and "3 methods in 1 scenarios" in first and "Nothing to be done" in second


@pytest.mark.slow
def test_adding_or_editing_a_built_in_reruns_only_that_method(tmp_path, monkeypatch):
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("*.nb?"))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))
    folder = with_method(make_study(tmp_path / "study", CONFIG, methods=False))
    methods = tmp_path / "src/spacejam/methods"

    def redone():
        before = stamps(folder)
        subprocess.run(snakemake_command("results/summary.csv"), cwd=folder, check=True, capture_output=True)
        return [name for name, stamp in stamps(folder).items() if before.get(name) != stamp]

    assert len(redone()) == 4
    shutil.copy(methods / "peers/partial_correlation.py", methods / "novel.py")
    scenario = CONFIG["scenarios"]["s"] | {"methods": ["mine", "aracne", "random", "novel"]}
    make_study(folder, CONFIG | {"scenarios": {"s": scenario}}, methods=False)
    assert redone() == ["fits/s/novel/0-1.npz"]
    (methods / "aracne.py").write_text((methods / "aracne.py").read_text() + "# edited\n")
    assert redone() == ["fits/s/aracne/0-1.npz"]


@pytest.mark.parametrize("release", ["format_1", "release_0.2.0"])
def test_earlier_releases_results_load(release):
    results = load_results(ROOT / "tests/stored" / release / "study")
    means = results.replicates.groupby(["scenario", "method"], sort=False)[["auprc", "f1"]].mean()
    pd.testing.assert_frame_equal(means.reset_index(drop=True), results.summary[["auprc", "f1"]], rtol=1e-4)


def test_bad_calls_are_named(tmp_path):
    with pytest.raises(InputError, match="run the study first"):
        load_results(tmp_path)
    with pytest.raises(InputError, match="Did you mean 'replicates'"):
        run_study(tmp_path, CONFIG | {"replicate": 3})
    with pytest.raises(InputError, match="put a function in a file"):
        run_study(tmp_path, {"methods": {"mine": {"use": sys.exit}}})
