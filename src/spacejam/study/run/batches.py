"""Fit one method to a batch of data sets, one at a time, under each setting that it is tuned over."""

from typing import Any

import numpy as np

from spacejam.study import jobs, store
from spacejam.study.data.data_set import DataSet, data_sets_in, stream
from spacejam.study.run.choices import REFITS
from spacejam.study.run.fits import Fitted, Request, fit_one
from spacejam.study.run.grids import read_grid
from spacejam.study.run.worker import Outcome, Worker
from spacejam.study.store import fit_key


def fit_arguments(
    job: jobs.Fit, alphas: list[float], data: DataSet, replicate: int, setting: dict[str, Any]
) -> tuple[Any, ...]:
    """Return what `fit_one` takes after the method and its options."""
    rules = [rule for rule in job.entry.rules if rule not in ("own", "held_out")]
    seed = stream(job.seed, job.scenario, "fit", replicate)
    return data, np.array(alphas), seed, job.shuffle, Request(setting, rules, may_grow=job.grid is not None)


def write_fits(job: jobs.Fit, outputs: list[str]) -> None:
    """Store each fit under its replicate's number, which a later setting follows with its own, as in 7.2."""
    grid = read_grid(job.grid, job.alphas)
    header: dict[str, Any] = {"alphas": grid["alphas"], "exhausted": grid.get("exhausted", False), "replicates": {}}
    header |= {"tune": job.entry.tune, "held_out": job.held_out and store.read_json(job.held_out)}
    header |= {"job": job.model_dump(mode="json")}  # for a replay
    patience = 1 + sum(REFITS.get(rule, 0) for rule in job.entry.rules)
    with Worker(job.entry, job.truth, job.shuffle) as worker, store.array_writer(outputs[0], header, True) as write:
        for replicate, data in data_sets_in(job.data):
            by_setting = []
            for place, setting in enumerate(job.entry.settings):
                if "error" in grid:
                    outcome = Outcome(error=grid["error"])
                else:
                    arguments = fit_arguments(job, grid["alphas"], data, replicate, setting)
                    outcome = worker.run(fit_one, *arguments, patience=patience)
                facts, arrays = _reported(outcome, data.title(replicate) + (f" with {setting}" if setting else ""))
                write({f"{name}_{fit_key(replicate, place)}": values for name, values in arrays.items()})
                by_setting.append(facts)
            header["replicates"][replicate] = by_setting[0] | (
                {"later_settings": by_setting[1:]} if job.entry.tune else {}
            )
        header |= worker.loaded.value or {"directed": bool(job.directed), "returns": job.entry.returns or "path"}
    fits = header["replicates"].values()
    print(f"fitted {sum(not facts['error'] for facts in fits)} of {len(fits)} data sets")


def _reported(outcome: Outcome, title: str) -> Fitted:
    """Log whatever went wrong, and return the fit's facts and arrays."""
    outcome.report(title)
    facts, arrays = outcome.value or ({"failed_points": {}, "choices": {}}, {})
    for error in facts["failed_points"].values():
        print(f"{title}: {error}")
    for choice in facts["choices"].values():
        Outcome(error=choice.get("error")).report(title)
    return {"error": outcome.error, "peak_mb": outcome.peak_mb, **facts}, arrays
