"""Many variables, many rows, and how time and memory grow. Peak memory is taken in a fresh process."""

import multiprocessing
import resource
import tracemalloc
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from timing import OUTPUT, in_turns, say, seconds, simulated

from spacejam import fit_path
from spacejam.core.data.basis import Expansion
from spacejam.fitting.paths import descend
from spacejam.methods import find_method
from spacejam.methods._shared.additive import MAX_SWEEPS
from spacejam.solvers.group_lasso import GroupLasso


def apart(function: Callable[..., Any], *args: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, args)


def grid_to_d_edges(n: int, d: int) -> np.ndarray:
    """20 alphas from the empty graph to about d edges."""
    seen = []
    for estimate in descend(find_method("spacejam"), simulated(n, d), {}, 0):
        seen.append((len(estimate.edges), estimate.alpha))
        if seen[-1][0] >= d:
            break
    return np.geomspace(seen[0][1], np.interp(d, *zip(*seen, strict=True)), 20)


def measure(n: int, d: int, alphas: np.ndarray, threads: int = 1) -> dict[str, float]:
    X = simulated(n, d)
    fit_path(X[:50, :5])
    with threadpool_limits(threads):
        paths = []
        elapsed = seconds(lambda: paths.append(fit_path(X, alphas=alphas)))
    edges = paths[0].edges(-1)
    assert paths[0].converged.all()
    return {
        "seconds": elapsed,
        "edges": len(edges),
        "graph": zlib.crc32(edges.tobytes()),
        "gigabytes": peak_gigabytes(),
    }


def peak_gigabytes() -> float:
    try:  # on Linux, getrusage would include what the parent held
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e9
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def dense_product(n: int, d: int) -> float:
    X = simulated(n, d)
    psi, z = Expansion(X, "cubic").design(X)
    out = np.empty((3 * d, 1000))
    return sum(
        seconds(lambda j=j: np.matmul(psi.reshape(-1, n), z[j : j + 1000].T, out=out)) for j in range(0, d, 1000)
    )


def wide(n: int = 200, d: int = 20_000) -> dict[str, float]:
    with threadpool_limits(2):
        alphas = grid_to_d_edges(n, d)
    product = apart(dense_product, n, d)
    turns = [[apart(measure, n, d, alphas, threads) for threads in (1, 2)] for _ in range(3)]
    turns.sort(key=lambda turn: turn[0]["seconds"] / turn[1]["seconds"])
    ratios = ", ".join(f"{one['seconds'] / two['seconds']:.2f}" for one, two in turns)
    one, two = turns[1]
    say(
        f"d = {d:,}, n = {n}, 20 alphas to {one['edges']:,} edges",
        f"{one['seconds'] / 60:.2f} minutes; {one['gigabytes']:.2f} GB; "
        f"{one['seconds'] / 20 / product:.2f} dense products ({product:.1f} s each) per alpha",
    )
    same = "the same graph" if one["graph"] == two["graph"] else "A DIFFERENT GRAPH"
    say(
        "The same on two threads",
        f"{ratios} times one thread in three turns; {two['gigabytes']:.2f} GB; {same}",
    )
    return one


def tall() -> None:
    few, X, alphas = simulated(10_000, 30), simulated(1_000_000, 30), np.geomspace(1.3, 0.05, 100)
    fit_path(X[:50, :5])
    whole = seconds(lambda: fit_path(X, alphas=alphas))
    tracemalloc.start()
    fit_path(X, alphas=alphas)
    extra = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    designs = [Expansion(rows, "cubic").design(rows) for rows in (X, few)]
    paths = in_turns(21, *(lambda d=d: list(GroupLasso(*d, True).path(alphas, 1e-5, MAX_SWEEPS)) for d in designs))
    say(
        "n = 1,000,000, d = 30, 100 alphas",
        f"{whole:.2g} s, of which the path takes {paths[0]:.2g} s ({paths[1]:.2g} s at n = 10,000); "
        f"extra memory {extra / X.nbytes:.2f} times the data",
    )


def growth(widest: dict[str, float]) -> None:
    from matplotlib.figure import Figure

    from spacejam.plots.style import BLUE, save, styled

    by_d = {d: apart(measure, 200, d, grid_to_d_edges(200, d)) for d in (500, 1000, 2000, 5000, 10_000)}
    by_n = {n: apart(measure, n, 30, np.geomspace(1.3, 0.05, 100)) for n in (100, 1000, 10_000, 100_000, 1_000_000)}
    columns = {"Variables (n = 200, 20 alphas to d edges)": by_d | {20_000: widest}, "Rows (d = 30, 100 alphas)": by_n}

    @styled
    def draw() -> Figure:
        figure = Figure(figsize=(7, 4.6))
        for (time, memory), (label, runs) in zip(figure.subplots(2, 2, sharex="col").T, columns.items(), strict=True):
            time.loglog(list(runs), [run["seconds"] for run in runs.values()], "o-", color=BLUE)
            memory.semilogx(list(runs), [run["gigabytes"] for run in runs.values()], "o-", color=BLUE)
            time.set_ylabel("Seconds, one thread")
            memory.set(xlabel=label, ylabel="Peak memory of the process (GB)", ylim=(0, None))
        return figure

    save(draw(), OUTPUT / "scaling.png")


def main() -> None:
    tall()
    growth(wide())
