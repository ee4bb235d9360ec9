"""What the benchmarks share. The machine may be noisy, so every claim is a ratio within one run."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from spacejam.simulate import draw_graph, sample_dag

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "results/benchmarks"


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
    """Run a command, and return its CPU time with that of all that it starts."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **keywords) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return usage.ru_utime + usage.ru_stime
