"""What a job's processes really loaded, read and started. Guessing that from a method's text would miss things."""

import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

from spacejam.study.control.tracer import sitecustomize as tracer

# What libraries read or run here, such as fonts, differs between a cluster's nodes and changes no result.
_SYSTEM = tuple(
    f"/{folder}/" for folder in "proc sys etc bin sbin lib usr/share usr/lib usr/bin usr/sbin System Library".split()
)
# Python's bytecode, Numba's kernels and matplotlib's list of fonts, wherever a setting has put them.
_CACHES = ("*.pyc", "*.nbi", "*.nbc", "fontlist-*.json")
UNKNOWN = "unknown"  # in place of the digest of what changed while the job ran
SCRATCH = ".scratch"  # the folder, among the results, of the files that jobs have not finished


@dataclass
class Trace:
    opened: set[str] = field(default_factory=set)  # for reading, or for reading and writing
    written: set[str] = field(default_factory=set)
    named: set[str] = field(default_factory=set)  # files that count, wherever they are and whether they exist or not
    listed: dict[str, str] = field(default_factory=dict)  # the digest of each folder's names, as they were seen
    commands: set[tuple[str, ...]] = field(default_factory=set)  # each is its folder, and then its words
    retry: bool = False  # a fit failed, for a cause that may be gone by the next run

    def files_read(self) -> set[str]:
        """Return the user's files among them."""
        return {path for path in self.opened - self.written if is_users(path) and not os.path.isdir(path)} | self.named


def start(file: Path | None = None) -> None:
    """Make this process, and every Python that it starts, write to that trace and find users' modules."""
    if file is not None:
        file.touch()
        os.environ[tracer.VARIABLE] = str(file.absolute())
    folders = [os.path.dirname(tracer.__file__), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, folders)))
    # Python would trust its bytecode after an edit that is made within the same second.
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    sys.dont_write_bytecode = True
    tracer.start()


def stop() -> None:
    del os.environ[tracer.VARIABLE]
    tracer.start()


def watch(*files: str | None) -> None:
    """Count these files as read, though it may be compiled code that opens them."""
    for file in filter(None, files):
        tracer.note("named", os.path.abspath(file))


def retry_next_run() -> None:
    """Ask that the next run does this job again."""
    tracer.note("retry")


def read_trace(file: Path) -> Trace:
    trace = Trace()
    for record in dict.fromkeys(file.read_bytes().split(b"\0\0\n")[:-1]):
        kind, *words = os.fsdecode(record).split("\0")
        if kind == "retry":
            trace.retry = True
        elif kind == "ran":
            trace.commands.add(tuple(words))
        elif kind == "listed":
            folder, digest = words
            trace.listed[folder] = UNKNOWN if folder in trace.listed else digest  # it changed meanwhile
        else:
            getattr(trace, kind).update(words)
    return trace


def is_users(path: str) -> bool:
    """Say whether a file or a folder is the user's, and not Python's, the system's, a cache's or a run's."""
    file = Path(path)
    if tracer.is_installed(path) or any(map(file.match, _CACHES)):
        return False
    if file.is_relative_to(Path.cwd()):
        return {".snakemake", SCRATCH}.isdisjoint(file.relative_to(Path.cwd()).parts)
    return (file.is_file() or file.is_dir()) and not f"{path}/".startswith(_SYSTEM)
