"""`peak_mb` is the fit's own memory, wherever the method runs."""

import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import simulated

from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.data.data_set import DataSet
from spacejam.study.run.fits import Request, fit_one
from spacejam.study.run.loading import method_worker

CODE = """
import sys, time
import numpy as np

def fit(X, mb=0):
    filled = np.ones(mb * 125_000)
    time.sleep(0.1)
    return np.ones((8, 8))

if __name__ == "__main__":
    fit(None, int(sys.argv[1]))
    open(sys.argv[2], "w").write("source,target,weight\\nx1,x2,1")
"""
ENTRIES = {
    "ours": {"use": "mine.py:fit"},
    "another": {"use": "mine.py:fit", "python": sys.executable},
    "command": {"command": [sys.executable, "mine.py", "{mb}", "{output}"]},
}


@pytest.mark.slow
@pytest.mark.parametrize("where", ENTRIES)
def test_filling_320_mb_shows_320_more(tmp_path, monkeypatch, where):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)
    X, truth = simulated()
    data = DataSet(X, np.array(sorted(truth)), np.empty((0, 2), int))
    with method_worker(MethodEntry(returns="scores", options={"mb": 0}, **ENTRIES[where])) as worker:
        outcomes = [worker.run(fit_one, data, np.empty(0), [0], False, Request({"mb": mb})) for mb in (0, 320, 0)]
    assert [outcome.error for outcome in outcomes] == [None] * 3
    before, full, after = (outcome.peak_mb for outcome in outcomes)
    assert full - before == pytest.approx(320, abs=30) == full - after
