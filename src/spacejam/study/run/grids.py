"""The one grid that all of a scenario's replicates share for a method."""

from contextlib import nullcontext
from typing import Any

import numpy as np

from spacejam.core.contract.method import Method
from spacejam.core.types import Options
from spacejam.fitting.paths import descend
from spacejam.methods import BUILT_IN
from spacejam.study import store
from spacejam.study.config.method_entry import Grid, MethodEntry
from spacejam.study.config.sources import FromBenchmark, Source
from spacejam.study.control.locks import compiling
from spacejam.study.data.batches import data_sets
from spacejam.study.data.data_set import DataSet, stream
from spacejam.study.records import PilotGrid
from spacejam.study.run.blinding import Blinded
from spacejam.study.run.fits import as_seen
from spacejam.study.run.loading import method_worker

POINTS = 100
WIDEST_LOG_ODDS = 7.0  # a probability just under 0.001, below which no pair is listed
PILOTS = 3  # tried in turn, should the method fail on one


def fixed_grid(alphas: Any) -> list[float]:
    """A config's list, or its {from, to, count}, in decreasing order."""
    if isinstance(alphas, Grid):
        spaced = np.geomspace if alphas.spacing == "log" else np.linspace
        alphas = spaced(alphas.start, alphas.to, alphas.count).tolist()
    return sorted(alphas, reverse=True)


def read_grid(file: str | None, alphas: Any) -> PilotGrid:
    """Return the pilot's grid if there is its file, and else the config's alphas in the same form."""
    return store.read_json(file) if file else {"alphas": fixed_grid(alphas)}


def known_grid(method: Method, _: Options) -> PilotGrid | None:
    """Return the method's grid if it is the same for any data."""
    if not method.is_path:
        return {"alphas": [], "exhausted": True}
    if method.grid:
        return {"alphas": _rounded(method.grid), "exhausted": False}
    if method.probabilities and method.stepwise:  # its alphas are thresholds
        log_odds = np.linspace(WIDEST_LOG_ODDS, -WIDEST_LOG_ODDS, POINTS - 1)
        return {"alphas": _rounded([1, *(1 / (1 + np.exp(-log_odds)))]), "exhausted": True}
    return None


def pilot_grid(
    method: Method, options: Options, data: DataSet, seed: list[int], setting: Options | None = None
) -> PilotGrid:
    """Find alphas from the empty graph to twice as many false edges as true ones, or as far as the method goes."""
    if known := known_grid(method, options):
        return known
    with as_seen(method, options, data, seed, False, setting or {}) as blinded:
        return _descended(method, blinded, data, seed)


def _descended(method: Method, blinded: Blinded, data: DataSet, seed: list[int]) -> PilotGrid:
    d = len(blinded.columns)
    truth = np.argsort(blinded.columns)[data.truth(method.directed)]
    truth = truth if method.directed else np.sort(truth, axis=1)
    target = max(1, min(2 * len(truth) or d, 0.9 * (d * (d - 1) // 2 - len(truth))))
    top, bottom, size, reached = 0.0, 0.0, -1, False
    for estimate in descend(method, blinded.X, blinded.options, seed, keep_going=True):
        if estimate.error:
            continue
        if not len(estimate.edges) or not top:
            top = estimate.alpha
        if len(estimate.edges) != size:
            bottom, size = estimate.alpha, len(estimate.edges)
        if reached := np.isin(estimate.edges @ (d, 1), truth @ (d, 1), invert=True).sum() >= target:
            break
    # The margins are for replicates whose first edge comes earlier, or whose last comes later, than the pilot's.
    alphas = np.geomspace(1.1 * top, bottom if reached else bottom / 2, POINTS)
    return {"alphas": _rounded(alphas), "exhausted": not reached}


def write_grid(grid: str, source: Source, entry: MethodEntry, authors_graph: str | None = None) -> None:
    """Write the alphas that pilot data sets call for, or the reason why none were found."""
    grids: list[PilotGrid] = []
    error = None
    folders = source.folders if isinstance(source, FromBenchmark) else []
    with method_worker(entry, source.truth) as worker:
        with compiling() if entry.use in BUILT_IN else nullcontext():
            worker.start()
        if known := worker.run(known_grid).value:  # which spares drawing data, and so fitting a twin
            store.write_json(grid, known)
            return
        for setting in entry.settings:  # one grid serves them all
            for pilot in range(1, (len(folders) or PILOTS) + 1):
                ((_, data),) = data_sets(source, [-pilot], authors_graph)
                seed = stream(source.seed, source.name, "pilot", pilot)
                outcome = worker.run(pilot_grid, data, seed, setting, patience=3)
                outcome.report(f"pilot {pilot}" + (f" ({data.name})" if data.name else ""))
                error = outcome.error
                if not error:
                    grids.append(outcome.value)
                if not error and not folders:  # a benchmark's sets differ, so its grid must span them all
                    break
    store.write_json(grid, _spanning(grids) if grids else {"alphas": [], "error": f"no grid was found: {error}"})


def _spanning(grids: list[PilotGrid]) -> PilotGrid:
    if all(grid == grids[0] for grid in grids):
        return grids[0]
    alphas = np.concatenate([grid["alphas"] for grid in grids])
    exhausted = any(grid["exhausted"] for grid in grids)
    return {"alphas": _rounded(np.geomspace(alphas.max(), alphas.min(), POINTS)), "exhausted": exhausted}


def _rounded(alphas: Any) -> list[float]:
    return [float(f"{alpha:.6g}") for alpha in alphas]
