import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

from spacejam.simulate import draw_graph, moralize, sample_dag

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/reference"
TEMPLATE = ROOT / "workflow/template"
SACHS_ARCHIVE = ROOT.parent / "shared/sachs"

needs_archive = pytest.mark.skipif(
    not SACHS_ARCHIVE.is_dir(), reason="the 14 Sachs conditions are not beside the checkout"
)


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
        shutil.copytree(TEMPLATE / "methods", folder / "methods", dirs_exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return folder


def snakemake_command(*arguments, cores=2):
    return [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores)]


def snakemake(folder, *arguments, cores=2, check=True):
    done = subprocess.run(snakemake_command(*arguments, cores=cores), cwd=folder, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stderr
    return done
