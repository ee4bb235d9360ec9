"""Folders of other people's data sets, each with a `data.csv` and an `edges.csv`."""

import os
import re
from pathlib import Path

from spacejam.core.errors import InputError
from spacejam.study.config.schema import Config, Scenario, config_key

FILES = ("data.csv", "edges.csv")
OPTIONAL_FILES = ("rows.csv", "scored.csv")


def index_file(folder: str) -> Path | None:
    """Find the index.csv that may describe a data set, one or two folders above it."""
    files = (Path(os.path.normpath(Path(folder, up, "index.csv"))) for up in ("..", "../.."))
    return next((file for file in files if file.is_file()), None)


def watched_files(folder: str) -> list[str]:
    """List the files that a data set is read from, and those whose arrival would change it."""
    index = index_file(folder)
    return [f"{folder}/{name}" for name in FILES + OPTIONAL_FILES] + ([index.as_posix()] if index else [])


def data_folders(home: str) -> list[str]:
    """At any depth, in the order of their names. Hidden folders hold editors' copies, and are passed over."""
    if not Path(home).is_dir():
        raise InputError(f"there is no folder {home}")
    found = []
    for folder, subfolders, files in os.walk(home, followlinks=True):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__")))
        if len(absent := [name for name in FILES if name not in files]) == 1:
            raise InputError(f"{folder} has no {absent[0]}")
        if not absent:
            found.append(Path(folder).as_posix())
    if not found:
        raise InputError(f"no folder in {home} holds {' and '.join(FILES)}")
    return found


def add_benchmarks(config: Config) -> None:
    """A scenario for each folder in `config.benchmarks`, with every method that the other scenarios run."""
    if config.benchmarks is None:
        return
    home = Path(config.benchmarks)
    methods = list(dict.fromkeys(name for scenario in config.scenarios.values() for name in scenario.methods))
    with config_key("benchmarks"):
        inner = [Path(folder).relative_to(home).parts[:1] for folder in data_folders(config.benchmarks)]
    for family in dict.fromkeys(home.joinpath(*parts) for parts in inner):
        name = "benchmark_" + re.sub(r"[^A-Za-z0-9_-]", "_", family.name)
        if name in config.scenarios:
            raise InputError(f"config key benchmarks: {family} would take the name {name} of another scenario")
        config.scenarios[name] = Scenario(benchmark=family.as_posix(), label=family.name, methods=methods)
