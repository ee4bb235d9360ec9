"""Fit one method to a batch of data sets, one at a time, under each setting that it is tuned over."""

import numpy as np

from spacejam.core.types import Options
from spacejam.study import store
from spacejam.study.config.entries import is_directed
from spacejam.study.config.method_entry import Grid, MethodEntry
from spacejam.study.config.sources import Source
from spacejam.study.data.data_set import data_sets_in, stream
from spacejam.study.records import FitJob, FitRecord, FitsHeader, Traits
from spacejam.study.run.choices import REFITS
from spacejam.study.run.fits import Fitted, Request, fit_one
from spacejam.study.run.grids import read_grid
from spacejam.study.run.loading import method_worker
from spacejam.study.run.worker import Outcome
from spacejam.study.store import fit_key


def write_fits(
    data: str,
    fits: str,
    entry: MethodEntry,
    alphas: Grid | list[float] | None,
    source: Source,
    shuffle: bool,
    grid: str | None = None,
    held_out: str | None = None,
) -> None:
    """Store each fit under its replicate's number, which a later setting follows with its own, as in 7.2.

    `grid` is the pilot's file, unless the `alphas` are fixed. `held_out` is the file with that rule's choice.
    """
    found = read_grid(grid, alphas)
    job = FitJob(
        data=data,
        grid=grid,
        seed=source.seed,
        scenario=source.name,
        truth=source.truth,
        entry=entry.model_dump(mode="json"),
        shuffle=shuffle,
    )
    header = FitsHeader(alphas=found["alphas"], exhausted=found.get("exhausted", False), tune=entry.tune, job=job)
    header |= {"held_out": store.read_json(held_out) if held_out else None, "replicates": {}}
    patience = 1 + sum(REFITS.get(rule, 0) for rule in entry.rules)
    with method_worker(entry, source.truth, shuffle) as worker, store.array_writer(fits, header, True) as write:
        for replicate, data_set in data_sets_in(data):
            seed = fit_seed(source.seed, source.name, replicate)
            by_setting = []
            for index, setting in enumerate(entry.settings):
                if "error" in found:
                    outcome = Outcome(error=found["error"])
                else:
                    arguments = data_set, np.array(found["alphas"]), seed, shuffle, request(entry, setting, grid)
                    outcome = worker.run(fit_one, *arguments, patience=patience)
                metadata, arrays = _reported(
                    outcome, data_set.title(replicate) + (f" with {setting}" if setting else "")
                )
                write({f"{name}_{fit_key(replicate, index)}": values for name, values in arrays.items()})
                by_setting.append(metadata)
            if entry.tune:
                by_setting[0]["later_settings"] = by_setting[1:]
            header["replicates"][str(replicate)] = by_setting[0]
        _without_warm_up([metadata for metadata in header["replicates"].values() if not metadata["error"]])
        directed = source.scores_arrows if source.truth else bool(is_directed(entry))
        header.update(worker.loaded.value or Traits(directed=directed, returns=entry.returns or "path"))
    results = header["replicates"].values()
    print(f"fitted {sum(not metadata['error'] for metadata in results)} of {len(results)} data sets")


def _without_warm_up(worked: list[FitRecord]) -> None:
    """Forget the first fit's memory if there are others. It includes whatever the method loads on its first call."""
    if len(worked) > 1:
        worked[0]["peak_mb"] = None


def fit_seed(seed: int, scenario: str, replicate: int) -> list[int]:
    return stream(seed, scenario, "fit", replicate)


def request(entry: MethodEntry, setting: Options, grid: str | None) -> Request:
    """Return what a fit is asked for under one setting. Only a pilot's `grid` may be followed past its end."""
    return Request(setting, [rule for rule in entry.rules if rule not in ("own", "held_out")], grid is not None)


def _reported(outcome: Outcome, title: str) -> Fitted:
    """Log whatever went wrong, and return the fit's record and arrays."""
    outcome.report(title)
    fitted: Fitted = outcome.value or (FitRecord(failed_points={}, choices={}), {})
    metadata, arrays = fitted
    for error in metadata["failed_points"].values():
        print(f"{title}: {error}")
    for choice in metadata["choices"].values():
        Outcome(error=choice.get("error")).report(title)
    return FitRecord(error=outcome.error, peak_mb=outcome.peak_mb) | metadata, arrays
