"""What the benchmarks share. The machine may be noisy, so every claim is a ratio within one run."""

import ctypes
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.simulate import draw_graph, sample_dag

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "results/benchmarks"
PR_SET_CHILD_SUBREAPER = 36


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turns(rounds: int, *works: Callable[[], object]) -> list[float]:
    """Median seconds of each, run alternately so that a slow spell hits all alike."""
    return np.median([[seconds(work) for work in works] for _ in range(rounds)], axis=0).tolist()


def simulated(n: int, d: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return sample_dag(draw_graph("random_dag", d, rng), d, n, rng)


def reference(name: str) -> np.ndarray | None:
    for folder in (ROOT / "tests/reference", ROOT.parent / "shared/reference"):
        if (file := folder / f"{name}.csv").exists():
            return np.loadtxt(file, delimiter=",", skiprows=1)
    return None


def say(work: str, result: str) -> None:
    print(f"| {work} | {result} |", flush=True)


def source_at(commit: str) -> Path:
    """Return a folder with that commit's files."""
    home = OUTPUT / commit
    if not (home / "Snakefile").exists():
        home.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", home], input=archive.stdout, check=True)
    return home


def cpu_seconds(command: list[str], **keywords: Any) -> float:
    """Run a command, and return its CPU time with that of all that it starts, on Linux."""
    return float(subprocess.check_output([sys.executable, __file__, *command], **keywords))


def _adopt_and_time(command: list[str]) -> float:
    """Nobody waits for a fork server or for a worker that is killed, so their time is counted only if we adopt them."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    with suppress(ChildProcessError):
        while True:
            os.wait()
    return os.times().children_user + os.times().children_system


if __name__ == "__main__":
    print(_adopt_and_time(sys.argv[1:]))
