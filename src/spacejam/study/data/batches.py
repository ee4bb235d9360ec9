"""Draw the data sets that a job needs. A user's code draws each in a process of its own."""

import os
from collections.abc import Iterable, Iterator
from contextlib import chdir
from functools import partial

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.study.config.benchmarks import watched_files
from spacejam.study.config.schema import Recipe
from spacejam.study.control import tracing
from spacejam.study.data.data_set import DataSet, write_data_sets
from spacejam.study.data.simulation import draw
from spacejam.study.run.worker import Loaded, Worker


def write_data(data: str, recipe: Recipe, replicates: list[int], authors_graph: str | None = None) -> None:
    """Write the data sets with those numbers to the file `data`."""
    write_data_sets(data, {"recipe": recipe.model_dump()}, data_sets(recipe, replicates, authors_graph))


def data_sets(recipe: Recipe, numbers: Iterable[int], authors_graph: str | None) -> Iterator[tuple[int, DataSet]]:
    """Yield each number with its data set."""
    tracing.watch(recipe.data, recipe.like, recipe.graph.file, recipe.reading.get("metadata"))
    tracing.watch(*(file for folder in recipe.folders for file in watched_files(folder)))
    address = recipe.generator or recipe.equations
    if ":" not in address:
        yield from ((number, draw(recipe, number, authors_graph)) for number in numbers)
        return
    with Worker(partial(_load_libraries, address)) as worker:
        for number in numbers:
            outcome = worker.run(draw, recipe, number)
            if outcome.error:
                print(outcome.trace, end="")
                raise InputError(f"{address} could not draw a data set: {outcome.error}")
            yield number, outcome.value


def _load_libraries(address: str) -> Loaded:
    """Load the user's file once for the sake of its imports. Each data set loads it again, under its own seed."""
    with chdir(os.getcwd()):
        load_object(address)
    return Loaded()
