"""A user's code runs as a script's would, and a result depends only on its data set, its settings and its code."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import make_study, settings_of, snakemake, spacejam
from joblib.externals.loky import get_reusable_executor

from spacejam import fit_path
from spacejam.datasets import load_sachs
from spacejam.study.control import receipts

pytestmark = pytest.mark.slow

STATEFUL = """
import random, threading, time
import numpy as np
import memory

RNG = np.random.default_rng(0)

def drift(seen):
    seen.append(1)
    memory.CALLS.append(1)
    return len(seen) * len(memory.CALLS) + RNG.random() + np.random.rand() + random.random()

def fit(X, seen):
    return np.abs(np.corrcoef(X.T) + 0.2 * np.sin(drift(seen) * np.arange(X.shape[1])))

def draw(samples, rng, seen):
    import networkx as nx
    X = rng.normal(size=(samples, 6))
    X[:, 1:] += np.sin(drift(seen)) * X[:, :-1]
    return X, nx.path_graph(6)

def metric(truth, scores):
    return drift([])
"""
THREADED = "from stateful import *\nthreading.Thread(target=time.sleep, args=(600,), daemon=True).start()\n"
ENTRY = {"use": "stateful.py:fit", "returns": "scores", "options": {"seen": []}}
METHODS = {
    "plain": ENTRY,
    "threaded": ENTRY | {"use": "threaded.py:fit"},
    "guest": ENTRY | {"python": sys.executable},
    "threaded_guest": ENTRY | {"use": "threaded.py:fit", "python": sys.executable},
    "forest": {"use": "random_forest", "options": {"trees": 5}, "alphas": [0.5, 0.2]},
}
SCENARIO = {"generator": "stateful.py:draw", "options": {"seen": []}, "samples": 30, "methods": list(METHODS)}


def test_no_result_depends_on_the_batch_or_on_what_came_before(tmp_path):
    def replicates(name, *runs):
        config = {"methods": METHODS, "metrics": {"drift": "stateful.py:metric"}, "scenarios": {"s": SCENARIO}}
        folder = make_study(tmp_path / name, config, methods=False)
        for file, text in {"stateful.py": STATEFUL, "threaded.py": THREADED, "memory.py": "CALLS = []"}.items():
            (folder / file).write_text(text)
        for settings in runs:
            snakemake(folder, "results/summary.csv", "--config", *settings.split())
        return pd.read_csv(folder / "results/replicates.csv").drop(columns=["cpu_seconds", "peak_mb"])

    whole = replicates("whole", "replicates=4")
    pd.testing.assert_frame_equal(whole, replicates("grown", "replicates=1", "replicates=4 batch_size=2"))
    assert whole["error"].isna().all() and whole["drift"].between(1, 4).all() and whole["drift"].nunique() > 4
    scores = whole.pivot(index="replicate", columns="method", values="average_precision")
    assert scores["plain"].equals(scores["threaded"]) and scores["guest"].equals(scores["threaded_guest"])


PARALLEL = """
import glob, multiprocessing, os, subprocess, sys
import joblib
import numpy as np

def late(name):
    return __import__(name).K

def scores(X, power):
    return np.abs(np.corrcoef(X.T)) ** float(power)

def by_joblib(X):
    return scores(X, joblib.Parallel(2)(joblib.delayed(late)("for_joblib") for _ in range(2))[0])

def by_pool(X, how):
    multiprocessing.set_start_method(how)
    with multiprocessing.Pool(2) as pool:
        return scores(X, pool.apply(late, ["for_" + how]))

def by_python(X):
    return scores(X, subprocess.check_output([sys.executable, "tools/" + "run.py"]))

def by_shell(X):
    return scores(X, os.popen("sh shell/run.sh").read())

def by_files(X):
    with open("both_ways.txt", "r+") as stream:
        return scores(X, float(stream.read()) * len(glob.glob("priors/*.txt")) * np.memmap("mapped.bin", "u1")[0] / 49)
"""
FILES = {
    "methods/parallel.py": PARALLEL,
    "methods/statistics.py": PARALLEL,  # its name is taken by one of Python's modules
    **{f"methods/for_{how}.py": "K = 1\n" for how in ("joblib", "fork", "spawn")},
    "tools/run.py": "print(__import__('in' + 'ner').K * float(open('hid' + 'den.txt').read()))\n",
    "tools/inner.py": "K = 1\n",
    "hidden.txt": "1\n",
    "shell/run.sh": "part=part; . shell/$part.sh\n",
    "shell/part.sh": "echo 1\n",
    "both_ways.txt": "1\n",
    "mapped.bin": "1",
    "priors/a.txt": "",
    "utils.py": "K = 1\n",
    **{f"{who}/utils.py": f"K = {value}\n" for who, value in (("alice", 2), ("bob", 3))},
    **{f"{who}/own.py": "import utils\n\ndef metric():\n    return utils.K\n" for who in ("alice", "bob")},
    "alice/method.py": "import numpy, utils\n\ndef fit(X):\n    assert utils.K == 2\n    return numpy.abs(X.T @ X)\n",
}
ENTRIES = {
    **{name: {"use": f"methods/parallel.py:by_{name}"} for name in ("joblib", "python", "shell", "files")},
    **{how: {"use": "methods/parallel.py:by_pool", "options": {"how": how}} for how in ("fork", "spawn")},
    "alias": {"use": "methods/statistics.py:by_joblib"},
    "guest": {"use": "methods/parallel.py:by_pool", "options": {"how": "spawn"}, "python": sys.executable},
    "alice": {"use": "alice/method.py:fit"},
}
CONFIG = {
    "replicates": 2,
    "methods": {name: entry | {"returns": "scores"} for name, entry in ENTRIES.items()},
    "metrics": {f"by_{who}": f"{who}/own.py:metric" for who in ("alice", "bob")},
    "scenarios": {"s": {"graph": {"family": "chain", "nodes": 6}, "samples": 30, "methods": list(ENTRIES)}},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("parallel"), CONFIG, methods=False)
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / ".printed").write_text(snakemake(folder, "results/summary.csv", "results/run.json").stderr)
    return folder


def test_a_method_may_start_processes_as_any_script_would(finished):
    summary = pd.read_csv(finished / "results/summary.csv")
    assert summary["failures"].sum() == 0, summary.get("warning")
    assert summary["average_precision"][:-1].nunique() == 1
    assert "changed during" not in (printed := (finished / ".printed").read_text()) and "leaked" not in printed


def test_each_file_gets_the_helper_beside_it(finished):
    summary = pd.read_csv(finished / "results/summary.csv")
    assert (summary["by_alice"] == 2).all() and (summary["by_bob"] == 3).all()
    assert "keeps the contract" in spacejam("check", "alice", cwd=finished).stdout
    assert "gave values" in spacejam("replay", "s", "alice", 0, cwd=finished).stdout


@pytest.mark.parametrize(
    ("file", "rerun"),
    [
        ("methods/for_joblib.py", {"joblib", "alias"}),
        ("methods/for_fork.py", {"fork"}),
        ("methods/for_spawn.py", {"spawn", "guest"}),
        ("tools/run.py", {"python"}),
        ("tools/inner.py", {"python"}),
        ("hidden.txt", {"python"}),
        ("shell/part.sh", {"shell"}),
        ("both_ways.txt", {"files"}),
        ("mapped.bin", {"files"}),
        ("priors/new.txt", {"files"}),
        ("notes.txt", set()),
    ],
)
def test_an_edit_to_what_its_processes_run_reruns_that_method_alone(finished, tmp_path, monkeypatch, file, rerun):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "copy"))
    with open(file, "a") as stream:
        stream.write("\n")
    stored = {name: receipts.read_receipt(receipts.receipt_path("results", f"fit/s/{name}/0-1")) for name in ENTRIES}
    assert {name for name, receipt in stored.items() if receipt.change(receipt.settings)} == rerun
    assert stored["files"].settings == settings_of(CONFIG, "results/fits/s/files/0-1.npz")


def test_the_archive_has_what_its_processes_ran(finished, tmp_path):
    spacejam("archive", tmp_path / "study.zip", cwd=finished)
    shutil.unpack_archive(tmp_path / "study.zip", tmp_path)
    code = [name for name in FILES if name.startswith(("methods/", "tools/", "shell/"))]
    assert [name for name in code if not (tmp_path / "study" / name).exists()] == []


def test_two_files_in_one_program_get_their_own_helpers_and_joblib_works(finished, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    from spacejam.core.contract.addresses import load_object

    assert [load_object(f"{finished}/{who}/own.py:metric")() for who in ("alice", "bob", "alice")] == [2, 3, 2]
    wrapper = Path(finished, "methods/wrapper.py")
    wrapper.write_text(PARALLEL + "\ndef fit(X, alphas):\n    return [by_joblib(X) > alpha for alpha in alphas]\n")
    get_reusable_executor().shutdown()  # workers that an earlier test started have an earlier sys.path
    assert fit_path(load_sachs(), f"{wrapper}:fit", [0.5]).n_edges[0] > 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("raise SystemExit('no licence')", "g.py:draw could not draw a data set: SystemExit: no licence"),
        ("os.chdir('..')", ""),
    ],
)
def test_a_generator_that_exits_or_moves(tmp_path, line, message):
    scenario = {"generator": "g.py:draw", "samples": 20, "methods": ["correlation"]}
    folder = make_study(tmp_path / "study", {"replicates": 2, "scenarios": {"s": scenario}}, methods=False)
    head = "import os, networkx\n\ndef draw(samples, rng):\n"
    (folder / "g.py").write_text(
        f"{head}    {line}\n    return rng.normal(size=(samples, 4)), networkx.path_graph(4)\n"
    )
    done = snakemake(folder, "results/data/s/0-1.npz", check=False)
    assert message in done.stderr and bool(done.returncode) == bool(message)
    assert (folder / "results/data/s/0-1.npz").exists() != bool(message) and list(tmp_path.iterdir()) == [folder]


def test_a_file_with_the_name_of_one_of_pythons_modules_hides_nothing(tmp_path):
    scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 30, "methods": ["mine", "aracne"]}
    methods = {"mine": {"use": "random.py:fit", "returns": "scores"}}
    make_study(tmp_path, {"replicates": 2, "methods": methods, "scenarios": {"s": scenario}}, methods=False)
    for name in ("statistics", "csv", "numba", "secrets"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / "random.py").write_text("import random\n\ndef fit(X):\n    return abs(X.T @ X) * random.random()\n")
    snakemake(tmp_path, "results/summary.csv")
    assert pd.read_csv(tmp_path / "results/summary.csv")["replicates"].tolist() == [2, 2]


THREADS = """
import os, numba, numpy as np, threadpoolctl

def fit(X, expected):
    pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    assert {*pools, numba.get_num_threads(), int(os.environ["OMP_NUM_THREADS"])} == {expected}, pools
    return np.abs(X.T @ X)
"""


def test_a_method_gets_the_threads_that_it_asks_for(tmp_path):
    methods = {f"m{k}": ENTRY | {"use": "m.py:fit", "options": {"expected": k}, "threads": k} for k in (1, 2)}
    scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 30, "methods": list(methods)}
    make_study(tmp_path, {"replicates": 2, "methods": methods, "scenarios": {"s": scenario}}, methods=False)
    (tmp_path / "m.py").write_text(THREADS)
    snakemake(tmp_path, "results/summary.csv")
    assert pd.read_csv(tmp_path / "results/summary.csv")["replicates"].tolist() == [2, 2]
