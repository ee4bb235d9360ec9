"""A scenario's keys in a config. The manual's reference is made from their docstrings."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    AliasChoices,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Options
from spacejam.simulate.graphs import FAMILIES
from spacejam.simulate.networks import NETWORKS, is_network
from spacejam.study.config.fields import (
    ONE_OR_MORE,
    Count,
    Name,
    Names,
    Number,
    Rule,
    Section,
    Share,
    Texts,
    Vary,
    Whole,
    as_list,
)

Convention = Literal["paper", "package"]
Truth = Literal["skeleton", "moral", "dag", "cpdag"]
DIRECTED_TRUTHS = ("dag", "cpdag")
Signs = Literal["as_drawn", "random"]
Scales = Literal["as_drawn", "unit"]


class DataFile(Section):
    """A table, or a benchmark's folder, with keywords of `read_table`."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: Annotated[str, Field(validation_alias=AliasChoices("file", "folder", "path"))]
    transpose: bool = False
    keep: Texts = []
    drop: Texts = []
    top: Count | None = None
    samples: Texts = []
    drop_rows: Annotated[list[Count], BeforeValidator(as_list)] = []
    drop_missing: bool = False
    missing: Texts = []
    header_line: Annotated[Whole, Field(ge=0)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    layer: str | None = None
    metadata: str | None = None
    long: list[str] | None = None


PathOrFile = Annotated[
    Annotated[DataFile, Tag("<keys>")] | Annotated[str, Tag("<name>")],
    Discriminator(lambda v: "<keys>" if isinstance(v, dict | DataFile) else "<name>"),
]


def _family(name: str) -> str:
    if name not in (known := [*FAMILIES, "random", *NETWORKS]):
        raise unknown("graph family", name, known)
    return "random_dag" if name == "random" else name


class GraphKeys(Section):
    """Those of a graph's keys that no sweep has to write out."""

    family: Annotated[str, AfterValidator(_family)] | None = None
    """`random_dag` (or `random`), `scale_free`, `hub`, `chain`, `lattice` or `cluster`; or a bnlearn network, such as
    `alarm` or `ecoli70`, with its own parameters."""
    file: str | None = None
    """In place of `family`: [a graph in any common form](tables.md#graphs), or a `.bif` file."""
    method: Name | None = None
    """With `like`, in place of `family`: the method that finds the twin's graph, or a list of them. By default
    `[posterior, flop]`."""
    edges: Annotated[Whole, Field(ge=0)] | None = None
    """For `random_dag` and `cluster`; by default 0.8 for each node. 0 makes a null scenario, which is ranked by `fdp`
    if the study's metric needs true edges."""
    groups: Count | None = None
    """For `hub` and `cluster`; by default one for every ten nodes."""
    attach: Count | None = None
    """For `scale_free`: the parents of each new node; by default 1."""
    copies: Count = 1
    """Unconnected copies of the graph."""
    directed: bool = False
    """With `data`: the edge list is a DAG, so undirected methods are scored against its moral graph."""

    @property
    def network(self) -> str | None:
        """The Bayesian network that it names, if any."""
        return name if is_network(name := self.family or self.file or "") else None


class Graph(GraphKeys):
    nodes: Annotated[list[Annotated[Whole, Field(ge=2)]], *ONE_OR_MORE] | None = None
    """The number of variables. A list sweeps it."""
    edges_per_node: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    """In place of `edges`, so that a sweep of `nodes` keeps its density."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.family, self.file, self.method].count(None) != 2:
            raise InputError("needs exactly one of the keys family and file or, for a twin, method")
        if self.family in FAMILIES and not self.nodes:
            raise InputError("needs the key nodes")
        if self.edges is not None and self.edges_per_node:
            raise InputError("takes only one of the keys edges and edges_per_node")
        return self


class EquationKeys(Section):
    """How simulated data follow from their graph."""

    equations: str = "cubic"
    """One of [the equations, mechanisms and fields](simulation.md), or `FILE.py:FUNCTION`."""
    noise: Literal["gaussian", "uniform", "student_t"] = "gaussian"
    """Or `uniform` or `student_t`. Each has variance 1."""
    noise_df: Annotated[float, Field(gt=2, allow_inf_nan=False)] = 3.0
    """The degrees of freedom of `student_t`."""
    strength: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """For fields: the edges' partial correlation, as a share of the largest possible; or an Ising field's coupling."""
    signal: Annotated[Number, Field(gt=0)] = 1.0
    """Multiplies the effect of every edge of a DAG."""
    hidden: Annotated[Whole, Field(ge=0, le=1000)] = 0
    """This many unmeasured causes act on every variable, and together equal its noise in variance."""
    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] | None = None
    """Each variable's noise is an AR(1) series, with this correlation between neighbouring rows. Methods may ask for
    `time`."""
    subjects: Annotated[Whole, Field(ge=0)] = 0
    """The rows fall into this many subjects, who hold half of the noise's variance. Methods may ask for `subject`."""
    interventions: Share = 0.0
    """The share of rows in which an experiment sets one variable, about two standard deviations above its mean. Methods
    may ask for `intervened`."""


class ScenarioEntry(EquationKeys):
    """One scenario as it is written, which may be a sweep of several. `sources.py` has its five kinds."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    graph: Graph | None = None
    """The true graph, with [the keys below](#graph)."""
    data: PathOrFile | None = None
    """A real table. With no `graph`, it has [no truth](real-data.md). With `samples`, each replicate draws that many of
    its rows. `{file: FILE, transpose: true}` passes [keywords of the reader](tables.md), such as `keep` or `sheet`."""
    benchmark: PathOrFile | None = None
    """A folder of [other people's data](studies.md#other-peoples-data), whose subfolders are the replicates.
    `{folder: FOLDER, ...}` takes the same keywords as `data`."""
    generator: str | None = None
    """[Your own function](studies.md#your-own-generator), which makes the data and their graph."""
    options: Options = {}
    """Keywords for the generator."""
    like: PathOrFile | None = None
    """A real table, from whose [twin](simulation.md#twins) the data are drawn. It takes the same keywords as `data`."""
    methods: Names = []
    """Names of entries or built-ins. An entry may also join by its own key `scenarios`."""
    samples: Annotated[list[Annotated[Whole, Field(ge=MIN_ROWS)]], *ONE_OR_MORE] | None = None
    """The rows in a data set. A list sweeps it."""
    truth: Truth | None = None
    """[The graph that is scored](outputs.md#which-graph-is-scored): `moral`, `skeleton`, `dag` or `cpdag`. By default
    it is `skeleton` for a benchmark or a twin, and otherwise the moral graph, or the DAG for a directed method."""
    missing: Share = 0.0
    """The share of cells that are missing, completely at random."""
    vary: Vary = {}
    """Keys, each with a list of values. Every combination becomes a scenario. A key is the scenario's, or else its
    graph's or its generator's; `graph.edges` and `options.slope` say which."""
    label: str | None = None
    """Text for titles, in place of the name."""
    # These take the place of the study's keys.
    baseline: Name | None = None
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
            self._check_twin()
        elif self.graph and self.graph.method:
            raise InputError("graph: {method: NAME} is for a twin, so it needs the key like")
        elif self.benchmark is not None:
            if self.graph or self.data or self.samples or self.replicates or self.generator:
                raise InputError("a benchmark brings its own graph, data, samples and replicates; remove those keys")
            self._refuse_equations("a benchmark")
        elif self.generator is not None:
            if self.graph or self.data or not self.samples:
                raise InputError("a generator makes its own graph and data, so it takes samples, and no graph or data")
        elif self.graph is not None:
            self._check_graph(self.graph)
        elif not self.data:
            raise InputError("needs the key graph, or data, benchmark or generator")
        elif self.truth or self.rank_by not in (None, "prediction_error"):
            raise InputError("data with no graph have no truth, and are ranked by prediction_error; remove that key")
        return self

    def _check_twin(self) -> None:
        if self.benchmark or self.data or self.generator or not self.samples:
            raise InputError("a twin makes its own data, so like takes samples, and no data, benchmark or generator")
        if not self.graph or self.graph.family or self.graph.copies > 1:
            raise InputError("a twin's graph is either {method: NAME} or {file: EDGES.csv}")
        self._refuse_equations("a twin")

    def _check_graph(self, graph: Graph) -> None:
        if graph.network:
            if self.data or graph.copies > 1:
                raise InputError("a Bayesian network makes its own data, so it takes no data or copies")
            self._refuse_equations("a Bayesian network")
        if self.data is None and self.samples is None:
            raise InputError("needs the key samples, or data")
        if self.data and not graph.file:
            raise InputError("a data file takes its known graph as graph: {file: EDGES.csv}, or else no graph")
        if self.data and graph.copies > 1:
            raise InputError("copies applies to simulated data only")

    def _refuse_equations(self, source: str) -> None:
        for key in ("equations", "noise", "noise_df", "strength"):
            if getattr(self, key) != EquationKeys.model_fields[key].default:
                raise InputError(f"{source} supplies the data, so {key} would have no effect; remove that key")
