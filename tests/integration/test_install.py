"""The built wheel, away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
from helpers import ROOT, snakemake_command

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The unpacked wheel. Files stand where caches would go, which stops even root from writing them."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT],
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    for package in list((folder / "site").rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (folder / "tmp").mkdir()
    return folder


def environment(site, **more):
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "NUMBA_"))}
    return kept | {"PYTHONPATH": str(site / "site"), "HOME": os.devnull, "TMPDIR": str(site / "tmp")} | more


def test_jobs_compile_at_once_with_nowhere_of_their_own_to_write(site):
    code = "import spacejam as s, spacejam.datasets as d\n"
    code += "print(s.__file__, s.fit_path(d.load_sachs(), 'space', [0.1]).n_edges)"
    command = {"args": [sys.executable, "-c", code], "env": environment(site), "cwd": site, "text": True}
    jobs = [subprocess.Popen(stdout=subprocess.PIPE, **command) for _ in range(4)]
    (output,) = {job.communicate()[0] for job in jobs} | {subprocess.check_output(**command)}
    assert output.startswith(str(site)) and list(site.glob("tmp/spacejam-kernels-*/*/*.nbc"))


def test_a_new_study_runs_from_the_wheel(site, tmp_path):
    # Snakemake itself needs somewhere for its cache.
    settings = {"env": environment(site, XDG_CACHE_HOME=str(tmp_path / "cache")), "cwd": tmp_path, "check": True}
    subprocess.run([sys.executable, "-m", "spacejam", "init", "."], **settings)
    subprocess.run(snakemake_command("--config", "replicates=2", cores=8), **settings)
    summary = pd.read_csv(tmp_path / "results/summary.csv")
    assert len(summary) == 4 and not summary["failures"].any() and summary["average_precision"].min() > 0.3
    assert (tmp_path / "figures/overview.png").exists() and (tmp_path / "results/index.html").exists()


WATCHING = """
from helper import value
from spacejam.solvers.jit import lean_kernel, watching

@lean_kernel
@watching(value)
def outer():
    return value()

print(outer(), sum(outer.stats.cache_hits.values()))
"""


def test_a_kernel_is_compiled_again_when_its_helpers_file_changes(tmp_path):
    (tmp_path / "main.py").write_text(WATCHING)

    def run(value):
        helper = f"from spacejam.solvers.jit import lean_inline\n@lean_inline\ndef value(): return {value}"
        (tmp_path / "helper.py").write_text(helper)
        return subprocess.check_output([sys.executable, "-B", "main.py"], cwd=tmp_path, text=True).strip()

    assert [run(1), run(1), run(2)] == ["1 0", "1 1", "2 0"]
