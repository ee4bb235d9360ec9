import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import yaml

from spacejam.simulate import draw_graph, moralize, sample_dag
from spacejam.study import load_results
from spacejam.study.config.loading import parse_config
from spacejam.study.control.running import job_function
from spacejam.study.plan import SCENARIO_TABLES, Plan
from spacejam.study.run import worker
from spacejam.study.run.adapters import build_method

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
REPORTED = ROOT / "tests/reported"
TEMPLATE = ROOT / "workflow/template"
SACHS_ARCHIVE = ROOT.parent / "shared/sachs"

needs_archive = pytest.mark.skipif(
    not SACHS_ARCHIVE.is_dir(), reason="the 14 Sachs conditions are not beside the checkout"
)
needs_dagma = pytest.mark.skipif(not find_spec("dagma"), reason="needs the extra dagma, which brings PyTorch")
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@cache
def needs_r(package):
    found = (
        shutil.which("Rscript")
        and not subprocess.run(["Rscript", "-e", f"library({package})"], capture_output=True).returncode
    )
    return pytest.mark.skipif(not found, reason=f"needs R with the package {package}")


def reference_data(name):
    return np.loadtxt(REFERENCE / f"{name}.csv", delimiter=",", skiprows=1)


def simulated(n=80, d=8, seed=0, equations="cubic"):
    """Data and their moral graph."""
    rng = np.random.default_rng(seed)
    dag = draw_graph("random_dag", d, rng)
    return sample_dag(dag, d, n, rng, equations), as_set(moralize(dag))


def as_set(edges):
    return set(map(tuple, np.asarray(edges).tolist()))


def weight_matrix(path, i=0):
    matrix = np.zeros((len(path.names),) * 2)
    matrix[*path.edges(i).T] = path.weights(i)
    return matrix


def spacejam(*arguments, cwd=None, **more):
    command = [sys.executable, "-m", "spacejam", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **more)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def make_study(folder, config, methods=True):
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "Snakefile", folder)
    shutil.copytree(ROOT / "workflow/profiles", folder / "profiles", dirs_exist_ok=True)
    if methods:
        shutil.copytree(ROOT / "tests/stored/format_1/study/methods", folder / "methods", dirs_exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return folder


def snakemake_command(*arguments, cores=2):
    return [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]


def snakemake(folder, *arguments, cores=2, check=True):
    done = subprocess.run(snakemake_command(*arguments, cores=cores), cwd=folder, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stderr
    return done


class InlineWorker:
    """A Worker that runs its method in this process, which spares a test the second that a new one takes to start."""

    def __init__(self, entry, truth=None, shuffle=False):
        self.method, self.options = build_method(entry, truth, shuffle)
        self.loaded = worker.Outcome({"directed": self.method.directed, "returns": self.method.returns})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def start(self):
        pass

    def restart(self):
        pass

    def run(self, task, *arguments, patience=1):
        return worker._attempt(task, self.method, self.options, *arguments)


def without_snakemake(settings):
    """Run the jobs behind a study's tables, one after another in the current folder, and return the tables."""
    plan = Plan(parse_config({"sachs": None} | settings))
    rules = {"authors": "author", "data": "simulate", "grids": "pilot", "held_out": "tune", "fits": "fit"}

    def make(name, outputs):
        job = plan.job(name)
        for file in job.inputs:
            if Path(file).exists():
                continue
            _, folder, *parts = Path(file).with_suffix("").parts
            if folder == "scores":
                names = ["scores.npz", *(f"{table}.csv" for table in SCENARIO_TABLES)]
                make(f"score/{parts[0]}", [f"results/scores/{parts[0]}/{name}" for name in names])
            else:
                make("/".join([rules[folder], *parts]), [file])
        job_function(job.runs)(job, outputs)

    with (
        patch("spacejam.study.run.batches.Worker", InlineWorker),
        patch("spacejam.study.run.grids.Worker", InlineWorker),
        patch("spacejam.study.run.held_out.Worker", InlineWorker),
    ):
        make("tables", [f"results/{name}.csv" for name in SCENARIO_TABLES])
    make("ranking", [f"results/{name}" for name in "ranking.md ranking.tex ranking.rst table.md table.tex".split()])
    make("record", [f"results/{name}" for name in ("run.json", "design.md", "design.tex")])
    return load_results(".")
