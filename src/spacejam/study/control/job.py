"""Run one job in this process, and write its receipt."""

import faulthandler
import os
import shutil
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import parent_process
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacejam.core.contract.addresses import search_last
from spacejam.core.errors import InputError
from spacejam.core.files import whole
from spacejam.core.types import Options
from spacejam.study.control import locks, receipts, tracing
from spacejam.study.control.fingerprints import PACKAGE, file_digest, libraries, portable_name
from spacejam.study.control.processes import kill_descendants

Files = dict[str, str | list[str]]  # by their names in the rule
REPLACED = "stopped, because the run that started this job is over"


@dataclass
class Job:
    """One call of a rule's function."""

    function: str  # as MODULE:NAME
    inputs: Files
    outputs: Files
    params: Options
    results: str  # the folder
    name: str  # of its log and its receipt
    settings: str  # the digest of its params, and of the names of its inputs


@dataclass
class Preloaded:
    """What this process had imported before it was a job."""

    files: set[str]
    ours: receipts.Digests  # as they were then
    only_with: str  # a module without which a job does not use them; empty if any job may


LOADED: list[Preloaded] = []


def note_loaded(only_with: str = "") -> None:
    """Add to LOADED all that has been imported since the last call."""
    files = {getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())}
    new = {file for file in files if isinstance(file, str)}.difference(*(earlier.files for earlier in LOADED))
    ours = [portable_name(file) for file in new if file.startswith(str(PACKAGE))]
    LOADED.append(Preloaded(new, {name: file_digest(name) for name in sorted(ours)}, only_with))
    libraries()


def function_at(address: str) -> Callable[..., Any]:
    module, _, name = address.partition(":")
    return getattr(import_module(module), name)


def listed(files: Iterable[str | list[str]]) -> list[str]:
    return [file for one in files for file in ([one] if isinstance(one, str) else one)]


def run_job(job: Job, log: str) -> str | None:
    """Run the job with its output in the log. Return why it failed, if it did, since a full disk keeps no log."""
    try:
        _enter(log)
        threading.Thread(target=end_with_the_run, args=(job.results,), daemon=True).start()
        (home := Path(job.results, tracing.SCRATCH)).mkdir(exist_ok=True)
        with TemporaryDirectory(dir=home, ignore_cleanup_errors=True) as scratch:
            _run(job, Path(scratch).absolute())
        return None
    except (InputError, OSError, MemoryError) as error:
        reason = report = f"error: {str(error) or 'out of memory'}"
    except KeyboardInterrupt:
        reason = report = "interrupted"
    except BaseException:
        report = traceback.format_exc().strip()
        reason = report.splitlines()[-1]
    finally:
        kill_descendants(os.getpid())
    try:
        print(report, flush=True)
    except OSError:
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115 (or the process would fail again as it ends)
    return reason


def end_with_the_run(results: str | None = None) -> None:
    """Wait until Snakemake has gone, or another run has taken over its results, and then end this process."""
    parent = parent_process()
    assert parent
    while parent.is_alive() and not (results and locks.is_replaced(results)):
        parent.join(1)
    kill_descendants(os.getpid())
    os._exit(1)


def _enter(log: str) -> None:
    with open(log, "w") as stream:
        for number in (1, 2):
            os.dup2(stream.fileno(), number)
    for own in (sys.stdout, sys.stderr):  # a worker ends by being killed, so nothing may wait in a buffer
        own.reconfigure(line_buffering=True, errors="backslashreplace")  # type: ignore[union-attr]
    faulthandler.enable()
    search_last(os.getcwd())


def _run(job: Job, scratch: Path) -> None:
    """Let the function write in the scratch folder, and put its outputs in place once they are all whole."""

    def draft(file: str) -> str:
        return str(scratch / file)

    began = time.time()
    if not LOADED:
        note_loaded()
    tracing.start(scratch / "trace")
    drafts = {name: draft(own) if isinstance(own, str) else list(map(draft, own)) for name, own in job.outputs.items()}
    function_at(job.function)(**job.inputs, **drafts, **job.params)

    trace = tracing.read_trace(scratch / "trace")
    tracing.stop()
    loaded = [one for one in LOADED if not one.only_with or one.only_with in sys.modules]
    inputs = {file: file_digest(file) for file in listed(job.inputs.values())}
    sources = {name: digest for one in loaded for name, digest in one.ours.items()}
    sources |= {name: digest for name, digest in receipts.sources_read(trace, began).items() if name not in inputs}
    versions = receipts.versions_used(trace.opened.union(*(one.files for one in loaded)))
    outputs = {file: file_digest(draft(file)) for file in listed(job.outputs.values())}
    if locks.is_replaced(job.results):
        raise InputError(REPLACED)
    # The receipt comes first, so that no output of ours is ever taken for the user's own file.
    run = os.environ[locks.VARIABLE]
    receipts.Receipt(job.name, job.settings, run, trace.retry, versions, inputs, sources, outputs).write(job.results)
    for file in outputs:
        with whole(file) as beside:
            shutil.move(draft(file), beside)
