"""`infer` beside an earlier commit's, each in a process of its own. SPACEJAM_COMMIT names it; the default is 0.3.0."""

import os
import subprocess
import sys

import numpy as np
from timing import ROOT, say, source_at

COMMIT = os.environ.get("SPACEJAM_COMMIT", "8f118dc")
# Each line that it reads is a call to time. It answers with the seconds and its peak memory in GB.
SERVER = """
import resource, sys, time
import numpy as np
import pandas as pd
from spacejam import infer
def labelled(X):
    return pd.DataFrame(X).assign(id=np.arange(len(X)) // 10)
narrow = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
wide = np.random.default_rng(1).normal(size=(200, 5000))
wide[:, 1::4] += 0.8 * wide[:, 0::4]
wide[:, 3::4] += 0.8 * (wide[:, 2::4] ** 2 - 1) / np.sqrt(2)
for call in sys.stdin:
    began = time.perf_counter()
    eval(call)
    print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, flush=True)
"""
KEYWORDS = ["", "time=True", "subject='id'", "hidden='auto'"]
# Each with its title, its number of rounds and its keywords. A round has a seed of its own, since one seed's chains may
# happen to disagree, and then run on.
TABLES = {
    "narrow": ("cubic_n50_d100", 60, KEYWORDS),
    "wide": ("d = 5,000", 1, KEYWORDS),
}


def start(source: str) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", SERVER, str(ROOT / "tests/reference/cubic_n50_d100.csv")]
    environment = os.environ | {"PYTHONPATH": source}
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def timed(server: subprocess.Popen[str], call: str) -> list[float]:
    print(call, file=server.stdin, flush=True)
    return [float(word) for word in server.stdout.readline().split()]


def call_of(table: str, keywords: str, seed: int = 0) -> str:
    return f"infer({f'labelled({table})' if 'subject' in keywords else table}, random_state={seed}, {keywords})"


def main() -> None:
    home = source_at(COMMIT)
    with start(str(home / "src")) as old, start(str(ROOT / "src")) as new:
        for table in os.environ.get("SPACEJAM_TABLES", " ".join(TABLES)).split():
            title, rounds, tried = TABLES[table]
            calls = [(old, ""), *((new, keywords) for keywords in tried)]
            for server, keywords in calls:  # so that no timing includes compiling
                timed(server, call_of("narrow", keywords))
            runs = [
                [timed(server, call_of(table, keywords, seed)) for server, keywords in calls] for seed in range(rounds)
            ]
            seconds, gigabytes = np.transpose(runs)
            for keywords, own, peak in zip(tried, seconds[1:], gigabytes[1:, 0], strict=True):
                ratio = np.median(own / seconds[0])
                result = f"{ratio:.2f} times {COMMIT}'s {np.median(seconds[0]):.2f} s; {peak:.2f} GB"
                result += f"; {own.sum() / seconds[0].sum():.2f} times in all"
                say(f"infer({keywords}), {title}", result)
