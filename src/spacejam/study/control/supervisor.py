"""What a run adds to Snakemake: it reruns a job whose receipt does not hold, and leaves nothing out of date.

Snakemake reruns a job whose input is newer than its output. Each rule has the run's marker as its input `stale`, which
is ancient, and so ignored, only for a job whose receipt holds.
"""

import atexit
import copy
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from spacejam.core.advice import Note, WarningMessage
from spacejam.core.errors import InputError, listing
from spacejam.core.files import write_text
from spacejam.core.types import Json
from spacejam.study.config.loading import config_of_workflow
from spacejam.study.config.unused import unused_keys
from spacejam.study.control import locks, outdated, staleness
from spacejam.study.control.console import Console, JobFailed, one_line_errors
from spacejam.study.control.isolation import ProcessEnded, in_own_process
from spacejam.study.control.job import Job, run_job
from spacejam.study.control.receipts import Receipt, all_receipts, settings_digest
from spacejam.study.control.tracing import SCRATCH
from spacejam.study.plan import Plan
from spacejam.study.run.preflight import Preflight
from spacejam.study.write import closing

# The rules whose outputs people read.
SHOWN = "score tables ranking table real_data page score_sachs claims record figure standings".split()
FAR_AHEAD = 2**32 - 1  # a time, in seconds, that no output has


class Supervisor:
    """One run of the workflow. On a cluster each job loads the Snakefile again, and leaves all this to the main one."""

    def __init__(self, workflow: Any, rules: Any, config: Json) -> None:
        self.workflow = workflow
        self.rules = rules
        with one_line_errors():
            self.plan = Plan(config_of_workflow(workflow, config))
        self.config, self.config_as_read = config, copy.deepcopy(config)
        self.results = self.plan.results
        self.marker = locks.marker(self.results)
        self.preflight = Preflight(self.plan)
        self.is_writing = False
        self.notes: list[Note] = [WarningMessage("left_out", note) for note in self.plan.config.notes]
        self.console = Console(workflow.output_settings)
        if workflow.is_main_process:
            os.environ[locks.VARIABLE] = locks.TOKEN
            sys.stderr.writelines(f"WARNING: {warning}\n" for warning in unused_keys(self.plan.config))
            if not workflow.output_settings.dryrun:
                self.console.listen(takes_over=workflow.modifier.is_main_snakefile())

    def unless_receipt_holds(self, name: str) -> Callable[[Any], Any]:
        """Return the input `stale` of the rule with that name."""

        def stale(wildcards: Any) -> Any:
            if self.workflow.is_main_process:
                with one_line_errors():
                    if newer := self._newer_file_if_stale(name, dict(wildcards.items())):
                        return newer
            return ancient(str(self.marker)) if self.marker.exists() else []

        return stale

    def isolated(self, function: str, input: Any, output: Any, params: Any, log: Any, threads: int = 1) -> None:
        """Call "MODULE:FUNCTION" in a process of its own, with the rule's inputs, outputs and params as keywords."""
        inputs, outputs, keywords = *map(staleness.named_files, (input.items(), output.items())), dict(params.items())
        name = staleness.job_name(self.results, log[0])
        job = Job(function, inputs, outputs, keywords, self.results, name, settings_digest(inputs, keywords))
        try:
            reason = in_own_process(
                run_job, job, str(log[0]), threads=threads, is_one_of_many=self.workflow.is_main_process
            )
        except ProcessEnded as error:
            reason = f"error: {error}"
            with suppress(OSError), open(log[0], "a") as stream:
                print(reason, file=stream)
        if reason:
            self.console.failed_logs[log[0]] = reason
            raise JobFailed(reason)

    def finish(self) -> None:
        """End a run whose jobs all ran. It has still failed if none of its fits succeeded."""
        was_writing = self.is_writing
        self.close()
        with one_line_errors():
            if was_writing and closing.nothing_was_fitted(self.results):
                raise InputError("no fit succeeded; the warnings above give the reasons")

    def close(self, failed: bool = False) -> None:
        """Set aside what is out of date, and print the closing lines."""
        if not self.is_writing:
            return
        self.is_writing = False
        failed = failed or self.console.has_failed
        shutil.rmtree(Path(self.results, SCRATCH), ignore_errors=True)
        receipts = all_receipts(self.results)
        changes = staleness.changes(self.results, self.rules, receipts)
        ours = [receipt for receipt in receipts if receipt.run == locks.TOKEN]
        good = {file for one in receipts if not changes[one.name] or one.run == locks.TOKEN for file in one.outputs}
        tables = {file for file in self._targets if file.startswith(f"{self.results}/")}
        notes: list[Note] = [*self.notes]
        notes += outdated.set_aside(self.results, sorted((tables | _shown_outputs(receipts)) - good))
        if edited := {change for receipt in ours if (change := changes[receipt.name])}:
            cause = f"{listing(sorted(edited))} changed during the run"
            notes.append(WarningMessage("edited", cause, "run again to bring it in"))
        if retries := [receipt.name for receipt in ours if receipt.retry]:
            logs = listing((f"{self.results}/logs/{name}.log" for name in sorted(retries)), 2)
            notes.append(f"The next run will try the failed fits again. Their errors are in {logs}")
        self.console.close_run(closing.report(self.results, self.plan.figures, notes, failed), failed)

    def _newer_file_if_stale(self, name: str, wildcards: dict[str, str]) -> str | None:
        newer = self._newer_file
        rule = getattr(self.rules, name)
        receipt = staleness.receipt_of(self.results, rule, wildcards)
        if receipt and not receipt.retry and not receipt.change(staleness.settings_now(rule, wildcards)):
            return None
        if self.workflow.execution_settings is not None:  # a run, or a dry run
            self.preflight.check(name, wildcards)
        if self.is_writing:
            _backdate([str(file).format_map(wildcards) for file in rule.output], newer)
        return newer

    @cached_property
    def _newer_file(self) -> str:
        """Begin, as Snakemake lists its first job. Only now is it known whether jobs will run, and a module has no
        `onstart`. Return a file that is newer than any output."""
        if self.config != self.config_as_read:
            raise InputError("the config changed after the study had read it; put `configfile:` above the `include:`")
        if not str(self.rules.tables.log[0]).startswith(f"{self.results}/"):
            raise InputError("the study cannot take a module's prefix; give it a folder with the config key folder")
        is_dry = self.workflow.output_settings.dryrun
        runs_jobs = self.workflow.execution_settings is not None and not is_dry
        if runs_jobs or (any(word.startswith("--delete-") for word in sys.argv) and not is_dry):
            locks.claim(self.results)
            receipts = all_receipts(self.results)
            self.notes += outdated.keep_users_files(self.results, self._targets | _shown_outputs(receipts), receipts)
        if not runs_jobs:
            (stand_in := self.workflow.snakemake_tmp_dir / "receipt_does_not_hold").touch()
            os.utime(stand_in, (FAR_AHEAD, FAR_AHEAD))
            return str(stand_in)
        write_text(locks.TOKEN, self.marker)
        shutil.rmtree(Path(self.results, SCRATCH), ignore_errors=True)  # what killed jobs left
        lift_default_rate_limit(self.workflow)
        self.is_writing = True
        atexit.register(self.close)  # Snakemake calls no handler of a module's, and none if there is nothing to do
        return str(self.marker)

    @property
    def _targets(self) -> set[str]:
        return set(map(str, self.rules.study.input)) if self.rules.has("study") else set()


def _shown_outputs(receipts: list[Receipt]) -> set[str]:
    return {file for receipt in receipts if receipt.name.partition("/")[0] in SHOWN for file in receipt.outputs}


def _backdate(outputs: list[str], marker: str) -> None:
    """Make the outputs older than the marker, even if they come from a machine whose clock is ahead."""
    stamp = os.path.getmtime(marker) - 2  # some file systems keep times in steps of two seconds
    for output in outputs:
        if os.path.exists(output) and os.path.getmtime(output) > stamp:
            os.utime(output, (stamp, stamp))


def lift_default_rate_limit(workflow: Any) -> None:
    """Remove Snakemake's default limit on jobs a second, which no flag or profile can.

    No local run nears it, but under it Snakemake rechecks the waiting jobs once a second for each finished one.
    """
    settings = workflow.scheduling_settings
    limit = settings.max_jobs_per_timespan
    if limit and workflow.local_exec and (limit.max_jobs, limit.timespan) == (100, 1):
        settings.max_jobs_per_timespan = None
