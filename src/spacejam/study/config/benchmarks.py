"""Folders of other people's data sets, each with a table `data.csv` and its graph `edges.csv`."""

import os
import re
from pathlib import Path

from spacejam.core.errors import InputError, listing
from spacejam.study.config.fields import config_key
from spacejam.study.config.scenario_entry import ScenarioEntry
from spacejam.study.config.schema import Config

FILES = ("data", "edges")  # each is a .csv, or has any other ending that can be read
OPTIONAL_FILES = ("rows", "scored")


def file_in(folder: str, stem: str) -> str | None:
    """Find a data set's table or graph by the start of its name. If there are several, the .csv is meant."""
    names = sorted(file.name for file in Path(folder).glob(f"{stem}.*") if file.is_file())
    if len(names) > 1 and f"{stem}.csv" not in names:
        raise InputError(f"{folder} has {listing(names)}; keep only one")
    return f"{folder}/{f'{stem}.csv' if f'{stem}.csv' in names else names[0]}" if names else None


def index_file(folder: str) -> Path | None:
    """Find the index.csv that may describe a data set, one or two folders above it."""
    files = (Path(os.path.normpath(Path(folder, up, "index.csv"))) for up in ("..", "../.."))
    return next((file for file in files if file.is_file()), None)


def watched_files(folder: str) -> list[str]:
    """List the files that a data set is read from, and those whose arrival would change it."""
    index = index_file(folder)
    files = [
        name for stem in FILES + OPTIONAL_FILES for name in (f"{folder}/{stem}.csv", file_in(folder, stem)) if name
    ]
    return files + ([index.as_posix()] if index else [])


def data_folders(home: str) -> list[str]:
    """At any depth, in the order of their names. Hidden folders hold editors' copies, and are passed over."""
    if not Path(home).is_dir():
        raise InputError(f"there is no folder {home}")
    found = []
    for folder, subfolders, files in os.walk(home, followlinks=True):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__")))
        absent = [stem for stem in FILES if not file_in(folder, stem)]
        if len(absent) == 1 and any(f"{stem}.csv" in files for stem in FILES):
            raise InputError(f"{folder} has no {absent[0]}.csv")
        if not absent:
            found.append(Path(folder).as_posix())
    if not found:
        raise InputError(f"no folder in {home} holds data.csv and edges.csv")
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
        config.scenarios[name] = ScenarioEntry(benchmark=family.as_posix(), label=family.name, methods=methods)
