"""What a run watches, locks and says, without starting Snakemake."""

import errno
import fcntl
import logging
import multiprocessing
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import ROOT
from snakemake.settings.types import MaxJobsPerTimespan, SchedulingSettings

from spacejam import InputError
from spacejam.core.files import write_text
from spacejam.study.config.loading import load_config, parse_config
from spacejam.study.config.unused import unused_keys
from spacejam.study.control import locks
from spacejam.study.control.console import Console
from spacejam.study.control.supervisor import lift_default_rate_limit
from spacejam.study.control.tracing import Trace


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        (".hidden/prior.txt", True),
        ("study/results/prior.txt", True),
        ("study/figures/mask.png", True),
        ("study/.snakemake/spacejam-results.run", False),
        ("kernels/sweeps.py311.nbi", False),
        ("study/kernels/sweeps.py311.1.nbc", False),
        (".cache/matplotlib/fontlist-v390.json", False),
    ],
)
def test_which_files_count_as_read(tmp_path, monkeypatch, name, counts):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path / "study")
    (file := tmp_path / name).parent.mkdir(parents=True)
    file.touch()
    assert bool(Trace(opened={str(file)}).files_read()) == counts


def test_files_on_removable_and_memory_disks_count(monkeypatch):
    monkeypatch.setattr(Path, "is_file", lambda _: True)
    ours = {"/run/media/disk/prior.txt", "/dev/shm/prior.txt", "/usr/local/data/prior.txt"}
    assert Trace(opened=ours | {"/proc/self/maps", "/usr/share/zoneinfo/UTC"}).files_read() == ours


@pytest.mark.parametrize(
    ("keys", "unused"),
    [
        ({"strength": 0.5}, ["strength"]),
        ({"noise_df": 5}, ["noise_df"]),
        ({"noise": "student_t", "noise_df": 5, "convention": "package"}, []),
        ({"equations": "gaussian_field", "strength": 0.5, "noise": "uniform"}, ["noise"]),
        ({"graph": {"family": "chain", "nodes": 5, "directed": True}}, ["graph.directed"]),
    ],
)
def test_a_key_without_effect_gets_a_warning(keys, unused):
    scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 20, "methods": ["glasso"]} | keys
    warnings = unused_keys(parse_config({"scenarios": {"s": scenario}}))
    assert [warning.cause.split()[2] for warning in warnings] == [f"scenarios.s.{key}" for key in unused]


@pytest.mark.parametrize("name", ["config.yaml", "workflow/studies/suite_undirected.yaml"])
def test_our_own_configs_get_no_warning(name):
    assert unused_keys(load_config([ROOT / name])) == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "SLURM sbatch failed. The error message was 'Invalid account'.\n  sbatch call:\n sbatch -A x",
            "Invalid account",
        ),
        ("SLURM-job '7' failed, SLURM status is: 'TIMEOUT'. For further error details see the log.", "TIMEOUT"),
        (None, "killed for its memory"),
    ],
)
def test_a_clusters_reason_is_shown(message, shown, capsys):
    console = Console(SimpleNamespace())
    console.emit(logging.makeLogRecord({"event": "job_error", "log": ["fit.log", "slurm.log"], "rule_msg": message}))
    console.close_run([], failed=True)
    (failure,) = [line for line in capsys.readouterr().err.splitlines() if line.startswith("FAILED")]
    assert shown in failure and "sbatch -A" not in failure and ("memory" in failure) == (message is None)


@pytest.mark.parametrize("code", [None, errno.ENOLCK, errno.ENOSYS])
def test_a_live_run_keeps_out_a_second_and_a_killed_one_does_not(tmp_path, monkeypatch, code):
    """With an error code, the file system has no locks."""

    def refuse(*_):
        raise OSError(code, os.strerror(code))

    def hold(held):
        locks.claim("results")
        held.set()
        signal.pause()

    monkeypatch.chdir(tmp_path)
    if code:
        monkeypatch.setattr(fcntl, "flock", refuse)
    context = multiprocessing.get_context("fork")
    first = context.Process(target=hold, args=(held := context.Event(),), daemon=True)
    first.start()
    assert held.wait(60)
    with pytest.raises(InputError, match="another run is writing to results"):
        locks.claim("results")
    locks.claim("results/other")
    first.kill()
    first.join()
    locks.claim("results")


def test_a_job_knows_when_another_run_has_taken_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(locks.VARIABLE, "ours")
    for token, is_replaced in ("ours", False), ("theirs", True):
        write_text(token, locks.marker("results"))
        assert locks.is_replaced("results") == is_replaced


def test_only_the_default_rate_limit_is_lifted():
    default, own = (SchedulingSettings(max_jobs_per_timespan=MaxJobsPerTimespan(count, "1s")) for count in (100, 5))
    for settings in default, own:
        lift_default_rate_limit(SimpleNamespace(scheduling_settings=settings, local_exec=True))
    assert default.max_jobs_per_timespan is None and own.max_jobs_per_timespan.max_jobs == 5
