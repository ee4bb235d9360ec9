"""The speed, scale and memory of `infer`."""

import os
import shutil
import subprocess
import sys
import zlib
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from paths import yardstick
from scale import apart, peak_gigabytes
from timing import OUTPUT, in_turns, reference, say, seconds, simulated

from spacejam import InputError, fit_path, infer
from spacejam.datasets import load_sachs
from spacejam.report import write_report
from spacejam.sampler.model import candidates
from spacejam.simulate import draw_graph, moralize, sample_dag


def planted(n: int, d: int, slope: float = 0.8) -> np.ndarray:
    """Each even column acts on the next, through a line or a U in turn."""
    X = np.random.default_rng(1).normal(size=(n, d))
    X[:, 1::4] += slope * X[:, 0::4]
    X[:, 3::4] += slope * (X[:, 2::4] ** 2 - 1) / np.sqrt(2)
    return X


def measure(n: int, d: int, threads: int = 1, slope: float = 0.8, regulators: int = 0) -> dict[str, float]:
    X, networks = planted(n, d, slope), []
    infer(X[:50, :4])
    causes = range(0, 2 * regulators, 2) if regulators else None
    elapsed = seconds(lambda: networks.append(infer(X, n_jobs=threads, causes=causes)))
    source, target = networks[0].edges[["source", "target"]].to_numpy(int).T
    return {
        "seconds": elapsed,
        "gigabytes": peak_gigabytes(),
        "edges": len(source),
        "true": np.count_nonzero(source // 2 == target // 2),
        "result": zlib.crc32(networks[0].pairs["probability"].to_numpy().tobytes()),
    }


def fit_only(X: np.ndarray) -> None:
    infer(X)


def two_threads(X: np.ndarray, rounds: int) -> None:
    """Two separate fits at once show what the machine's second core is worth."""
    with get_context("spawn").Pool(2) as pool:
        works = lambda: infer(X), lambda: infer(X, n_jobs=2), lambda: pool.map(fit_only, [X, X], 1)
        one, two, both = in_turns(rounds, *works)
    say(
        "Two threads at n = {}, d = {}".format(*X.shape),
        f"{one / two:.2f} times one; two separate processes do {2 * one / both:.2f} times the work of one",
    )


def usual() -> float:
    X = reference("cubic_n50_d100")
    infer(X)
    one, yard = in_turns(21, lambda: infer(X), lambda: yardstick(X, 0.21))
    say("infer, cubic_n50_d100", f"{one:.2f} s; {one / yard:.2f} yardsticks")
    two_threads(X, 21)
    two_threads(simulated(250, 500), 7)
    two_threads(planted(200, 2000), 7)
    load_sachs().to_csv(file := OUTPUT / "cells.csv", index=False)
    command = [sys.executable, "-m", "spacejam", "infer", file]
    (whole,) = in_turns(5, lambda: subprocess.run(command, capture_output=True, check=True))
    say("spacejam infer on a small file", f"{whole:.1f} s; {whole / yard:.0f} yardsticks")
    return yard


def dream4(file: Path) -> None:
    """One fit of each peer, at its usual setting."""
    X = pd.read_csv(file)
    fit_path(X.iloc[:, :3], "boss", [2])  # its imports
    (ours,) = in_turns(5, lambda: infer(X))
    for name, alpha in ("genie3", 0.1), ("flop", 2), ("boss", 2), ("bdgraph", 0.5):
        try:
            theirs = seconds(lambda name=name, alpha=alpha: fit_path(X, name, [alpha]))
            say(f"DREAM4: {name}", f"{theirs:.1f} s; {theirs / ours:.1f} times infer's {ours:.2f} s")
        except InputError as error:
            say(f"DREAM4: {name}", str(error)[:80])


def wide(yard: float) -> None:
    runs = []
    for d, threads in (5000, 1), (5000, 2), (20_000, 2):
        runs.append(run := apart(measure, 200, d, threads))
        say(
            f"d = {d:,}, n = 200, threads = {threads}",
            f"{run['seconds']:.0f} s; {run['seconds'] / yard:.0f} yardsticks; {run['gigabytes']:.2f} GB; "
            f"finds {2 * run['true'] / d:.1%}; {1 - run['true'] / run['edges']:.1%} false",
        )
    listed = apart(measure, 200, 20_000, 2, 0.8, 200)
    say("The same with 200 regulators", f"{listed['seconds'] / run['seconds']:.2f} of the time; finds {listed['true']}")
    same = "the same result" if runs[0]["result"] == runs[1]["result"] else "A DIFFERENT RESULT"
    say("Two threads at d = 5,000", f"{runs[0]['seconds'] / runs[1]['seconds']:.2f} times one; {same}")
    say("5,000 independent columns", f"{apart(measure, 200, 5000, 2, 0.0)['edges']} edges")


def tall() -> None:
    few, many = (apart(measure, n, 100) for n in (10_000, 100_000))
    growth = (f"{many[key]:.2f} {key}, {many[key] / few[key]:.1f} times" for key in ("seconds", "gigabytes"))
    say("n = 100,000 against 10,000, d = 100", "; ".join(growth))


def screening_loss(d: int = 500, n: int = 100) -> None:
    usual_limit, counts = candidates.ALL_PAIRS_UP_TO, np.zeros((2, 2), int)
    for rng in map(np.random.default_rng, range(3)):
        dag = draw_graph("random_dag", d, rng)
        X = sample_dag(dag, d, n, rng)
        for row, candidates.ALL_PAIRS_UP_TO in enumerate((d, usual_limit)):
            edges = infer(X, n_jobs=2).edges[["source", "target"]].to_numpy()
            right = np.isin(edges @ (d, 1), moralize(dag) @ (d, 1))
            counts[row] += right.sum(), (~right).sum()
    say(
        f"Three nonlinear DAGs, d = {d}, n = {n}",
        "true and false edges: {} without the screen, {} with it".format(*counts),
    )


def page(yard: float) -> None:
    from playwright.sync_api import sync_playwright

    write_report(infer(pd.DataFrame(simulated(300, 1000)).add_prefix("gene"), n_jobs=2), file := OUTPUT / "page.html")
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        painted = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        (opening,) = in_turns(5, lambda: (tab.goto(file.as_uri()), tab.evaluate(painted)))
    say("The page, d = 1,000", f"{file.stat().st_size / 1e6:.1f} MB; {opening:.1f} s; {opening / yard:.0f} yardsticks")


def main() -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    yard = usual()
    if (file := Path(os.environ.get("SPACEJAM_BENCHMARKS", ""), "dream4/dream4_1/data.csv")).exists():
        dream4(file)
    wide(yard)
    tall()
    screening_loss()
    if shutil.which("chromium"):
        page(yard)
