"""A receipt lies beside each job's results, and says exactly what made them. Results without one count for nothing.

Snakemake compares times and params. It never sees a method's imports, the files that it opens or its libraries.
"""

import hashlib
import os
import platform
import re
import sys
import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from spacejam.study import store
from spacejam.study.control.fingerprints import PACKAGE, file_digest, libraries, locate, portable_name
from spacejam.study.control.scripts import command_files, is_code
from spacejam.study.control.tracer.sitecustomize import is_installed
from spacejam.study.control.tracing import UNKNOWN, Trace, is_users

FOLDER = ".receipts"
Digests = dict[str, str | None]  # by file; None for one that was looked for and not there


@dataclass
class Receipt:
    name: str  # the rule and its wildcards, as in fit/small/glasso/0-9
    settings: str  # the digest of the job's params, and of the names of its inputs
    run: str  # the token of the run that wrote it
    retry: bool
    versions: dict[str, str]
    inputs: Digests  # what other jobs made
    sources: Digests  # all else that it read
    outputs: Digests

    def change(self, settings: str | None) -> str | None:
        """Name something that would be different if the job ran now, with those settings; None if nothing would."""
        if settings != self.settings:
            return "the config"
        installed = versions()
        files = (self.sources | self.inputs | self.outputs).items()
        return next((name for name, version in self.versions.items() if installed.get(name) != version), None) or next(
            (name for name, digest in files if file_digest(name) != digest), None
        )

    def write(self, results: str) -> None:
        store.write_json(receipt_path(results, self.name), asdict(self))


def settings_digest(inputs: Mapping[str, Any], params: Mapping[str, Any]) -> str:
    return hashlib.sha256(to_json([inputs, params], fallback=str)).hexdigest()[:24]


def receipt_path(results: str, name: str) -> Path:
    return Path(results, FOLDER, f"{name}.json")


def read_receipt(path: Path) -> Receipt | None:
    try:
        return Receipt(**{key: value for key, value in store.read_json(path).items() if key != "format_version"})
    except (OSError, ValueError, TypeError, AttributeError):  # missing or damaged, so the job runs again
        return None


def all_receipts(results: str | Path) -> list[Receipt]:
    return [receipt for path in Path(results, FOLDER).rglob("*.json") if (receipt := read_receipt(path))]


def users_files(results: str | Path) -> Digests:
    """Return the digest of each file of the user's that the jobs behind the tables read; None if they disagree."""
    receipts = all_receipts(results)
    makers = {output: receipt for receipt in receipts for output in receipt.outputs}
    waiting = [receipt for receipt in receipts if receipt.name in ("tables", "record")]
    seen = set()
    found: Digests = {}
    while waiting:
        receipt = waiting.pop()
        if receipt.name not in seen:
            seen.add(receipt.name)
            waiting += [makers[name] for name in receipt.inputs if name in makers]
            for name, digest in receipt.sources.items():
                is_file = digest is not None and not digest.startswith("folder") and not os.path.isdir(name)
                if is_file and not name.startswith("<"):
                    found[name] = digest if found.get(name, digest) == digest else None
    return found


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: library.version for name, library in libraries().items()}


def versions_used(files: set[str]) -> dict[str, str]:
    """Return the version of Python, and of each library that holds one of the files."""
    used = [name for name, library in libraries().items() if not library.files.isdisjoint(files)]
    return {name: version for name, version in sorted(versions().items()) if name in ("python", *used)}


def sources_read(trace: Trace, began: float) -> Digests:
    """Return the digest of each file that the job may depend on, as it was when the job `began`."""
    loose = {file for file in trace.opened if not any(file in library.files for library in libraries().values())}
    files = trace.files_read() | _installed_files(filter(is_installed, loose))
    for folder, *words in trace.commands:
        # A file that changed while the command ran, and is no code, is one that it writes.
        files |= {file for file in command_files(words, folder) if is_code(file) or not _changed_since(file, began)}
    found = {
        name: UNKNOWN if _changed_since(locate(name), began) else file_digest(name)
        for name in sorted(map(portable_name, files))
    }
    folders = {name: digest for name, digest in trace.listed.items() if is_users(name) and os.path.isdir(name)}
    return found | {portable_name(name): own for name, own in folders.items() if not name.startswith(str(PACKAGE))}


def _installed_files(files: Iterable[str]) -> set[str]:
    """Return what stands for installed files that belong to none of our libraries.

    Those are spacejam's own, which count one by one, and another environment's, which count by pip's lists of files.
    """
    found: set[str] = set()
    sites = set()
    for file in files:
        if match := re.match(r".*/(site|dist)-packages/", file):
            if not _is_ours(match[0]):
                sites.add(match[0])
            elif file.endswith((".py", ".so", ".csv", ".xz")):
                found.add(file)
    return found | sites | {str(listing) for site in sites for listing in Path(site).glob("*.dist-info/RECORD")}


def _is_ours(site: str) -> bool:
    return os.path.normpath(site) in map(os.path.abspath, sys.path)


def _changed_since(file: str | Path, began: float) -> bool:
    if not os.path.isfile(file):
        return False
    status = os.stat(file)
    return any(began <= stamp <= time.time() for stamp in (status.st_mtime, status.st_ctime))
