"""The size of a large study's page, the time that it takes to open, and the page's share of a small study's time."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from loop import CONFIG, METHOD, STUDIES
from scoring import CONFIG as LARGE
from timing import ROOT, cpu_seconds, in_turns, say

SCENARIOS = 50  # of 20 methods and 100 replicates
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]


def write_study(folder: str, config: str) -> None:
    shutil.copy(ROOT / "Snakefile", folder)
    shutil.copytree(ROOT / "workflow/profiles", Path(folder, "profiles"))
    Path(folder, "config.yaml").write_text(config)


def share_of_a_small_study() -> None:
    with TemporaryDirectory() as folder:
        write_study(folder, CONFIG.replace("SAMPLES", str(STUDIES["A small study"][0])))
        Path(folder, "mine.py").write_text(METHOD.replace("POWER", "1"))
        whole = cpu_seconds(SNAKEMAKE, cwd=folder)
        # Any job at all starts the fork server, so the page is timed beyond a run of one other small job.
        runs = [
            [cpu_seconds([*SNAKEMAKE, "-R", "ranking", *more], cwd=folder) for more in ([], ["page"])] for _ in "123"
        ]
    say("The page's job in a small study", f"{np.median(np.diff(runs)) / whole:.1%} of its {whole:.0f} CPU seconds")


def large_page() -> None:
    from playwright.sync_api import sync_playwright

    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_study(folder, LARGE.replace("SAMPLES", str([*range(50, 50 + SCENARIOS)])))
        cpu_seconds([*SNAKEMAKE, "results/index.html"], cwd=folder)
        file = Path(folder, "results/index.html")
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        painted = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        (opening,) = in_turns(5, lambda: (tab.goto("about:blank"), tab.goto(file.as_uri()), tab.evaluate(painted)))
        result = f"{file.stat().st_size / 1e6:.1f} MB; opens in {opening:.1f} s. {tab.inner_text('#left-out')}"
    say(f"The page of {SCENARIOS} scenarios, 20 methods and 100 replicates", result)


def main() -> None:
    share_of_a_small_study()
    large_page()
