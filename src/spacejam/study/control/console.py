"""What a run prints: a bar on a terminal, a few lines elsewhere. Snakemake's own log keeps the detail."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spacejam.core.advice import Note, WarningMessage
from spacejam.core.errors import InputError

FAILURES_SHOWN = 5
PROGRESS_LINES = 10  # where there is no terminal for a bar, as in a notebook or a log
NO_MESSAGE = "the job ended with no message, as when it is killed for its memory or its disk is full"


class JobFailed(Exception):
    """One of the study's jobs failed. The argument says why."""


@contextmanager
def one_line_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would wrap any exception, SystemExit included, in a traceback


class Console(logging.Handler):
    """Listens to Snakemake's log, and speaks in its place while jobs run, unless a flag asks for the detail."""

    def __init__(self, settings: Any) -> None:
        super().__init__()
        self.brief = not any(getattr(settings, flag, False) for flag in ("verbose", "printshellcmds", "debug_dag"))
        quiet = {str(choice) for choice in getattr(settings, "quiet", None) or ()}
        self.silent, self.shows_progress = "all" in quiet, self.brief and not quiet & {"all", "progress"}
        self.running = self.has_failed = False
        self.failed_logs: dict[str, str] = {}  # each with the job's own reason, if this process ran it
        self.executors_reasons: dict[str, str] = {}  # by log
        self.progress_lines = 0
        self.bar: Any = None

    def listen(self, takes_over: bool) -> None:
        """Follow the log. In someone else's workflow, it is not for us to take over the terminal."""
        from snakemake.logging import logger

        self.shows_progress &= takes_over
        logger.handlers.insert(0, self)
        for handler in logger.handlers:
            if takes_over and self.brief and handler.name == "DefaultStreamHandler":
                handler.addFilter(self._passes)

    def emit(self, record: logging.LogRecord) -> None:
        event, metadata = str(getattr(record, "event", "")), vars(record)
        if event == "run_info":
            self.running = True
            self._progress(0, metadata["stats"]["total"])
        elif event == "progress":
            self._progress(metadata["done"], metadata["total"])
        elif event == "job_error":
            # The job's own log comes first. A cluster adds its log, and says why it refused or ended the job.
            for log in metadata["log"][:1]:
                self.failed_logs.setdefault(log, "")
                self.executors_reasons[log] = self.executors_reasons.get(log) or _one_line(metadata.get("rule_msg"))
        self.has_failed |= event in ("job_error", "error")

    def _passes(self, record: logging.LogRecord) -> bool:
        """Errors pass, bar those of failed jobs with a log, which the closing lines name."""
        event, metadata = str(getattr(record, "event", "")), vars(record)
        if event in ("workflow_started", "resources_info") or (event == "job_error" and metadata["log"]):
            return False
        if not self.running or record.levelno < logging.WARNING:
            return not self.running
        if metadata.get("exception") == "RuleException":  # a rule of the user's may have nothing in its log
            return JobFailed.__name__ not in record.getMessage()
        return not self.failed_logs

    def _progress(self, done: int, total: int) -> None:
        if not self.shows_progress:
            return
        if self.bar or sys.stderr.isatty():  # under a bar, older releases of rich deny that it is a terminal
            self.bar = self.bar or _started_bar(total)
            self.bar.update(self.bar.task_ids[0], completed=done, total=total)
        elif not done:
            print(f"Running {total} jobs; --printshellcmds shows each", file=sys.stderr, flush=True)
        elif PROGRESS_LINES * done // total > self.progress_lines:
            self.progress_lines = PROGRESS_LINES * done // total
            print(f"{done} of {total} jobs done", file=sys.stderr, flush=True)

    def close_run(self, report: Sequence[Note], failed: bool) -> None:
        """Print the closing lines, and name the failed jobs. A silent run keeps only its warnings and failures."""
        if self.bar:
            self.bar.stop()
        shown = [line for line in report if isinstance(line, WarningMessage) or not self.silent]
        lines = [f"WARNING: {line}" if isinstance(line, WarningMessage) else line for line in shown]
        for log, reason in list(self.failed_logs.items())[:FAILURES_SHOWN]:
            causes = [cause for cause in (self.executors_reasons.get(log), reason[:300] or _last_line(log)) if cause]
            lines.append(f"FAILED: {' | '.join(causes) or NO_MESSAGE}")
            if os.path.exists(log):
                lines.append(f"  Read {log}")
        if failed and (any(self.executors_reasons.values()) or not 0 < len(self.failed_logs) <= FAILURES_SHOWN):
            lines.append(f"The run failed. Its full log is {max(Path('.snakemake/log').glob('*.log'), default='lost')}")
        sys.stderr.write("".join(f"{line}\n" for line in lines))


def _started_bar(total: int) -> Any:
    import atexit

    from rich.console import Console as Terminal
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    bar = Progress("jobs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=Terminal(stderr=True))
    bar.add_task("", total=total)
    bar.start()
    atexit.register(bar.stop)  # after Ctrl-C too, the cursor must come back
    return bar


def _one_line(message: str | None) -> str:
    """Return the message on one line, without the whole command of a submission or Snakemake's general advice."""
    reason = (message or "").partition("sbatch call:")[0].partition("For further error details")[0]
    return " ".join(reason.split())[:500]


def _last_line(log: str) -> str:
    lines = Path(log).read_text(errors="replace").strip().splitlines() if os.path.exists(log) else []
    return lines[-1][:300] if lines else ""
