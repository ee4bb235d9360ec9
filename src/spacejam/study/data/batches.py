"""Draw the data sets that a job needs. A user's code draws each in a process of its own."""

import os
from collections.abc import Iterable, Iterator
from contextlib import chdir
from functools import partial

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.study.config.sources import Source
from spacejam.study.control import tracing
from spacejam.study.data.data_set import DataSet, write_data_sets
from spacejam.study.data.simulation import draw
from spacejam.study.run.worker import Loaded, Worker


def write_data(data: str, source: Source, replicates: list[int], authors_graph: str | None = None) -> None:
    """Write the data sets with those numbers to the file `data`."""
    write_data_sets(data, {"recipe": source.model_dump()}, data_sets(source, replicates, authors_graph))


def data_sets(source: Source, numbers: Iterable[int], authors_graph: str | None) -> Iterator[tuple[int, DataSet]]:
    """Yield each number with its data set."""
    tracing.watch(*source.files)
    if (address := source.users_code) is None:
        yield from ((number, draw(source, number, authors_graph)) for number in numbers)
        return
    with Worker(partial(_load_libraries, address)) as worker:
        for number in numbers:
            outcome = worker.run(draw, source, number)
            if outcome.error:
                print(outcome.trace, end="")
                raise InputError(f"{address} could not draw a data set: {outcome.error}")
            yield number, outcome.value


def _load_libraries(address: str) -> Loaded:
    """Load the user's file once for the sake of its imports. Each data set loads it again, under its own seed."""
    with chdir(os.getcwd()):
        load_object(address)
    return Loaded()
