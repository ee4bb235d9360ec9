"""What a study's config may hold. The manual's reference is made from the keys' docstrings."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AliasChoices, BeforeValidator, Field, model_validator

from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.study.config.fields import ONE_OR_MORE, Count, Name, Names, Rule, Section, Whole, as_list
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenario_entry import Convention, Scales, ScenarioEntry, Signs
from spacejam.study.references import suite_track


class MetricEntry(Section):
    use: str
    lower_is_better: bool = False
    label: str | None = None


class Included(Section):
    """An archive or a study's folder, whose methods join the ranking."""

    file: Annotated[str, Field(validation_alias=AliasChoices("file", "folder", "path"))]
    methods: Annotated[list[Name], *ONE_OR_MORE] | None = None  # by default, all
    prefix: Name | None = None  # for their names


Kind = Literal["curves", "precision_recall", "errors", "sweep", "options", "calibration"]


class Plot(Section):
    """A further figure: one of a `kind`, or else by the keywords of `Results.plot`."""

    x: str | None = None
    y: str | None = None
    panel: str | None = None
    methods: Annotated[list[Name], *ONE_OR_MORE] | None = None
    scenarios: Annotated[list[Name], *ONE_OR_MORE] | None = None
    name: Name | None = None  # of its files
    kind: Kind | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind and (self.x or self.y or self.panel or self.methods or self.name):
            raise InputError("a figure with the key kind takes only scenarios beside it")
        if not self.kind and not (self.x and self.y):
            raise InputError("a figure needs the keys x and y, or else kind")
        return self


class OrderedTable(Section):
    """A table of methods by scenarios by metrics."""

    name: Name
    metrics: Annotated[list[str], *ONE_OR_MORE]
    scenarios: Annotated[list[str], *ONE_OR_MORE] | None = None
    methods: Annotated[list[str], *ONE_OR_MORE] | None = None
    digits: Annotated[Whole, Field(ge=0, le=8)] | None = None  # by default, as far as the error's first


class Sachs(Section):
    data: str | None = None
    """The archive's `sachs.zip` (doi 10.5281/zenodo.7681811) or a folder of its files, for all 14 conditions. Nine are
    bundled."""
    transform: Annotated[list[Literal["none", "log", "normal_scores"]], *ONE_OR_MORE] = ["none", "normal_scores"]
    """Or `log`. The figures and verdicts use the first."""
    edges: Annotated[list[Annotated[Count, Field(le=55)]], *ONE_OR_MORE] = [20, 16, 10]
    """The sizes of graph to find."""
    methods: Names = ["spacejam", "space", "nonparanormal"]
    """The first is compared with each of the others."""
    options: dict[Name, Options] = {}
    """By method: options that are laid over its own."""


class Variant(NamedTuple):
    """What a method that `vary` made came from."""

    base: str  # the entry's name in the config
    values: Options


class Competitor(NamedTuple):
    """One row of a ranking: a method's fits, under one rule of selection."""

    method: str
    rule: str


class Config(Section):
    seed: Annotated[Whole, Field(ge=0)] = 2013
    """A data set depends only on this, its scenario's name and settings, and its own number."""
    replicates: Count = 100
    """The data sets in each scenario."""
    batch_size: Count = 50
    """The data sets in each job. It changes no result."""
    redraw: bool = True
    """Draw a new graph and new functions for each replicate. The paper drew them once."""
    convention: Convention = "paper"
    """`package` [simulates as the authors' R package does](simulation.md#one-function-on-each-edge)."""
    shuffle: bool = True
    """Shuffle the columns, so that their order cannot give the graph away."""
    signs: Signs = "random"
    """Negate a random half of each simulated data set's columns, so that no method gains by expecting positive
    dependence; or `as_drawn`. Counts, binary columns, categories and columns with no negative value are never negated,
    so there the signs may still tell."""
    scales: Scales = "unit"
    """Methods see each continuous simulated column at unit variance, since a child mostly varies more than its parents;
    or `as_drawn`."""
    select: Rule | None = None
    """[The rule](tuning.md#rules-of-selection) for methods that name none. By default it is `refit` for built-ins, and
    `own` for others."""
    rank_by: str = "average_precision"
    """The [metric](tuning.md#metrics) that orders the ranking."""
    metrics: dict[Name, Annotated[MetricEntry, BeforeValidator(lambda v: {"use": v} if isinstance(v, str) else v)]] = {}
    """Names, each with [a function of your own](tuning.md#your-own-metric)."""
    include: Annotated[
        list[Annotated[Included, BeforeValidator(lambda v: {"file": v} if isinstance(v, str) else v)]],
        BeforeValidator(as_list),
    ] = []
    """Archives or study folders, whose methods [join the ranking](publishing.md#include-a-colleagues-methods).
    `spacejam:paper` is [the paper's stored results](adding-methods.md#join-the-paper)."""
    suite: Count | None = None
    """The version of [the standard suite](adding-methods.md#rank-it-in-the-standard-suite), which is 2. Its stored
    scores join the ranking."""
    track: Literal["undirected", "causal"] = "undirected"
    """The suite's track, or `causal`."""
    figures: list[Plot] = []
    """[Further figures](publishing.md#figures)."""
    tables: list[OrderedTable] = []
    """[Tables to order](publishing.md#tables-to-order), each with a `name`, `metrics`, and any of `scenarios`,
    `methods` and `digits`."""
    style: str | None = None
    """A Matplotlib style, or a style sheet's file, for all figures."""
    baseline: Name | None = None
    """The method from which the tables show paired differences; by default the first in each ranking."""
    paper: bool = True
    """Write the paper's five figures and `claims.csv`, as far as the config has its scenarios."""
    leaderboard: bool = False
    """Draw all methods by all scenarios, and accuracy against time."""
    folder: Name | None = None
    """Write under `results/FOLDER` and `figures/FOLDER`, so that studies can share a directory."""
    benchmarks: str | None = None
    """Each folder in this one adds a `benchmark` scenario, with all the other scenarios' methods."""
    methods: dict[Name, MethodEntry] = {}
    """Names, each with [a method's keys](#methods)."""
    scenarios: Annotated[dict[Name, ScenarioEntry], Field(min_length=1)]
    """Names, each with [a scenario's keys](#scenarios)."""
    sachs: Annotated[Sachs | None, BeforeValidator(lambda v: None if v in (False, "false", "False") else v)] = None
    """[The keys](#sachs) of the cell-signalling analysis, which runs only if this is present and not false."""

    _variants: dict[str, Variant] = {}
    _included: dict[str, str] = {}
    _included_entries: dict[str, MethodEntry] = {}
    _included_signalling: list[str] = []
    _notes: list[str] = []

    @property
    def results(self) -> str:
        """The folder of results."""
        return f"results/{self.folder}" if self.folder else "results"

    @property
    def other_studies(self) -> list[Included]:
        """Those under `include`, and the suite's track."""
        return [Included(file=suite_track(self.track)), *self.include] if self.suite else self.include

    @property
    def included_signalling(self) -> list[str]:
        """The methods of cell signalling whose graphs come from the paper's stored results."""
        return self._included_signalling

    @property
    def notes(self) -> list[str]:
        """What was left out as the config was read, which the run says as it ends."""
        return self._notes

    @property
    def included(self) -> dict[str, str]:
        """The label of each method that `include` or `suite` brings, by name."""
        return self._included

    @property
    def included_entries(self) -> dict[str, MethodEntry]:
        """The entry that each of those had in its own study, where that is known."""
        return self._included_entries

    @property
    def variants(self) -> dict[str, Variant]:
        """The methods that `vary` made, by name."""
        return self._variants

    def entry(self, name: str) -> MethodEntry:
        """Return the entry of a method or of one of its competitors. A built-in needs none of its own."""
        return self.methods.get(self.method_of(name)) or MethodEntry(use=name)

    def competitors(self, name: str) -> dict[str, Competitor]:
        """Return what a name stands for in a scenario: one competitor, or one for each rule that `select` lists."""
        method = self.method_of(name)
        select = self.methods[method].select if method in self.methods else None
        if not isinstance(select, list):
            return {method: Competitor(method, select or "own")}
        every = {f"{method}_{rule}": Competitor(method, rule) for rule in select}
        return every if name == method else {name: every[name]}

    def method_of(self, name: str) -> str:
        """Return the method behind a name such as glasso_bic, and any other name as it is."""
        for method, entry in () if name in self.methods else self.methods.items():
            if isinstance(entry.select, list) and name in (f"{method}_{rule}" for rule in entry.select):
                return method
        return name
