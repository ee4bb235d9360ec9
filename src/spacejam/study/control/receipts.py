"""A receipt lies beside each job's results, and says exactly what made them. Results without one count for nothing."""

import os
import platform
import sysconfig
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from spacejam.study import store
from spacejam.study.control.fingerprints import PACKAGE, file_digest, libraries, locate, portable_name
from spacejam.study.control.tracing import INSTALLED, Trace
from spacejam.study.jobs import Job

FOLDER = ".receipts"


@dataclass
class Receipt:
    name: str
    settings: str  # the job's digest
    run: str  # the token of the run that wrote it
    retry: bool
    versions: dict[str, str]
    inputs: dict[str, str | None]  # digests, by file
    sources: dict[str, str | None]
    outputs: dict[str, str | None]

    def change(self, job: Job) -> str | None:
        """What would be different if the job ran now; None if nothing."""
        if job.digest() != self.settings:
            return "the config"
        installed = _versions()
        files = (self.sources | self.inputs | self.outputs).items()
        return next((name for name, version in self.versions.items() if installed.get(name) != version), None) or next(
            (name for name, digest in files if file_digest(name) != digest), None
        )


def receipt_path(results: str, name: str) -> Path:
    return Path(results, FOLDER, f"{name}.json")


def read_receipt(path: Path) -> Receipt | None:
    try:
        return Receipt(**{key: value for key, value in store.read_json(path).items() if key != "format_version"})
    except (OSError, ValueError, TypeError, AttributeError):  # missing or damaged, so the job runs again
        return None


def users_files(results: str | Path) -> dict[str, str | None]:
    """Return the digest of each file of the user's that the jobs behind the tables read; None if they disagree."""
    receipts = [receipt for path in Path(results, FOLDER).rglob("*.json") if (receipt := read_receipt(path))]
    makers = {output: receipt for receipt in receipts for output in receipt.outputs}
    waiting = [receipt for receipt in receipts if receipt.name in ("tables", "record")]
    seen = set()
    found: dict[str, str | None] = {}
    while waiting:
        receipt = waiting.pop()
        if receipt.name not in seen:
            seen.add(receipt.name)
            waiting += [makers[name] for name in receipt.inputs if name in makers]
            for name, digest in receipt.sources.items():
                if digest not in (None, "folder") and not name.startswith("<"):
                    found[name] = digest if found.get(name, digest) == digest else None
    return found


def write_receipt(path: Path, job: Job, outputs: list[str], trace: Trace, began: float, run: str) -> None:
    used = [name for name, library in libraries().items() if not library.files.isdisjoint(trace.modules)]
    loose = trace.modules.difference(*(libraries()[name].files for name in used))
    sources = [file for file in loose if not _is_standard(file)]
    sources += [*trace.files_read(), *job.files, *(str(file) for name in job.files for file in Path(name).rglob("*"))]
    sources += [file for file in trace.opened if file.startswith(str(PACKAGE)) and file.endswith(".csv")]
    versions = _versions()
    receipt = Receipt(
        job.name,
        job.digest(),
        run,
        trace.failed,
        {name: versions[name] for name in ["python", *sorted(used)]},
        {name: file_digest(name) for name in job.inputs},
        {name: _digest_as_read(name, began) for name in sorted(set(map(portable_name, sources)) - set(job.inputs))},
        {name: file_digest(name) for name in outputs},
    )
    store.write_json(path, asdict(receipt))


def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: library.version for name, library in libraries().items()}


def _is_standard(file: str) -> bool:
    return file.startswith(os.path.join(sysconfig.get_path("stdlib"), "")) and not file.startswith(INSTALLED[1:])


def _digest_as_read(name: str, began: float) -> str | None:
    """If the file was edited while the job ran, nobody knows which version the job saw."""
    digest = file_digest(name)
    if digest in (None, "folder"):
        return digest
    status = locate(name).stat()
    return "unknown" if any(began <= stamp <= time.time() for stamp in (status.st_mtime, status.st_ctime)) else digest
