"""What the benchmarks share. The machine may be noisy, so every claim is a ratio within one run."""

import time
from collections.abc import Callable
from pathlib import Path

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
