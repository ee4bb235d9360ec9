"""Where a scenario's data sets come from. A source has all that a data set depends on, its number aside."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Discriminator, Tag

from spacejam.core.types import Options
from spacejam.simulate.fields import FIELDS
from spacejam.study.config.benchmarks import watched_files
from spacejam.study.config.scenario_entry import (
    DIRECTED_TRUTHS,
    Convention,
    EquationKeys,
    GraphKeys,
    Scales,
    Signs,
    Truth,
)

# Up to 0.4.0 a stored source had the keys of every kind.
_OWN_KEYS_ONLY = ConfigDict(extra="ignore", defer_build=True)


class SizedGraph(GraphKeys):
    nodes: int | None = None


class _Source(BaseModel):
    model_config = _OWN_KEYS_ONLY

    name: str  # a sweep's scenarios share it, and so their random numbers, which pairs their replicates
    seed: int
    samples: int | None
    truth: Truth | None = None
    missing: float = 0.0
    signs: Signs = "as_drawn"
    scales: Scales = "as_drawn"

    @property
    def scores_arrows(self) -> bool:
        return self.truth in DIRECTED_TRUTHS

    @property
    def has_truth(self) -> bool:
        return True

    @property
    def author(self) -> str | None:
        """The method that finds the graph of a twin."""
        return None

    @property
    def users_code(self) -> str | None:
        """The address of a user's function that takes part in drawing the data."""
        return None

    @property
    def files(self) -> list[str | None]:
        """Those that the data are read from."""
        return []


class FromGraph(_Source, EquationKeys):
    """Simulated from our equations or a user's, or from a Bayesian network."""

    model_config = _OWN_KEYS_ONLY

    graph: SizedGraph
    redraw: bool
    convention: Convention

    @property
    def has_dag(self) -> bool:
        return self.equations not in FIELDS

    @property
    def users_code(self) -> str | None:
        return self.equations if ":" in self.equations else None

    @property
    def files(self) -> list[str | None]:
        return [self.graph.file]


class FromGenerator(_Source):
    """Made by a user's function."""

    generator: str
    options: Options = {}

    @property
    def users_code(self) -> str:
        return self.generator


class FromTable(_Source):
    """The rows of a real table, whose graph may be known."""

    data: str
    graph: SizedGraph
    reading: Options = {}  # keywords of `read_table`

    @property
    def has_truth(self) -> bool:
        return bool(self.graph.file)

    @property
    def files(self) -> list[str | None]:
        return [self.data, self.graph.file, self.reading.get("metadata")]


class FromBenchmark(_Source):
    """Other people's data sets, with a folder for each."""

    folders: list[str]
    benchmark: str = ""  # the folder that holds those
    reading: Options = {}

    @property
    def files(self) -> list[str | None]:
        return [self.reading.get("metadata"), *(file for folder in self.folders for file in watched_files(folder))]


class FromTwin(_Source):
    """Drawn from a model of a real table."""

    like: str
    graph: SizedGraph
    reading: Options = {}

    @property
    def author(self) -> str | None:
        return self.graph.method

    @property
    def files(self) -> list[str | None]:
        return [self.like, self.graph.file, self.reading.get("metadata")]


def _kind(source: Any) -> str:
    keys = source if isinstance(source, dict) else vars(source)
    return next((key for key in ("like", "folders", "generator", "data") if keys.get(key)), "graph")


Source = Annotated[
    Annotated[FromGraph, Tag("graph")]
    | Annotated[FromGenerator, Tag("generator")]
    | Annotated[FromTable, Tag("data")]
    | Annotated[FromBenchmark, Tag("folders")]
    | Annotated[FromTwin, Tag("like")],
    Discriminator(_kind),
]
