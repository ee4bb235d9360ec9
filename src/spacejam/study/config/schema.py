"""What a study's config may hold."""

import math
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from spacejam.core.contract.method import Returns, Target
from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError, unknown
from spacejam.simulate.graphs import FAMILIES
from spacejam.simulate.networks import NETWORKS, is_network
from spacejam.study.references import suite_track

MAX_SETTINGS = 1000


@contextmanager
def config_key(name: str) -> Iterator[None]:
    """Name that key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"config key {name}: {error}") from None


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if repeated := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"lists {repeated[0]!r} twice")
    return values


def _colour(name: str) -> str:
    from matplotlib.colors import is_color_like

    if not is_color_like(name):
        raise ValueError('should be a colour, such as teal or "#0072B2"')
    return name


def _bibtex(entry: str) -> str:
    from spacejam.study.citations import read_reference

    return read_reference(entry).bibtex


def _family(name: str) -> str:
    if name not in (known := [*FAMILIES, "random", *NETWORKS]):
        raise unknown("graph family", name, known)
    return "random_dag" if name == "random" else name


Whole = Annotated[int, BeforeValidator(_no_truth_value)]
Count = Annotated[Whole, Field(ge=1)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]  # it becomes part of file names
Alpha = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Convention = Literal["paper", "package"]
Truth = Literal["skeleton", "moral", "dag", "cpdag"]
DIRECTED_TRUTHS = ("dag", "cpdag")
Number = Annotated[float, BeforeValidator(_no_truth_value), Field(allow_inf_nan=False)]
Share = Annotated[Number, Field(ge=0, lt=1)]
ONE_OR_MORE = Field(min_length=1), BeforeValidator(_as_list), AfterValidator(_distinct)
Names = Annotated[list[Name], BeforeValidator(_as_list), AfterValidator(_distinct)]
Vary = dict[str, Annotated[list[Any], *ONE_OR_MORE]]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", populate_by_name=True, defer_build=True)  # a job needs few of them


class Grid(Section):
    start: Annotated[Alpha, Field(alias="from")]
    to: Alpha
    count: Annotated[Whole, Field(ge=2, le=1_000_000)] = 100
    spacing: Literal["log", "linear"] = "log"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.spacing == "log" and 0 in (self.start, self.to):
            raise InputError("a log-spaced grid cannot reach 0; use a positive value, or spacing: linear")
        return self


Alphas = Annotated[
    Annotated[Grid, Tag("<grid>")]
    | Annotated[list[Alpha], *ONE_OR_MORE, Tag("<list>")]
    | Annotated[Name, Tag("<name>")],
    Discriminator(lambda v: "<grid>" if isinstance(v, dict | Grid) else "<name>" if isinstance(v, str) else "<list>"),
]
Command = Annotated[
    list[str], Field(min_length=1), BeforeValidator(lambda v: shlex.split(v) if isinstance(v, str) else v)
]


Rule = Literal["own", "refit", "bic", "ebic", "cv", "stars", "stability", "fdr", "held_out", "oracle"]
Rules = Annotated[
    Annotated[Rule, Tag("<name>")] | Annotated[list[Rule], *ONE_OR_MORE, Tag("<list>")],
    Discriminator(lambda v: "<list>" if isinstance(v, list) else "<name>"),
]
Signs = Literal["as_drawn", "random"]
Scales = Literal["as_drawn", "unit"]
Texts = Annotated[list[str], BeforeValidator(_as_list)]


class Source(Section):
    """A table, or a benchmark's folder, with keywords of `read_table`."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: Annotated[str, Field(validation_alias=AliasChoices("file", "folder", "path"))]
    transpose: bool = False
    keep: Texts = []
    drop: Texts = []
    top: Count | None = None
    samples: Texts = []
    drop_rows: Annotated[list[Count], BeforeValidator(_as_list)] = []
    drop_missing: bool = False
    missing: Texts = []
    header_line: Annotated[Whole, Field(ge=0)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    layer: str | None = None
    metadata: str | None = None
    long: list[str] | None = None


PathOrSource = Annotated[
    Annotated[Source, Tag("<keys>")] | Annotated[str, Tag("<name>")],
    Discriminator(lambda v: "<keys>" if isinstance(v, dict | Source) else "<name>"),
]


def path_of(source: Source | str | None) -> str | None:
    return source.file if isinstance(source, Source) else source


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


class MethodEntry(Section):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    use: str | None = None
    command: Command | None = None
    sweep: str | None = None
    attribute: str | None = None
    options: dict[str, Any] = {}
    alphas: Alphas | None = None  # a name borrows that method's grid
    directed: bool | None = None
    label: str | None = None
    timeout: Annotated[float, Field(gt=0, le=1e6)] | None = None
    files: list[str] = []  # others whose edits should rerun it
    threads: Count = 1
    memory_mb: Count = 2000
    minutes: Count = 60
    returns: Returns | None = None  # a path, unless the function's decorator says otherwise
    python: str | None = None
    vary: Vary = {}
    needs_order: bool | None = None
    gaps: bool | None = None
    color: Annotated[str, AfterValidator(_colour)] | None = None
    select: Rules | None = None  # a list gives a competitor for each rule
    tune: Vary = {}
    target: Target | None = None
    fdr: Annotated[Number, Field(gt=0, lt=1)] | None = None
    as_is: bool = False
    cite: Annotated[str, AfterValidator(_bibtex)] | None = None
    scenarios: Annotated[list[Name], *ONE_OR_MORE] | None = None  # that it joins, beside those that list it

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.use is None) == (self.command is None):
            raise InputError("needs exactly one of the keys use and command")
        if self.returns not in (None, "path"):
            if self.sweep:
                raise InputError(f"with returns: {self.returns} there are no alphas, so remove the key sweep")
        elif (self.sweep is None) != (self.attribute is None):
            raise InputError("an estimator needs all three of the keys use, sweep and attribute; or else returns")
        if self.command and (self.attribute or self.python):
            raise InputError("a command names its own program, so it takes no sweep, attribute or python")
        if self.target and self.directed not in (None, self.target == "arrows"):
            raise InputError(f"target: {self.target} and directed: {str(self.directed).lower()} disagree; remove one")
        if both := self.tune.keys() & (self.vary.keys() | self.options.keys()):
            raise InputError(f"{min(both)} is under tune, so it cannot be under options or vary too")
        if math.prod(map(len, self.tune.values())) > MAX_SETTINGS:
            raise InputError(f"tune has over {MAX_SETTINGS} combinations")
        return self

    @property
    def rules(self) -> list[Rule]:
        return self.select if isinstance(self.select, list) else [self.select or "own"]

    @property
    def settings(self) -> list[dict[str, Any]]:
        """Each combination of the values under `tune`; one empty one if there are none."""
        return [dict(zip(self.tune, values, strict=True)) for values in product(*self.tune.values())]


class Graph(Section):
    family: Annotated[str, AfterValidator(_family)] | None = None
    file: str | None = None
    method: Name | None = None  # the author of a twin's graph
    nodes: Annotated[list[Annotated[Whole, Field(ge=2)]], *ONE_OR_MORE] | None = None
    edges: Annotated[Whole, Field(ge=0)] | None = None
    edges_per_node: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    groups: Count | None = None
    attach: Count | None = None
    copies: Count = 1
    directed: bool = False  # whether the edge list that comes with a data file is a DAG

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.family, self.file, self.method].count(None) != 2:
            raise InputError("needs exactly one of the keys family and file or, for a twin, method")
        if self.family in FAMILIES and not self.nodes:
            raise InputError("needs the key nodes")
        if self.edges is not None and self.edges_per_node:
            raise InputError("takes only one of the keys edges and edges_per_node")
        return self


class Scenario(Section):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    graph: Graph | None = None
    benchmark: PathOrSource | None = None
    truth: Truth | None = None
    methods: Names = []
    samples: Annotated[list[Annotated[Whole, Field(ge=MIN_ROWS)]], *ONE_OR_MORE] | None = None
    data: PathOrSource | None = None
    like: PathOrSource | None = None
    equations: str = "cubic"
    noise: Literal["gaussian", "uniform", "student_t"] = "gaussian"
    noise_df: Annotated[float, Field(gt=2, allow_inf_nan=False)] = 3.0
    strength: Annotated[float, Field(gt=0, lt=1)] = 0.9
    label: str | None = None
    baseline: Name | None = None
    generator: str | None = None
    options: dict[str, Any] = {}  # for the generator
    vary: Vary = {}
    signal: Annotated[Number, Field(gt=0)] = 1.0
    hidden: Annotated[Whole, Field(ge=0, le=1000)] = 0
    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] | None = None
    subjects: Annotated[Whole, Field(ge=0)] = 0
    missing: Share = 0.0
    interventions: Share = 0.0
    # These default to the study's.
    replicates: Count | None = None
    redraw: bool | None = None
    convention: Convention | None = None
    shuffle: bool | None = None
    signs: Signs | None = None
    scales: Scales | None = None
    select: Rule | None = None
    rank_by: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.like is not None:
            if self.benchmark or self.data or self.generator or not self.samples:
                raise InputError(
                    "a twin makes its own data, so like takes samples, and no data, benchmark or generator"
                )
            if not self.graph or self.graph.family or self.graph.copies > 1:
                raise InputError("a twin's graph is either {method: NAME} or {file: EDGES.csv}")
            self._refuse_equations("a twin")
            return self
        if self.graph and self.graph.method:
            raise InputError("graph: {method: NAME} is for a twin, so it needs the key like")
        if self.benchmark is not None:
            if self.graph or self.data or self.samples or self.replicates or self.generator:
                raise InputError("a benchmark brings its own graph, data, samples and replicates; remove those keys")
            self._refuse_equations("a benchmark")
            return self
        if self.generator is not None:
            if self.graph or self.data or not self.samples:
                raise InputError("a generator makes its own graph and data, so it takes samples, and no graph or data")
            return self
        if self.graph is None and self.data:
            if self.truth or self.rank_by not in (None, "prediction_error"):
                raise InputError(
                    "data with no graph have no truth, and are ranked by prediction_error; remove that key"
                )
            return self
        if self.graph is None:
            raise InputError("needs the key graph, or data, benchmark or generator")
        if is_network(self.graph.family or self.graph.file or ""):
            if self.data or self.graph.copies > 1:
                raise InputError("a Bayesian network makes its own data, so it takes no data or copies")
            self._refuse_equations("a Bayesian network")
        if self.data is None and self.samples is None:
            raise InputError("needs the key samples, or data")
        if self.data and not self.graph.file:
            raise InputError("a data file takes its known graph as graph: {file: EDGES.csv}, or else no graph")
        return self

    def _refuse_equations(self, source: str) -> None:
        for key in ("equations", "noise", "noise_df", "strength"):
            if getattr(self, key) != Scenario.model_fields[key].default:
                raise InputError(f"{source} supplies the data, so {key} would have no effect; remove that key")


class GraphRecipe(BaseModel):
    family: str | None = None
    file: str | None = None
    method: str | None = None
    nodes: int | None = None
    edges: int | None = None
    groups: int | None = None
    attach: int | None = None
    copies: int = 1
    directed: bool = False

    @property
    def network(self) -> str | None:
        return name if is_network(name := self.family or self.file or "") else None


class Recipe(BaseModel):
    """One member of a scenario's sweep: all that a data set depends on, its number aside."""

    name: str
    seed: int
    graph: GraphRecipe
    samples: int | None
    data: str | None
    equations: str
    noise: str
    noise_df: float
    strength: float
    redraw: bool
    convention: Convention
    truth: Truth | None = None
    folders: list[str] = []  # of a benchmark, one for each replicate
    generator: str | None = None
    options: dict[str, Any] = {}
    signal: float = 1.0
    hidden: int = 0
    autocorrelation: float | None = None
    subjects: int = 0
    missing: float = 0.0
    interventions: float = 0.0
    signs: Signs = "as_drawn"
    scales: Scales = "as_drawn"
    benchmark: str | None = None  # the folder that holds `folders`
    reading: dict[str, Any] = {}  # keywords of `read_table`, for the data, the benchmark or a twin's table
    like: str | None = None

    @property
    def scores_arrows(self) -> bool:
        return self.truth in DIRECTED_TRUTHS

    @property
    def has_truth(self) -> bool:
        return not self.data or bool(self.graph.file)


class Sachs(Section):
    data: str | None = None
    transform: Annotated[list[Literal["none", "log", "normal_scores"]], *ONE_OR_MORE] = ["none", "normal_scores"]
    edges: Annotated[list[Annotated[Count, Field(le=55)]], *ONE_OR_MORE] = [20, 16, 10]
    methods: Names = ["spacejam", "space", "nonparanormal"]
    options: dict[Name, dict[str, Any]] = {}  # laid over each method's own


class Variant(NamedTuple):
    """What a method that `vary` made came from."""

    base: str  # the entry's name in the config
    values: dict[str, Any]


class Competitor(NamedTuple):
    """One row of a ranking: a method's fits, under one rule of selection."""

    method: str
    rule: str


class Config(Section):
    seed: Annotated[Whole, Field(ge=0)] = 2013
    replicates: Count = 100
    batch_size: Count = 50
    redraw: bool = True
    convention: Convention = "paper"
    shuffle: bool = True
    signs: Signs = "random"  # of simulated data
    scales: Scales = "unit"  # likewise
    select: Rule | None = None
    rank_by: str = "average_precision"
    metrics: dict[Name, Annotated[MetricEntry, BeforeValidator(lambda v: {"use": v} if isinstance(v, str) else v)]] = {}
    include: Annotated[
        list[Annotated[Included, BeforeValidator(lambda v: {"file": v} if isinstance(v, str) else v)]],
        BeforeValidator(_as_list),
    ] = []
    suite: Count | None = None  # the version whose reference scores join
    track: Literal["undirected", "causal"] = "undirected"  # of that suite
    figures: list[Plot] = []
    tables: list[OrderedTable] = []
    style: str | None = None  # a Matplotlib style sheet
    baseline: Name | None = None
    paper: bool = True
    leaderboard: bool = False
    folder: Name | None = None  # under results/ and figures/, so that several studies can share a directory
    benchmarks: str | None = None  # each folder in it adds a scenario
    methods: dict[Name, MethodEntry] = {}
    scenarios: Annotated[dict[Name, Scenario], Field(min_length=1)]
    sachs: Annotated[Sachs | None, BeforeValidator(lambda v: None if v in (False, "false", "False") else v)] = None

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
