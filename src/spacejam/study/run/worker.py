"""Run a method in a process of its own, so that a crash or a hang costs one data set and no more."""

import contextlib
import inspect
import io
import multiprocessing
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

import numpy as np

from spacejam.core.contract.commands import filled
from spacejam.core.contract.method import Method
from spacejam.core.errors import InputError, RuleError, SignatureError, UnknownName
from spacejam.methods import BUILT_IN, NAMED
from spacejam.study.config.schema import MethodEntry
from spacejam.study.control import tracing
from spacejam.study.control.fingerprints import command_files
from spacejam.study.control.locks import kill_children
from spacejam.study.run.adapters import build_method
from spacejam.study.run.memory import HAS_PROC, PeakMemory
from spacejam.study.run.portable import seed_globals

DEFAULT_TIMEOUT = 600.0  # seconds for one data set, for a method that is not built in
LOOK_EVERY = 0.01  # seconds, at a fit's memory
LOADING_TIME = 60.0  # allowed beyond the timeout for its imports


class Outcome(NamedTuple):
    value: Any = None
    error: str | None = None
    trace: str = ""  # for a log
    is_slip: bool = False  # the error is a misspelt name or option, which no second try would mend
    peak_mb: float | None = None  # the memory that the task took

    def report(self, subject: str) -> None:
        if self.error:
            tracing.SEEN.failed = True
            print(f"{self.trace}{subject} failed: {self.error}", flush=True)


class Worker:
    """`run(task, *args)` calls `task(method, options, *args)` in the child, which is restarted if it is lost."""

    def __init__(self, entry: MethodEntry, truth: str | None = None, shuffle: bool = False) -> None:
        self.entry = entry
        self.scoring = truth, shuffle
        self.timeout = entry.timeout or (None if entry.use in BUILT_IN else DEFAULT_TIMEOUT)
        self.process: Any = None
        self.is_first = True
        self.loaded = Outcome()  # its value says whether the method is directed, and what it returns

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def run(self, task: Callable[..., Any], *args: Any, patience: float = 1) -> Outcome:
        if self.process is None and not self.loaded.error:
            self.start()
        if self.loaded.error:
            return self.loaded
        with contextlib.suppress(OSError, EOFError):  # if the child is gone, receiving says how it ended
            self.pipe.send((task, args))
            self.pipe.recv()  # it holds its data now, which are not the task's own memory
        memory = PeakMemory(self.process.pid)
        with contextlib.suppress(OSError):
            self.pipe.send(None)
        outcome = self._receive(self.timeout and self.timeout * patience, memory)
        return outcome if outcome.error else outcome._replace(peak_mb=memory.megabytes)

    def start(self) -> None:
        # A fork spares the imports. It is safe only in a job that has run no user's code, which may start threads.
        may_fork = sys.platform == "linux" and tracing.is_on() and self.is_first
        context: Any = multiprocessing.get_context("fork" if may_fork else "spawn")
        self.is_first = False
        self.pipe, other_end = context.Pipe()
        inherited = self.pipe if may_fork else None
        self.process = context.Process(target=_serve, args=(self.entry, *self.scoring, other_end, inherited))
        self.process.start()
        other_end.close()
        self.loaded = self._receive(None if self.entry.use in BUILT_IN else (self.timeout or 0) + LOADING_TIME)

    def restart(self) -> None:
        self._stop()
        self.start()

    def _wait(self, timeout: float | None, memory: PeakMemory | None) -> bool:
        """Wait for an answer, and say whether it came in time."""
        began = time.monotonic()
        is_watched = memory and (self.entry.use not in BUILT_IN or not HAS_PROC)  # a built-in starts no process
        while is_watched and memory and not self.pipe.poll(LOOK_EVERY):
            memory.look()
            if timeout and time.monotonic() - began > timeout:
                return False
        has_answered = self.pipe.poll(timeout)
        if memory:
            memory.look()
        return has_answered

    def _receive(self, timeout: float | None, memory: PeakMemory | None = None) -> Outcome:
        try:
            if self._wait(timeout, memory):
                outcome, trace = self.pipe.recv()
                tracing.SEEN.merge(trace)
                return outcome
            error = f"timed out after {timeout:g} s"
        except (EOFError, OSError):
            self.process.join(5)
            code = self.process.exitcode or 0
            error = f"its process ended abruptly ({signal.Signals(-code).name if code < 0 else f'status {code}'})"
        self._stop()
        return Outcome(error=error)

    def _stop(self) -> None:
        """End the child, and whatever it started."""
        if self.process is None:
            return
        kill_children(self.process.pid)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        self.process = None


def _serve(
    entry: MethodEntry, truth: str | None, shuffle: bool, pipe: Connection, inherited: Connection | None
) -> None:
    if inherited:  # or it would never see that the job has gone
        inherited.close()
    if isinstance(sys.stdout, io.TextIOWrapper):  # the child ends by being killed, so nothing may wait in a buffer
        sys.stdout.reconfigure(line_buffering=True)
    tracing.start()
    loaded = _attempt(load_method, entry, truth, shuffle)
    traits = {} if loaded.error else {name: getattr(loaded.value[0], name) for name in ("directed", "returns")}
    pipe.send((loaded if loaded.error else Outcome(traits), tracing.so_far()))
    with contextlib.suppress(EOFError):
        while not loaded.error:
            task, args = pipe.recv()
            pipe.send(None)
            pipe.recv()
            pipe.send((_attempt(task, *loaded.value, *args), tracing.so_far()))


def load_method(entry: MethodEntry, truth: str | None, shuffle: bool) -> tuple[Method, dict[str, Any]]:
    seed_globals(0)  # a file may draw numbers as it loads
    method, options = build_method(entry, truth, shuffle)
    if entry.command:
        tracing.SEEN.named |= command_files(
            [filled(word, entry.options | setting) for word in entry.command for setting in entry.settings]
        )
    elif file := getattr(inspect.getmodule(method.function), "__file__", None):  # even if pip installed it
        tracing.SEEN.named.add(file)
    if method.own_grid:  # load or compile the kernels now, so that no timing includes that
        sizeless = {key: value for key, value in options.items() if key not in ("mask", "order", "lags")}
        list(method.call(np.random.default_rng(0).normal(size=(12, 4)), np.array([0.5]), sizeless, 0))
    elif entry.use in NAMED and not method.needs.startswith("R:"):  # nor a peer's imports
        list(method.call(np.random.default_rng(0).normal(size=(40, 2)), np.array(method.grid[:1]), options, 0))
    return method, options


def _attempt(function: Callable[..., Any], *args: Any) -> Outcome:
    try:
        return Outcome(function(*args))
    except InputError as error:
        return Outcome(error=str(error), is_slip=isinstance(error, UnknownName | SignatureError | RuleError))
    except BaseException as error:  # SystemExit too: a method must not end the run
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = "a missing import, " if isinstance(error, ImportError) else ""
        return Outcome(
            error=f"{kind}{type(error).__name__}: {error} ({os.path.basename(place.filename)}, line {place.lineno})",
            trace=traceback.format_exc(),
        )
