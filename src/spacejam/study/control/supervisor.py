"""Decide which jobs must run, and see to it that a run leaves no table or figure that is out of date.

Snakemake reruns a job whose input is newer than its output. Every job has the run's marker among its inputs, and
the rules tell Snakemake to ignore it only for a job whose receipt holds.
"""

import atexit
import os
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacejam.core.advice import Caution
from spacejam.core.errors import InputError, listing
from spacejam.core.files import write_text
from spacejam.study.control import closing, forks, locks
from spacejam.study.control.console import Console
from spacejam.study.control.receipts import FOLDER, Receipt, read_receipt, receipt_path
from spacejam.study.jobs import Job

# Rules.
READ_BY_PEOPLE = ("score", "tables", "ranking", "score_sachs", "claims", "record", "figure", "scenario_figures")


def lift_default_rate_limit(workflow: Any) -> None:
    """Call this while Snakemake lists the jobs: its settings are not there sooner, and are read just afterwards.

    No local run nears the limit, but under it Snakemake rechecks the waiting jobs once a second for each finished one.
    """
    settings = workflow.scheduling_settings
    limit = settings and settings.max_jobs_per_timespan
    if limit and workflow.local_exec and (limit.max_jobs, limit.timespan) == (100, 1):
        settings.max_jobs_per_timespan = None


@dataclass(frozen=True)
class Work:
    """All that the supervisor needs to know of a study."""

    results: str  # the folder
    figures: str  # the folder
    targets: list[str]  # the tables and figures of a whole run
    job: Callable[[str], Job]  # finds a job by its name, or raises KeyError
    warnings: list[str]  # about the config


class Supervisor:
    def __init__(self, work: Work) -> None:
        self.work = work
        self.marker = locks.marker(work.results)
        self.claim: locks.Claim | None = None
        self.console: Console | None = None
        self.leads = self.closed = False
        self.workflow: Any = None

    def attach(self, workflow: Any) -> None:
        """On a cluster each job loads the Snakefile again, and must leave all this to the run that sent it."""
        os.environ.setdefault(locks.TOKEN, "")
        self.workflow = workflow
        self.leads = workflow.is_main_process
        if not self.leads:
            return
        os.environ.pop(forks.SOCKETS, None)  # those of a run that started this one
        sys.stderr.writelines(f"WARNING: {warning}\n" for warning in self.work.warnings)
        self.claim = locks.claim_results(self.work.results)
        if workflow.output_settings.dryrun:
            self.claim = None  # which releases it
            return
        self.console = Console(workflow.output_settings)
        atexit.register(self._close_if_idle)

    def start(self) -> None:
        if self.leads and self.claim is None:
            raise InputError(f"another run is writing to {self.work.results}; wait for it, or stop it")
        if self.claim:
            self.claim.take_over()
            if self.workflow.local_exec:
                forks.start_servers()

    def is_current(self, name: str) -> bool:
        """Say whether the job's results are what it would make now. This changes nothing."""
        receipt = read_receipt(receipt_path(self.work.results, name))
        return receipt is not None and not receipt.retry and not receipt.change(self.work.job(name))

    def backdate_outputs(self, name: str) -> None:
        """Make a job's outputs older than the marker, even if they come from a machine whose clock is ahead."""
        receipt = read_receipt(receipt_path(self.work.results, name))
        if receipt is None or self.claim is None:
            return
        stamp = os.path.getmtime(self.marker) - 2  # some file systems keep times in steps of two seconds
        for output in receipt.outputs:
            if os.path.exists(output) and os.path.getmtime(output) > stamp:
                os.utime(output, (stamp, stamp))

    def job_file(self, name: str) -> str:
        """Settings travel in a file: a command line is too short for them, and a report would show it unescaped."""
        job = self.work.job(name)
        if not (path := Path(f".snakemake/spacejam-jobs/{job.digest()}.json")).exists():
            write_text(job.to_json(), path)
        return path.as_posix()

    def finish(self) -> None:
        """End a run whose jobs all ran. It has still failed if none of its fits succeeded."""
        self.close()
        if self.closed and closing.nothing_was_fitted(self.work.results):
            raise InputError("no fit succeeded; the warnings above give the reasons")

    def close(self, failed: bool = False) -> None:
        if self.closed or self.console is None or self.claim is None:
            return
        self.closed = True
        receipts = [
            receipt for path in Path(self.work.results, FOLDER).rglob("*.json") if (receipt := read_receipt(path))
        ]
        changes = self._changes(receipts)
        ours = [receipt for receipt in receipts if receipt.run == os.environ[locks.TOKEN]]
        notes = self._set_aside(receipts, changes, ours)
        if edited := {change for receipt in ours if (change := changes[receipt.name])}:
            cause = f"{listing(sorted(edited))} changed during the run"
            notes.append(Caution("edited", cause, "run again to bring it in"))
        if retries := [receipt.name for receipt in ours if receipt.retry]:
            logs = listing((f"{self.work.results}/logs/{name}.log" for name in sorted(retries)), 2)
            notes.append(f"The next run will try the failed fits again. Their errors are in {logs}")
        self.console.close_run(closing.report(self.work.results, self.work.figures, failed) + notes, failed)

    def _close_if_idle(self) -> None:
        """Snakemake calls no handler when there is nothing to do."""
        if self.console and self.console.idle:
            self.close()

    def _changes(self, receipts: list[Receipt]) -> dict[str, str | None]:
        """For each job, what has changed since it ran, or since one of the jobs behind it did."""
        makers = {output: receipt for receipt in receipts for output in receipt.outputs}
        changes: dict[str, str | None] = {}

        def change(receipt: Receipt) -> str | None:
            if receipt.name not in changes:
                try:
                    own = receipt.change(self.work.job(receipt.name))
                except (KeyError, AttributeError):
                    own = "the config"
                behind = (change(makers[file]) if file in makers else file for file in receipt.inputs)
                changes[receipt.name] = own or next(filter(None, behind), None)
            return changes[receipt.name]

        return {receipt.name: change(receipt) for receipt in receipts}

    def _set_aside(self, receipts: list[Receipt], changes: dict[str, str | None], ours: list[Receipt]) -> list[str]:
        """Move tables and figures that this run did not bring up to date, as when it failed or had other targets."""
        shown = [receipt for receipt in receipts if receipt.name.partition("/")[0] in READ_BY_PEOPLE]
        good = {file for receipt in shown if not changes[receipt.name] or receipt in ours for file in receipt.outputs}
        known = {*self.work.targets, *(file for receipt in shown for file in receipt.outputs)}
        outdated = sorted(file for file in known - good if os.path.exists(file))
        home = Path(self.work.results, "outdated")
        for file in outdated:
            target = home / file.removeprefix(f"{self.work.results}/")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)
        return [f"Moved {len(outdated)} out-of-date tables and figures to {home.as_posix()}/"] if outdated else []
