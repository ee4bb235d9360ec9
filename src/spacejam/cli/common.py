"""The flags and steps that `spacejam fit` and `spacejam infer` share."""

import os
import sys
import time
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spacejam.core.errors import InputError, unknown

Names = list[str] | None
PICTURES, GRAPH_FILES = (".png", ".pdf", ".svg"), (".csv", ".graphml", ".json")

Data = Annotated[Path, Argument(help="A table with a row per sample, or a file of genes, taxa or survey answers.")]
AsIs = Annotated[bool, Option("--as-is", help="Take the table as it stands, with no cure and no stop.")]
Output = Annotated[Path | None, Option("--output", "-o", help="Write a .csv, .graphml or .json file.")]


def check_target(flag: str, path: Path | None, endings: tuple[str, ...], data: Path) -> None:
    """Before the fit, so that a typo does not cost a long wait."""
    if path is None:
        return
    if path.suffix.lower() not in endings:
        raise unknown(f"file ending for {flag}:", path.suffix, endings)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag} {path} must name a file in a folder that exists")
    if path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"{flag} {path} would overwrite the data")


def names(lists: Names) -> list[str]:
    """Names between commas; one that holds a comma goes in double quotes, as in CSV."""
    import csv

    return [name.strip() for row in csv.reader(lists or [], skipinitialspace=True) for name in row]


def names_or_files(lists: list[str], columns: Container[Any]) -> list[str]:
    """Return the names between commas. An entry that is a file, and no column, gives the names that the file lists."""
    from spacejam.tables.graphs.read import read_names

    found = []
    for entry in lists:
        is_file = entry not in columns and os.path.isfile(entry)
        found += read_names(entry) if is_file else names([entry])
    return found


@contextmanager
def progress_bar(unit: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """A bar that appears on a terminal once a fit has run for a second. Past its total, it only counts."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console, began = Console(stderr=True), time.monotonic()
    columns = "fitting", BarColumn(), "{task.completed:.0f} {task.description}", TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(f"of {total} {unit}" if total else unit, total=total)

    def advance() -> None:
        if total and bar.tasks[0].completed == total:
            bar.tasks[0].total = bar.tasks[0].finished_time = None
            bar.update(task, description=f"{unit}; the chains disagreed, so they run on")
        bar.advance(task)
        if console.is_terminal and time.monotonic() - began > 1:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def compiling_notice() -> Iterator[None]:
    """Say once that a kernel is being compiled, which Numba announces only when its cache has none."""
    try:
        from numba.core import event
    except ImportError:  # Numba may move it, and the notice is only a courtesy
        yield
        return

    class Notice(event.Listener):
        given = False

        def on_start(self, _: event.Event) -> None:
            if not self.given:
                self.given = True
                print("compiling, which takes up to a minute; each part is compiled only once", file=sys.stderr)

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
