"""The entry point of every workflow job: `python -m spacejam.study.control.entry RESULTS JOB.json OUTPUT...`.

It imports next to nothing itself, since a local job is run by a fork of a process that has done the imports.
"""

import json
import os
import socket
import sys
import time

SOCKETS = "SPACEJAM_FORKS"  # the variable that names the folder with a socket for each kind of job


def hand_over(arguments: list[str]) -> int | None:
    """Have a fork run the job with our streams, and return its exit status; or None if there is no server for it."""
    if not os.environ.get(SOCKETS) or os.environ.get("OMP_NUM_THREADS") != "1":  # BLAS reads that once, as it loads
        return None
    with open(arguments[1], encoding="utf-8") as stream:
        kind = json.load(stream)["kind"]
    with socket.socket(socket.AF_UNIX) as server:
        if server.connect_ex(os.path.join(os.environ[SOCKETS], kind)):
            return None
        try:
            socket.send_fds(server, [b"."], [1, 2])
            server.sendall(json.dumps({"arguments": arguments, "environment": dict(os.environ)}).encode() + b"\n")
            answer = server.recv(16)
        except OSError:
            answer = b""
    if not answer or int(answer) < 0:
        sys.exit(f"error: the job's process ended abruptly{f' (signal {-int(answer)})' if answer else ''}")
    return int(answer)


if __name__ == "__main__":
    if (status := hand_over(sys.argv[1:])) is not None:
        sys.exit(status)
    from spacejam.study.control.running import prepare, run_job

    began = time.time()
    prepare()
    run_job(began, *sys.argv[1:])
