"""The settings of each kind of job: with its inputs and its code, all that its outputs depend on."""

import hashlib
import json
from pathlib import Path
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from spacejam.study.config.schema import Grid, Included, MethodEntry, MetricEntry, Recipe, Truth

SUITE = "standard suite "  # with its version, the origin of a reference method


class Job(BaseModel):
    model_config = ConfigDict(defer_build=True)  # a process reads one kind

    runs: ClassVar[str]  # a function of this package, which takes the job and the paths to write
    name: str  # the rule and its wildcards, as in fit/small/glasso/0-9
    inputs: list[str] = []  # what other jobs made
    files: list[str] = []  # what the config names

    def to_json(self) -> str:
        return json.dumps({"kind": type(self).__name__, **self.model_dump()}, default=str)

    def digest(self) -> str:
        return hashlib.sha256(self.to_json().encode()).hexdigest()[:24]


def read_job(path: str) -> Job:
    settings = json.loads(Path(path).read_text(encoding="utf-8"))
    return {kind.__name__: kind for kind in Job.__subclasses__()}[settings.pop("kind")](**settings)


class Author(Job):
    """Fit a method to a real table, for the graph of its twin."""

    runs = "run.authors.write_graph"
    author: str
    entry: MethodEntry
    table: str
    reading: dict[str, Any]
    seed: int


class Simulate(Job):
    runs = "data.simulation.write_data"
    recipe: Recipe
    replicates: list[int]


class Pilot(Job):
    runs = "run.grids.write_grid"
    recipe: Recipe
    entry: MethodEntry


class Tune(Job):
    """Choose a setting on held-out data sets."""

    runs = "run.held_out.write_choice"
    grid: str | None  # the pilot's, unless the config fixes the alphas
    recipe: Recipe
    entry: MethodEntry
    alphas: Grid | list[float] | None
    shuffle: bool


class Fit(Job):
    runs = "run.batches.write_fits"
    data: str
    grid: str | None  # the pilot's, unless the config fixes the alphas
    held_out: str | None  # the file with that rule's choice
    entry: MethodEntry
    directed: bool | None
    alphas: Grid | list[float] | None  # empty for a method that needs none
    seed: int
    scenario: str
    shuffle: bool
    truth: Truth | None = None


class Entrant(BaseModel):
    """One competitor's fits in one scenario."""

    fits: list[str]  # a file for each batch, from the folder of results
    rule: str = "own"
    is_users: bool = False  # its output may follow another convention than ours
    borrows_grid: bool = False
    varied: dict[str, str] = {}  # its values of the options that vary
    origin: tuple[str, str, str] | None = None  # if it is included: the other study, its scenario and its name there
    is_author: bool = False  # of the twin's graph

    @property
    def is_reference(self) -> bool:
        """Whether it comes from the standard suite, which has scores and no fits."""
        return bool(self.origin and self.origin[0].startswith(SUITE))


class Score(Job):
    runs = "score.scenarios.write_scenario"
    scenario: str
    sweep: str
    results: str  # the folder
    data: list[str]  # a file for each batch, from there
    recipe: Recipe
    shuffle: bool
    include: list[Included] = []
    suite: int | None = None
    entrants: dict[str, Entrant]
    baseline: str | None = None
    rank_by: str = "average_precision"
    metrics: dict[str, MetricEntry] = {}
    varied: dict[str, str] = {}  # the scenario's values of the keys that vary
    replay: str = "spacejam replay"  # with any flag that names the config


class Join(Job):
    """The inputs are each scenario's tables."""

    runs = "score.joining.join_tables"


class Rank(Job):
    """The inputs are the study's summary and its table of tuning."""

    runs = "write.ranking.write_ranking"
    titles: dict[str, str]  # by scenario
    labels: dict[str, str]  # by method
    metrics: dict[str, str]  # the label of each that ranks


class Record(Job):
    """Write run.json, and the study's design in prose."""

    runs = "control.record.write_record"
    config: dict[str, Any]
    versions: dict[str, str]
    look: dict[str, Any]  # labels and styles, for figures that are drawn later
    scenarios: list[dict[str, Any]]  # these two describe the design
    methods: list[dict[str, Any]]


class FitSignalling(Job):
    runs = "paper.signalling.write_graphs"
    method: str
    entry: MethodEntry
    transform: str
    data: str | None
    edges: list[int]
    seed: int


class ScoreSignalling(Job):
    runs = "paper.signalling.write_tables"


class Claims(Job):
    """The inputs are the scores of `scenarios`, then the two cell-signalling tables if there are any."""

    runs = "paper.claims.write_claims"
    scenarios: dict[str, list[str]]  # with the methods that are the paper's


class Figure(Job):
    """The inputs are each scenario's curves, summary and metrics, then any scores or cell-signalling files."""

    runs = "figures.drawing.write_figures"
    plots: list[str]  # each has a PDF and a PNG among the outputs
    titles: dict[str, str]  # by scenario
    styles: dict[str, dict[str, Any]]  # by method
    metrics: dict[str, str]  # the labels of the user's
    style: str | None
    directed: bool | None  # keeps only such methods; None gives each kind a panel of its own
    rows: list[dict[str, Any]] = []  # for a sweep, as `plot_sweeps` takes them
    sweeps: dict[str, str] = {}  # their titles, for a figure under the key `figures`
    keywords: dict[str, Any] = {}  # and its keywords
