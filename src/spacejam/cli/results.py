"""`spacejam replay`, `spacejam archive` and `spacejam diff`."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from spacejam.core.errors import InputError

Folder = Annotated[str | None, Option("--folder", help="The config's key `folder`, if it has one.")]


def replay(
    scenario: Annotated[str, Argument(help="As in summary.csv.")],
    method: Annotated[str, Argument(help="As in summary.csv.")],
    replicate: Annotated[str, Argument(help="Its number, from 0, or a real data set's name.")],
    pdb: Annotated[bool, Option("--pdb", help="Open Python's debugger where the fit fails.")] = False,
    save: Annotated[str | None, Option("--save", metavar="FILE.csv", help="Write the table that it saw.")] = None,
    folder: Folder = None,
) -> None:
    """Run one fit of a study again, on exactly what it saw."""
    request = {"scenario": scenario, "method": method, "replicate": replicate, "save": save, "debug": pdb}
    request["results"] = f"results/{folder}" if folder else "results"
    command = [sys.executable, "-B", "-P", "-m", "spacejam.study.explain.replay", json.dumps(request)]
    with subprocess.Popen(command, env=os.environ | {"PYTHONHASHSEED": "0"}) as process:
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)  # an interrupt is for the fit, or its debugger
        status = process.wait()
        signal.signal(signal.SIGINT, before)
    if status < 0:
        raise InputError(f"the fit's process ended abruptly ({signal.Signals(-status).name})")
    raise Exit(status)


def archive(
    file: Annotated[Path, Argument(metavar="FILE.zip", help="The archive to write.")],
    data: Annotated[bool, Option("--data", help="Also pack the real data that the study read.")] = False,
    folder: Folder = None,
) -> None:
    """Pack the study in this folder, for a colleague or a referee."""
    from spacejam.study.finished.packing import pack

    if file.suffix.lower() != ".zip":
        raise InputError(f"an archive's name ends in .zip, and {file} does not")
    print("\n".join(pack(file, folder, data)))


def diff(
    old: Annotated[Path, Argument(help="An archive, or a study's folder.")],
    new: Annotated[Path, Argument(help="Another.")],
) -> None:
    """Say which settings, code, versions and scores differ."""
    from spacejam.study.finished import diff

    print("\n".join(diff.diff(old, new)))
