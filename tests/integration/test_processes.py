"""However a run or a fit ends, nothing is left running and no scratch file stays."""

import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from helpers import make_study, snakemake, snakemake_command, snapshot, wait_for

pytestmark = pytest.mark.slow

CODE = """
import ctypes, multiprocessing, os, resource, subprocess, tempfile, time
import numpy as np

def hang():
    subprocess.Popen("sleep 600 &", shell=True)  # its parent ends at once
    multiprocessing.Process(target=time.sleep, args=(600,)).start()
    tempfile.mkstemp()
    open("../hanging", "w").write(str(os.getpid()))
    ctypes.PyDLL(None).sleep(600)  # as compiled code does, it lets no other thread run

def fit(X):
    hang()

def with_pool(X, fault):
    pool = multiprocessing.Pool(2)
    pool.map(abs, range(4))
    subprocess.Popen(["sleep", "600"])
    if X[0, 0] > X[1, 0]:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        eval(fault)
    return np.abs(np.corrcoef(X.T))
"""
SCENARIO = {"graph": {"family": "chain", "nodes": 5}, "samples": 20}


def study(tmp_path, methods, replicates=2):
    config = {"replicates": replicates, "methods": methods, "scenarios": {"s": SCENARIO | {"methods": list(methods)}}}
    folder = make_study(tmp_path / "study", config, methods=False)
    (folder / "mine.py").write_text(CODE)
    (folder / "on_import.py").write_text(CODE + "hang()\n")
    return folder


def processes_in(folder):
    found = psutil.process_iter(["cwd", "status", "cmdline"])
    return [one for one in found if one.info["cwd"] == str(folder) and one.info["status"] != psutil.STATUS_ZOMBIE]


def hanging_run(tmp_path, file="mine.py"):
    folder = study(tmp_path, {"mine": {"use": f"{file}:fit", "returns": "scores"}})
    (tmp_path / "tmp").mkdir()
    run = subprocess.Popen(
        snakemake_command(),
        cwd=folder,
        env=os.environ | {"TMPDIR": str(tmp_path / "tmp")},
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGHUP)],
    )
    wait_for(lambda: (tmp_path / "hanging").exists() and (tmp_path / "hanging").read_text())
    assert len(processes_in(folder)) > 5
    return folder, run


@pytest.mark.parametrize(
    ("file", "send", "number"),
    [
        ("mine.py", os.killpg, signal.SIGINT),  # Ctrl-C
        ("mine.py", os.kill, signal.SIGKILL),
        ("mine.py", os.killpg, signal.SIGKILL),
        ("mine.py", os.killpg, signal.SIGHUP),  # the terminal is closed
        ("on_import.py", os.killpg, signal.SIGINT),
        ("on_import.py", os.kill, signal.SIGKILL),
    ],
)
def test_ctrl_c_and_a_kill_leave_nothing(tmp_path, file, send, number):
    folder, run = hanging_run(tmp_path, file)
    send(run.pid, number)
    assert run.wait(60)
    wait_for(lambda: not processes_in(folder), 30)
    assert not list(tmp_path.glob("tmp/spacejam-*"))
    if (send, number) == (os.killpg, signal.SIGKILL):
        (folder / file).write_text(CODE.replace("    hang()", "    return np.abs(np.corrcoef(X.T))"))
        snakemake(folder, "results/summary.csv")
        assert {file.name for file in (folder / "results").rglob(".*")} == {".receipts"}


def test_a_live_run_is_safe_from_other_commands_and_a_killed_job_takes_its_worker(tmp_path):
    folder, run = hanging_run(tmp_path)
    fit = psutil.Process(int((tmp_path / "hanging").read_text()))
    before = snapshot(folder / "results/data"), (folder / ".snakemake/spacejam-results.run").read_text()
    assert "another run is writing" in snakemake(folder, "--delete-all-output", check=False).stderr
    assert "rule fit" in snakemake(folder, "-n").stdout
    assert before == (snapshot(folder / "results/data"), (folder / ".snakemake/spacejam-results.run").read_text())
    assert before[0] and fit.status() != psutil.STATUS_ZOMBIE
    fit.parent().parent().kill()
    assert run.wait(60) == 1
    wait_for(lambda: not processes_in(folder), 30)
    assert "SIGKILL" in (folder / "results/logs/fit/s/mine/0-1.log").read_text()


def test_a_fit_that_ends_badly_fails_alone_and_takes_its_children(tmp_path):
    faults = {"aborts": "os.abort()", "exits": "os._exit(0)", "hangs": "hang()", "fills": "np.ones(10**13)"}
    entry = {"use": "mine.py:with_pool", "returns": "scores", "timeout": 3}
    methods = {name: entry | {"options": {"fault": fault}} for name, fault in faults.items()}
    folder = study(tmp_path, methods | {"guest": methods["aborts"] | {"python": sys.executable}}, replicates=4)
    snakemake(folder, "results/summary.csv")
    errors = pd.read_csv(folder / "results/replicates.csv").pivot(index="replicate", columns="method", values="error")
    failed = errors.notna()
    assert (failed.nunique(axis=1) == 1).all() and (failed["aborts"].astype(int).diff() == -1).any(), errors
    messages = {
        "aborts": "SIGABRT",
        "exits": "status 0",
        "hangs": "timed out",
        "fills": "MemoryError",
        "guest": "abrupt",
    }
    assert all(errors[name].dropna().str.contains(message).all() for name, message in messages.items())
    wait_for(lambda: not processes_in(folder), 30)
