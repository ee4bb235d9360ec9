"""Run someone's code in a process of its own, so that a crash or a hang costs one task and no more."""

import contextlib
import multiprocessing
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

from spacejam.core.contract.addresses import search_last
from spacejam.core.errors import InputError, RuleError, SignatureError, UnknownName
from spacejam.study.control import tracing
from spacejam.study.control.processes import ending, kill_descendants, start_guard
from spacejam.study.run import portable
from spacejam.study.run.memory import HAS_PROC, PeakMemory

LOOK_EVERY = 0.01  # seconds, at a task's memory
LOADING_TIME = 660.0  # seconds
TIDYING_TIME = 2.0  # seconds, in which a task's process may close its pools


class Outcome(NamedTuple):
    value: Any = None
    error: str | None = None
    trace: str = ""  # for a log
    is_typo: bool = False  # the error is a misspelt name or option, which no second try would mend
    peak_mb: float | None = None  # the memory that the task took
    imports: list[str] = []  # the installed modules that it loaded

    def report(self, subject: str) -> None:
        if self.error:
            tracing.retry_next_run()
            print(f"{self.trace}{subject} failed: {self.error}", flush=True)


class Loaded(NamedTuple):
    """What a worker's `load` returns."""

    arguments: tuple[Any, ...] = ()  # that go before each task's own
    traits: Any = None  # for the process that started the worker


class Ended(NamedTuple):
    """A worker's message that a task's process has ended."""

    status: int | None


class Worker:
    """A process that calls `load` once, and then runs tasks. It is started again if it is lost.

    With `afresh`, each task runs in a fork of the process as `load` left it, so none sees what an earlier one did. If
    loading started threads, which a fork would lose, each task gets a new worker instead.
    """

    def __init__(
        self,
        load: Callable[[], Loaded],
        timeout: float | None = None,
        afresh: bool = True,
        loading_time: float | None = LOADING_TIME,
        starts_processes: bool = True,
    ) -> None:
        self.load = load
        self.timeout = timeout  # of one task
        self.afresh = afresh
        self.loading_time = loading_time
        self.patience = LOOK_EVERY if starts_processes or not HAS_PROC else 1.0  # between looks at a task
        self.process: Any = None
        self.loaded = Outcome()  # its value has the traits
        self.imports: list[str] = []  # of the last task, which the next need not pay for again

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        # A fork spares the imports. It is safe, since no job that starts a worker runs a user's code itself.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        folder = tempfile.mkdtemp(prefix="spacejam-")
        self.pipe, other_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(self.load, self.afresh, folder, other_end))
        self.process.start()
        other_end.close()
        self.guard = start_guard(self.process.pid, folder)
        with contextlib.suppress(OSError):
            self.pipe.send(None)  # it runs nothing until it is guarded
        self.loaded = self._outcome(self.loading_time)

    def run(self, task: Callable[..., Any], *arguments: Any, patience: float = 1) -> Outcome:
        """Call the task with the loaded arguments and then these, and allow it `patience` times the timeout."""
        if self.process is None and not self.loaded.error:
            self.start()
        if self.loaded.error:
            return self.loaded
        with contextlib.suppress(OSError):  # if the worker is gone, receiving says how it ended
            self.pipe.send((task, arguments, self.imports))
        ready = self._outcome(self.loading_time)  # it holds its data now, which are not the task's own memory
        if ready.error:
            return ready
        memory = PeakMemory(ready.value)
        is_fork = ready.value != self.process.pid
        with contextlib.suppress(OSError):
            self.pipe.send(None)
        outcome = self._outcome(self.timeout and self.timeout * patience, memory)
        self.imports = outcome.imports if is_fork else []
        if self.process and self.afresh and not (is_fork and self._ends_cleanly()):
            self.stop()
        return outcome if outcome.error else outcome._replace(peak_mb=memory.megabytes)

    def stop(self) -> None:
        """End the worker, and whatever it started."""
        if self.process is None:
            return
        kill_descendants(self.process.pid)
        self.process.kill()
        self.guard.communicate(b"\n")
        self.process.join()
        self.pipe.close()
        self.process = None

    def _ends_cleanly(self) -> bool:
        with contextlib.suppress(OSError, EOFError):
            self.pipe.send(None)
            return bool(self.pipe.poll(TIDYING_TIME) and self.pipe.recv() == Ended(0))
        return False

    def _outcome(self, timeout: float | None, memory: PeakMemory | None = None) -> Outcome:
        """Wait for the next outcome. If the worker gives none, stop it and say why."""
        try:
            answer = self._receive(timeout, memory)
        except TimeoutError:
            answer = Outcome(error=f"timed out after {timeout:g} s")
            self.stop()
        except (EOFError, OSError):
            self.process.join(5)
            answer = Ended(self.process.exitcode)
        if isinstance(answer, Outcome):
            return answer
        self.stop()
        return Outcome(error=f"its process ended abruptly ({ending(answer.status)})")

    def _receive(self, timeout: float | None, memory: PeakMemory | None) -> Outcome | Ended:
        began = time.monotonic()
        while not self.pipe.poll(self.patience):
            if memory:
                memory.look()
            if not self.process.is_alive():  # a process that it started may hold the pipe open
                return Ended(self.process.exitcode)
            if timeout and time.monotonic() - began > timeout:
                raise TimeoutError
        if memory:
            memory.look()
        return self.pipe.recv()


def _serve(load: Callable[[], Loaded], afresh: bool, folder: str, pipe: Connection) -> None:
    os.setpgid(0, 0)  # all that it starts is in its group, even once their own parents have died
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # which must not keep it from a terminal
    if not pipe.poll(60):  # the job died before it could start a guard
        return
    pipe.recv()
    os.environ["TMPDIR"] = tempfile.tempdir = folder
    for stream in (sys.stdout, sys.stderr):  # it ends by being killed, so nothing may wait in a buffer
        with contextlib.suppress(AttributeError):
            stream.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    prepare_for_users_code()
    loaded = attempt(load)
    pipe.send(loaded if loaded.error else Outcome(loaded.value.traits))
    while not loaded.error:
        task, arguments, imports = pipe.recv()
        portable.import_quietly(imports)
        call = pipe, task, (*loaded.value.arguments, *arguments)
        if afresh and not portable.has_threads():
            fork = portable.start_fork(_run_in_fork, *call)
            fork.join()
            pipe.send(Ended(fork.exitcode))
        else:
            _run_task(*call)


def prepare_for_users_code() -> None:
    """Make this process as a script's would be, but that the study's folder is the last place for imports."""
    tracing.start()
    search_last(os.getcwd())
    multiprocessing.set_start_method(None, force=True)
    portable.seed_globals(0)  # a file may draw numbers as it loads


def _run_in_fork(pipe: Connection, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    _run_task(pipe, task, arguments)
    pipe.recv()  # its memory has been read


def _run_task(pipe: Connection, task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    before = set(sys.modules)
    pipe.send(Outcome(os.getpid()))
    pipe.recv()
    pipe.send(attempt(task, *arguments)._replace(imports=portable.installed_since(before)))


def attempt(function: Callable[..., Any], *arguments: Any) -> Outcome:
    try:
        return Outcome(function(*arguments))
    except InputError as error:
        return Outcome(error=str(error), is_typo=isinstance(error, UnknownName | SignatureError | RuleError))
    except BaseException as error:  # SystemExit too: a method must not end the run
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = "a missing import, " if isinstance(error, ImportError) else ""
        return Outcome(
            error=f"{kind}{type(error).__name__}: {error} ({os.path.basename(place.filename)}, line {place.lineno})",
            trace=traceback.format_exc(),
        )
