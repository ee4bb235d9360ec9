import inspect
import os
import shutil
import subprocess
import sys
import time
import tracemalloc
from contextlib import chdir, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import yaml
from snakemake.api import SnakemakeApi
from snakemake.settings.enums import Quietness
from snakemake.settings.types import OutputSettings, ResourceSettings

from spacejam import InputError
from spacejam.simulate import draw_graph, moralize, sample_dag
from spacejam.study import WORKFLOW, load_results
from spacejam.study.config.loading import parse_config
from spacejam.study.control import staleness, supervisor
from spacejam.study.control.job import function_at, listed
from spacejam.study.run import worker

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
REPORTED = ROOT / "tests/reported"
TEMPLATE = ROOT / "workflow/template"
SACHS_ARCHIVE = ROOT.parent / "shared/sachs"
COSTS = ["cpu_seconds", "tuned_cpu_seconds", "peak_mb"]  # the columns that differ between runs

needs_archive = pytest.mark.skipif(
    not SACHS_ARCHIVE.is_dir(), reason="the 14 Sachs conditions are not beside the checkout"
)
needs_dagma = pytest.mark.skipif(not find_spec("dagma"), reason="needs the extra dagma, which brings PyTorch")
needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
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
    command = [sys.executable, "-P", "-m", "spacejam", *map(str, arguments)]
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
    return [sys.executable, "-P", "-m", "snakemake", *arguments, "--cores", str(cores)]


def snakemake(folder, *arguments, cores=2, check=True):
    done = subprocess.run(snakemake_command(*arguments, cores=cores), cwd=folder, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stderr
    return done


@contextmanager
def read_or_refused():
    """Allow a result or an InputError. The bounds are so wide that only a parser that runs away exceeds them."""
    start = time.process_time()
    tracemalloc.start()
    try:
        with suppress(InputError):
            yield
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 300e6 and time.process_time() - start < 60


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def snapshot(folder):
    """Return the time and content of each file in a folder, apart from Snakemake's own."""
    files = {file.relative_to(folder).as_posix(): file for file in folder.rglob("*") if file.is_file()}
    ours = {name: file for name, file in files.items() if not name.startswith(".snakemake/") or "spacejam-" in name}
    return {name: (file.stat().st_mtime_ns, file.read_bytes()) for name, file in ours.items() if name[-5:] != ".lock"}


def inline_start(self):
    self.state = worker.attempt(self.load)
    self.loaded = self.state if self.state.error else worker.Outcome(self.state.value.traits)


def inline_run(self, task, *arguments, patience=1):
    if not hasattr(self, "state"):
        self.start()
    return self.loaded if self.loaded.error else worker.attempt(task, *self.state.value.arguments, *arguments)


@contextmanager
def rules_of(settings):
    """Yield the workflow's `rules` for those settings, as Snakemake reads them in the current folder."""
    with (
        SnakemakeApi(OutputSettings(dryrun=True, quiet={Quietness.ALL}, enable_file_logging=False)) as api,
        patch.object(supervisor, "config_of_workflow", return_value=parse_config(settings)),
        patch.object(sys, "path", list(sys.path)),
    ):
        yield api.workflow(ResourceSettings(cores=1), snakefile=Path(WORKFLOW))._workflow.globals["rules"]


def job_making(rules, file):
    """Return the rule that makes a file, and the job's wildcards."""
    for rule in rules._rules.values():
        if rule.rule.is_producer(file):
            return rule, rule.rule.get_wildcards(file)
    raise KeyError(file)


def settings_of(settings, file):
    """Return the digest of all that the config decides of the job that makes a file."""
    with rules_of(settings) as rules:
        return staleness.settings_now(*job_making(rules, file))


def in_this_process(settings, *targets):
    """Run the rules behind the targets one after another, in the current folder and with no process of their own.

    An input that is there already is taken as it is.
    """

    def call(_, function, input, output, params, log, threads=1):
        function_at(function)(**input, **output, **params)

    def make(file):
        rule, wildcards = job_making(rules, file)
        inputs, params = staleness.inputs_and_params(rule, wildcards)
        for needed in listed(inputs.values()):
            if not Path(needed).exists():
                make(needed)
        outputs = staleness.named_files((name, staleness.filled(own, wildcards)) for name, own in rule.output.items())
        given = {"input": inputs, "output": outputs, "params": params}
        rule.rule.run_func(**dict.fromkeys(inspect.signature(rule.rule.run_func).parameters) | given)

    with (
        patch.object(supervisor.Supervisor, "isolated", call),
        patch.multiple(worker.Worker, start=inline_start, run=inline_run),
        rules_of(settings) as rules,
    ):
        for target in targets:
            make(target)


def without_snakemake(settings):
    """Run the rules behind a study's tables in this process, and return the tables."""
    in_this_process({"sachs": None} | settings, "results/summary.csv", "results/ranking.md", "results/run.json")
    return load_results(".")


def run_in(folder, code, settings):
    """Run a study in that folder, with the code as its mine.py, and return the tables."""
    with chdir(folder):
        Path("mine.py").write_text(code)
        found = without_snakemake(settings)
    found.folder = folder / "results"
    return found


def saved(page, selector):
    if os.environ.get(
        "SPACEJAM_FIREFOX"
    ):  # Playwright is told of none of its downloads, so the file is read as it is made
        page.evaluate(
            "() => { URL.createObjectURL = (blob) => { window.lastSaved = blob; return 'javascript:void 0'; } }"
        )
        page.click(selector)
        return page.evaluate("window.lastSaved.text()").removeprefix("\ufeff")
    with page.expect_download() as download:
        page.click(selector)
    return download.value.path().read_text(encoding="utf-8-sig")


def typeset(folder, *names):
    """Compile those files in a plain article, with the references if there are any. Fail if a line is too wide."""
    body = "".join(rf"\input{{{name}}}\clearpage" for name in names)
    has_references = "design" in names and "@" in (folder / "references.bib").read_text()
    body += r"\bibliographystyle{plain}\bibliography{references}" if has_references else ""
    (folder / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    for command in [latex, ["bibtex", "paper"], latex, latex] if has_references else [latex]:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout and "undefined" not in done.stdout, done.stdout
