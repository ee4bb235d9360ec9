"""One data set with its truth, and the file that holds a batch of them."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.errors import InputError
from spacejam.core.types import Json, Options
from spacejam.simulate.graphs import moralize, skeleton
from spacejam.simulate.patterns import cpdag, is_dag
from spacejam.study import store
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS

WHOLE = 10**9  # the number of the data set that has all the rows of a table with no truth
WHOLE_NAME = "all"  # and its name, and that of its batch
ROUNDING = 1e-9  # by which two checksums may differ


class Checksum(NamedTuple):
    """A data set's identity. Any digest of its values would change if one of them were rounded the other way."""

    exact: str  # the digest of its shape, its gaps, its truth and its other whole numbers
    total: float  # a sum of its values with random weights, and with each column scaled to at most 1

    def agrees_with(self, other: "Checksum") -> bool:
        return self.exact == other.exact and abs(self.total - other.total) < ROUNDING


class DataSet(NamedTuple):
    """Graphs are (m, 2) arrays of column numbers. What is None does not apply, and is not stored."""

    X: np.ndarray  # with NaN where values are missing
    graph: np.ndarray  # what undirected methods are scored against
    dag: np.ndarray  # empty if there is none
    arrows: np.ndarray | None = None  # the truth `dag` or `cpdag`, with each undirected edge listed both ways
    scored: np.ndarray | None = None  # the only pairs that the truth speaks of
    time: np.ndarray | None = None  # (n,): when each row was taken
    subject: np.ndarray | None = None  # (n,): the number of each row's subject or series
    intervened: np.ndarray | None = None  # (n,): the column that each row's experiment set, or -1
    categorical: np.ndarray | None = None  # (d,): whether the column's numbers only name levels
    name: str | None = None  # of a real data set
    names: np.ndarray | None = None  # (d,): its variables', as text
    note: str | None = None  # how its files were read, where a user must know
    rescaled: np.ndarray | None = None  # (d,): whether methods see the column at unit variance
    unseen: np.ndarray | None = None  # the other rows of a table that has no truth
    partial_correlations: np.ndarray | None = None  # of a Gaussian truth, as rows of j, k and the value

    @property
    def variables(self) -> list[str]:
        """The variables' own names, or x1, x2 and so on."""
        return [f"x{k + 1}" for k in range(self.X.shape[1])] if self.names is None else self.names.tolist()

    @property
    def has_truth(self) -> bool:
        return self.unseen is None

    @property
    def fingerprint(self) -> str:
        """A digest of all that a method sees or is scored against."""
        fields = self._asdict()
        for name in "name", "names", "note", "unseen", "partial_correlations":
            del fields[name]
        if self.rescaled is None:  # so that it is the digest that releases without this field stored
            del fields["rescaled"]
        return digest(*fields.values())

    @property
    def checksum(self) -> Checksum:
        """The same, in a form that survives another processor's rounding."""
        X = np.nan_to_num(self.X)
        sizes = np.abs(X).max(axis=0, initial=np.finfo(float).tiny)
        weights = np.random.default_rng(0).uniform(1, 2, (len(X) + 1, X.shape[1]))
        total = np.sum(weights[1:] * X / sizes) + weights[0] @ np.log(sizes)
        return Checksum(self._replace(X=np.isnan(self.X)).fingerprint, float(total / np.sqrt(weights.size)))

    def without_rows(self) -> "DataSet":
        none = np.empty((0, self.X.shape[1]))
        unseen = None if self.has_truth else none
        return self._replace(X=none, time=None, subject=None, intervened=None, unseen=unseen)

    def title(self, replicate: int) -> str:
        """Name the data set for a log or a message."""
        return f"replicate {replicate}" + (f" ({self.name})" if self.name else "")

    def truth(self, directed: bool) -> np.ndarray:
        if not directed:
            return self.graph
        if self.arrows is not None:
            return self.arrows
        if len(self.graph) and not len(self.dag):
            raise InputError("the method is directed, but this scenario has no DAG")
        return self.dag


def with_directed_truth(X: np.ndarray, edges: np.ndarray, truth: str | None, **more: Any) -> DataSet:
    """Return a data set whose truth is made from directed `edges`, which may hold cycles."""
    dag = edges if is_dag(edges) else edges[:0]
    if truth not in DIRECTED_TRUTHS:
        return DataSet(X, skeleton(edges) if truth == "skeleton" else moralize(edges), dag, **more)
    if truth == "cpdag" and len(dag) < len(edges):
        raise InputError("the true edges form a cycle, so they have no CPDAG; use truth: dag")
    return DataSet(X, skeleton(edges), dag, cpdag(edges) if truth == "cpdag" else edges, **more)


def stream(*keys: int | str) -> list[int]:
    """Make a seed from names and numbers, the same on every machine."""
    return [zlib.crc32(key.encode()) if isinstance(key, str) else key for key in keys]


def write_data_sets(path: str | Path, header: Json, data_sets: Iterable[tuple[int, DataSet]]) -> None:
    """Write numbered data sets, one at a time."""
    with store.array_writer(path, header := header | {"replicates": []}) as write:
        for replicate, data in data_sets:
            header["replicates"].append(replicate)
            write({f"{field}_{replicate}": value for field, value in data._asdict().items() if value is not None})


def data_sets_in(path: store.File) -> Iterator[tuple[int, DataSet]]:
    """Yield a batch's data sets with their numbers, one at a time."""
    with store.open_arrays(path) as (header, arrays):
        for i in header["replicates"]:
            fields: Options = {name: arrays[f"{name}_{i}"] for name in DataSet._fields if f"{name}_{i}" in arrays}
            fields |= {name: str(fields[name]) for name in ("name", "note") if name in fields}
            yield i, DataSet(**fields)


def digest(*arrays: np.ndarray | None) -> str:
    """Return a fingerprint of some arrays, in single precision."""
    found = hashlib.sha256()
    for array in arrays:
        if array is not None:
            values = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
            found.update(repr(array.shape).encode() + np.ascontiguousarray(values).tobytes())
        found.update(b";")
    return found.hexdigest()[:24]
