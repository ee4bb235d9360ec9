"""Run one of a study's fits again, in the foreground, on exactly what it saw. No stored result changes.

The command starts this module as a process of its own, so that it has a job's environment and a crash can be named.
"""

import faulthandler
import json
import pdb  # noqa: T100
import sys
import traceback
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.files import inert, whole
from spacejam.study import jobs, store
from spacejam.study.data.data_set import DataSet, data_sets_in
from spacejam.study.run.batches import fit_arguments
from spacejam.study.run.fits import as_seen, fit_one
from spacejam.study.run.grids import pilot_grid
from spacejam.study.run.worker import load_method

FAILED, REFUSED = 1, 2  # exit statuses


class StoredFit(NamedTuple):
    job: jobs.Fit
    alphas: list[float]
    number: int
    data: DataSet
    error: str | None


def find_fit(results: Path, scenario: str, method: str, replicate: str) -> StoredFit:
    """Find the newest fit of that name. A replicate goes by its number, or by a real data set's own name."""
    scenarios = sorted(folder.name for folder in (results / "fits").glob("*"))
    if not scenarios:
        others = [folder.parent.name for folder in Path("results").glob("*/fits")]
        hint = f"name its folder, as in --folder {others[0]}" if others else "run the study first"
        raise InputError(f"{results} holds no fits; {hint}")
    if scenario not in scenarios:
        raise unknown("scenario", scenario, scenarios)
    folder = _fits_folder(results, scenario, method)
    seen = []
    for file in sorted(folder.glob("[!.]*.npz"), key=lambda file: -file.stat().st_mtime):
        with store.open_arrays(file) as (header, _):
            if "job" not in header:
                raise InputError(f"{file} is from an earlier release; run the study again")
        job = jobs.Fit(**header["job"])
        for number, data in data_sets_in(job.data):
            if replicate in (str(number), data.name):
                return StoredFit(job, header["alphas"], number, data, header["replicates"][str(number)]["error"])
            seen.append(number)
    raise InputError(f"{scenario} has no replicate {replicate}; it has {listing(sorted(set(seen)))}")


def _fits_folder(results: Path, scenario: str, method: str) -> Path:
    """Return the folder of a competitor's fits, which the rules of one method share."""
    if (scores := results / "scores" / scenario / "scores.npz").exists():
        with store.open_arrays(scores) as (header, _):
            entrant = header.get("scenario", {}).get("entrants", {}).get(method)
        if entrant and entrant["origin"]:
            raise InputError(f"{method} was fitted in {entrant['origin'][0]}, so it can be replayed only there")
        if entrant:
            return (results / entrant["fits"][0]).parent
    methods = sorted(folder.name for folder in (results / "fits" / scenario).glob("*"))
    if method not in methods:
        raise unknown(f"method in {scenario}:", method, methods)
    return results / "fits" / scenario / method


def replay(fit: StoredFit, save: str | None) -> None:
    """Fit under each setting, and say what came of it. The method's own errors pass through."""
    job = fit.job
    method, options = load_method(job.entry, job.truth, job.shuffle)
    for setting in job.entry.settings:
        arguments = fit_arguments(job, fit.alphas, fit.data, fit.number, setting)
        seed = arguments[2]
        if save:
            with as_seen(method, options, fit.data, seed, job.shuffle, setting) as seen:
                _save(seen.X, [fit.data.variables[k] for k in seen.columns], Path(save))
            save = None
        if method.is_path and not fit.alphas:  # its pilot failed, so that search is what there is to see
            alphas = pilot_grid(method, options, fit.data, seed, setting)["alphas"]
            arguments = fit_arguments(job, alphas, fit.data, fit.number, setting)
        print(_described(*fit_one(method, options, *arguments), setting), flush=True)


def _save(X: np.ndarray, names: list[str], path: Path) -> None:
    """Write the table with every digit, so that reading it gives the same numbers."""
    import pandas as pd

    with whole(path) as scratch:
        pd.DataFrame(X, columns=[inert(name) for name in names]).to_csv(scratch, index=False, lineterminator="\n")
    print(f"Wrote the {X.shape[0]} rows and {X.shape[1]} columns that it saw to {path}", flush=True)


def _described(facts: dict[str, Any], arrays: dict[str, np.ndarray], setting: dict[str, Any]) -> str:
    if "present" in arrays:
        sizes = arrays["present"].sum(axis=1)
        gave = f"{len(sizes)} graphs of {sizes.min()} to {sizes.max()} edges" if len(sizes) > 1 else f"{sizes[0]} edges"
    else:
        gave = f"values for {len(arrays['edges'])} pairs"
    lines = [f"The fit{f' with {setting}' if setting else ''} gave {gave} in {facts['cpu_seconds']:.2g} s"]
    lines += facts["failed_points"].values()
    lines += [choice["error"] for choice in facts["choices"].values() if "error" in choice]
    return "\n".join(lines + ([f"warning: {facts['warning']}"] if "warning" in facts else []))


def main(results: str, scenario: str, method: str, replicate: str, save: str | None, debug: bool) -> int:
    try:
        fit = find_fit(Path(results), scenario, method, replicate)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return REFUSED
    then = f"failed: {fit.error}" if fit.error else "worked"
    print(f"Replaying {method} on {fit.data.title(fit.number)} of {scenario}. In the study it {then}", flush=True)
    faulthandler.enable()
    try:
        replay(fit, save)
    except BaseException as error:  # an interrupt too, which shows where a fit hangs
        cause = error.__cause__ or error
        is_ours = isinstance(cause, InputError | OSError) and _is_raised_by_us(cause)
        sys.stderr.write(f"error: {error}\n" if is_ours else "".join(traceback.format_exception(cause)))
        if debug:
            pdb.post_mortem(cause.__traceback__)
        return FAILED
    return 0


def _is_raised_by_us(error: BaseException) -> bool:
    """Say whether no frame of the traceback is the method's own."""
    package = Path(jobs.__file__).parents[1]
    frames = traceback.extract_tb(error.__traceback__)
    return all(Path(frame.filename).is_relative_to(package) or "contextlib" in frame.filename for frame in frames)


if __name__ == "__main__":
    sys.exit(main(**json.loads(sys.argv[1])))
