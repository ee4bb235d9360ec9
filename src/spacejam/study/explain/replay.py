"""Run one of a study's fits again, in the foreground, on exactly what it saw. No stored result changes.

The command starts this module as a process of its own, so that it has a job's environment and a crash can be named.
"""

import faulthandler
import json
import os
import pdb  # noqa: T100
import sys
import traceback
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.files import inert, write_text
from spacejam.core.types import Options
from spacejam.study import store
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.control.fingerprints import PACKAGE
from spacejam.study.data.data_set import DataSet, data_sets_in
from spacejam.study.records import FitJob, FitRecord
from spacejam.study.run.batches import fit_seed, request
from spacejam.study.run.fits import as_seen, fit_one
from spacejam.study.run.grids import pilot_grid
from spacejam.study.run.loading import load_method
from spacejam.study.run.worker import prepare_for_users_code

FAILED, REFUSED = 1, 2  # exit statuses


class StoredFit(NamedTuple):
    job: FitJob
    alphas: list[float]
    number: int
    data: DataSet
    error: str | None


def find_fit(results: Path, scenario: str, method: str, replicate: str) -> StoredFit:
    """Find the fit that the tables show. A replicate goes by its number, or by a real data set's own name."""
    scenarios = sorted(folder.name for folder in (results / "fits").glob("*"))
    if not scenarios:
        others = [folder.parent.name for folder in Path("results").glob("*/fits")]
        hint = f"name its folder, as in --folder {others[0]}" if others else "run the study first"
        raise InputError(f"{results} holds no fits; {hint}")
    if scenario not in scenarios:
        raise unknown("scenario", scenario, scenarios)
    files, fingerprints = _scored_fits(results, scenario, method)
    seen, found = set(), []
    for file in files:
        with store.open_arrays(file) as (header, _):
            if "job" not in header:
                raise InputError(f"{file} is from an earlier release; run the study again")
        for number, data in data_sets_in(header["job"]["data"]):
            seen.add(number)
            if replicate in (str(number), data.name):
                error = header["replicates"][str(number)]["error"]
                found.append(StoredFit(header["job"], header["alphas"], number, data, error))
        if found and fingerprints:
            break
    if not found:
        raise InputError(f"{scenario} has no replicate {replicate}; it has {listing(sorted(seen))}")
    fit = found[0]
    is_ambiguous = any(other.number == fit.number for other in found[1:])
    if is_ambiguous or fingerprints.get(str(fit.number), fit.data.fingerprint) != fit.data.fingerprint:
        raise InputError(f"a run with other settings has left its files in {results}; run the study again")
    return fit


def _scored_fits(results: Path, scenario: str, method: str) -> tuple[list[Path], dict[str, str]]:
    """Return the files that a competitor's scores came from, and the digests of their data sets.

    A trial with other settings can leave further files beside them. Until there are scores, any file may be meant.
    """
    if (scores := results / "scores" / scenario / "scores.npz").exists():
        with store.open_arrays(scores) as (header, _):
            source = header.get("scenario")
        if source:
            # The rules of one method share its fits, so its own name will do too.
            competitors = {Path(file).parent.name: one for one in source["entrants"].values() for file in one["fits"]}
            competitors |= source["entrants"]
            if method not in competitors:
                raise unknown(f"method in {scenario}:", method, competitors)
            if origin := competitors[method]["origin"]:
                raise InputError(f"{method} was fitted in {origin[0]}, so it can be replayed only there")
            return [results / file for file in competitors[method]["fits"]], source["fingerprints"]
    methods = sorted(folder.name for folder in (results / "fits" / scenario).glob("*"))
    if method not in methods:
        raise unknown(f"method in {scenario}:", method, methods)
    return sorted((results / "fits" / scenario / method).glob("[!.]*.npz")), {}


def replay(fit: StoredFit, save: str | None) -> None:
    """Fit under each setting, and say what came of it. The method's own errors pass through."""
    job, entry = fit.job, MethodEntry(**fit.job["entry"])
    seed = fit_seed(job["seed"], job["scenario"], fit.number)
    target = save and Path(save).absolute()  # the method may change the working directory
    for setting in entry.settings:
        prepare_for_users_code()
        method, options = load_method(entry, job["truth"], job["shuffle"]).arguments
        if target:
            with as_seen(method, options, fit.data, seed, job["shuffle"], setting) as seen:
                _save(seen.X, [fit.data.variables[k] for k in seen.columns], target)
            target = None
        alphas = fit.alphas
        if method.is_path and not alphas:  # its pilot failed, so that search is what there is to see
            alphas = pilot_grid(method, options, fit.data, seed, setting)["alphas"]
        asked = request(entry, setting, job["grid"])
        metadata, arrays = fit_one(method, options, fit.data, np.array(alphas), seed, job["shuffle"], asked)
        print(_described(metadata, arrays, setting), flush=True)


def _save(X: np.ndarray, names: list[str], path: Path) -> None:
    """Write the table with every digit, so that reading it gives the same numbers."""
    import pandas as pd

    text = pd.DataFrame(X, columns=[inert(name) for name in names]).to_csv(index=False, lineterminator="\n")
    if path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
        raise InputError(f"--save would replace {os.path.relpath(path)}; name a file that is not there yet")
    write_text(text, path)
    print(f"Wrote the {X.shape[0]} rows and {X.shape[1]} columns that it saw to {os.path.relpath(path)}", flush=True)


def _described(metadata: FitRecord, arrays: dict[str, np.ndarray], setting: Options) -> str:
    if "present" in arrays:
        sizes = arrays["present"].sum(axis=1)
        gave = f"{len(sizes)} graphs of {sizes.min()} to {sizes.max()} edges" if len(sizes) > 1 else f"{sizes[0]} edges"
    else:
        gave = f"values for {len(arrays['edges'])} pairs"
    lines = [f"The fit{f' with {setting}' if setting else ''} gave {gave} in {metadata['cpu_seconds']:.2g} s"]
    lines += metadata["failed_points"].values()
    lines += [choice["error"] for choice in metadata["choices"].values() if "error" in choice]
    lines += [f"note: {note}" for note in metadata["notes"]]
    return "\n".join(lines + ([f"warning: {metadata['warning']}"] if "warning" in metadata else []))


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
    frames = traceback.extract_tb(error.__traceback__)
    return all(Path(frame.filename).is_relative_to(PACKAGE) or "contextlib" in frame.filename for frame in frames)


if __name__ == "__main__":
    sys.exit(main(**json.loads(sys.argv[1])))
