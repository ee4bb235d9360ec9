"""Spare a local run's jobs their imports, which take far longer than most of them do.

For each kind of job, a server imports that kind's code at the first request, and then forks for each. It decides
nothing: Snakemake starts every job, and the fork lives only as long as the process that Snakemake started. The kinds
are apart so that a receipt names no library that its job does without. A server never loads a user's code.
"""

import atexit
import gc
import json
import multiprocessing
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from spacejam.study.control.entry import SOCKETS
from spacejam.study.control.locks import kill_children
from spacejam.study.control.running import job_function, prepare, run_job

KINDS = ("Simulate", "Pilot", "Tune", "Fit", "Score", "Figure")  # of which a study has many jobs
THREADS = [f"{name}_NUM_THREADS" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")]  # as Snakemake sets them
Running = dict[socket.socket, Any]  # each fork, by its connection to the process that Snakemake started


def start_servers() -> None:
    """Start the servers, which end with this process. Where that cannot be done, each job does its own imports."""
    if sys.platform != "linux":  # elsewhere, system libraries are not safe to fork
        return
    folder = tempfile.TemporaryDirectory(prefix="spacejam-")  # only this user may enter it
    with suppress(OSError):
        listeners = [socket.create_server(os.path.join(folder.name, kind), family=socket.AF_UNIX) for kind in KINDS]
        numbers = [listener.fileno() for listener in listeners]
        servers = subprocess.Popen(
            [sys.executable, "-B", "-m", __name__, folder.name, *map(str, numbers)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=numbers,
            env=os.environ | dict.fromkeys(THREADS, "1"),
        )
        for listener in listeners:
            listener.close()
        os.environ[SOCKETS] = folder.name
        atexit.register(_stop, servers, folder)


def _stop(servers: subprocess.Popen[bytes], folder: tempfile.TemporaryDirectory[str]) -> None:
    with suppress(subprocess.TimeoutExpired):
        servers.communicate(timeout=2)
    folder.cleanup()


def _serve(listener: socket.socket) -> None:
    """Fork for each request, until the run that holds our standard input has ended, and its jobs have too."""
    began = time.time()
    running: Running = {}
    sources: list[Any] = [listener, sys.stdin]
    while sources or running:
        ready = wait([*sources, *running, *(fork.sentinel for fork in running.values())], timeout=1)
        for connection, fork in list(running.items()):
            if connection in ready:  # Snakemake has stopped the job
                kill_children(fork.pid)
                fork.kill()
            if connection in ready or fork.sentinel in ready or not fork.is_alive():
                fork.join()
                with connection, suppress(OSError):
                    connection.sendall(str(running.pop(connection).exitcode).encode())
        if listener in ready:
            with suppress(OSError, ValueError):  # the job was stopped while it asked
                _fork(listener, running, began)
        elif sys.stdin in ready:
            listener.close()
            sources = []


def _fork(listener: socket.socket, running: Running, began: float) -> None:
    connection, _ = listener.accept()
    _, streams, _, _ = socket.recv_fds(connection, 1, 2)
    with connection.makefile("rb") as lines:
        request = json.loads(lines.readline())
    with suppress(Exception):  # the fork will meet the same fault, and put it in the job's log
        _import_for(request["arguments"][1])
    inherited = [listener, connection, *running]
    running[connection] = multiprocessing.get_context("fork").Process(
        target=_run_in_fork, args=(request, streams, inherited, began)
    )
    running[connection].start()
    for stream in streams:
        os.close(stream)


def _import_for(job_file: str) -> None:
    from spacejam.study.control import receipts
    from spacejam.study.jobs import read_job

    job_function(read_job(job_file).runs)
    receipts.libraries()
    gc.freeze()  # or each fork would copy all the pages that the collector looks at


def _run_in_fork(request: dict[str, Any], streams: list[int], inherited: list[socket.socket], began: float) -> None:
    for connection in inherited:
        connection.close()
    for number, stream in enumerate([os.open(os.devnull, os.O_RDONLY), *streams]):
        os.dup2(stream, number)
    os.environ.update(request["environment"])
    tempfile.tempdir = None  # a job may have a folder of its own
    prepare()
    run_job(began, *request["arguments"])


def main(folder: str, numbers: list[int]) -> None:
    prepare()
    for number in numbers:
        if os.fork() == 0:
            for other in set(numbers) - {number}:
                os.close(other)
            _serve(socket.socket(fileno=number))
            os._exit(0)
    for number in numbers:
        os.close(number)
    for _ in numbers:
        os.wait()
    shutil.rmtree(folder, ignore_errors=True)  # a run that was killed cannot


if __name__ == "__main__":
    main(sys.argv[1], list(map(int, sys.argv[2:])))
