"""A method's keys in a config. The manual's reference is made from their docstrings."""

import math
import shlex
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from spacejam.core.contract.method import Returns, Target
from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.study.config.fields import ONE_OR_MORE, Alpha, Count, Name, Number, Rule, Section, Vary, Whole

MAX_SETTINGS = 1000


def _colour(name: str) -> str:
    from matplotlib.colors import is_color_like

    if not is_color_like(name):
        raise ValueError('should be a colour, such as teal or "#0072B2"')
    return name


def _bibtex(entry: str) -> str:
    from spacejam.study.citations import read_reference

    return read_reference(entry).bibtex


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
Rules = Annotated[
    Annotated[Rule, Tag("<name>")] | Annotated[list[Rule], *ONE_OR_MORE, Tag("<list>")],
    Discriminator(lambda v: "<list>" if isinstance(v, list) else "<name>"),
]


class MethodEntry(Section):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    use: str | None = None
    """A built-in, a peer, `FILE.py:FUNCTION`, `MODULE:FUNCTION`, or an estimator's dotted name. By default it is the
    entry's own name."""
    command: Command | None = None
    """In place of `use`: [a program and its arguments](adding-methods.md#any-command)."""
    sweep: str | None = None
    """For an estimator: the parameter that takes each alpha."""
    attribute: str | None = None
    """For an estimator: the attribute that holds the fitted graph."""
    options: Options = {}
    """Keywords for the method."""
    scenarios: Annotated[list[Name], *ONE_OR_MORE] | None = None
    """The scenarios that it joins, `sachs` among them, beside any that list it."""
    returns: Returns | None = None
    """`scores`, `probabilities`, `pvalues` or `graph`, for a method that is fitted once. By default it gives a `path`,
    with one graph for each alpha."""
    target: Target | None = None
    """[What it estimates](adding-methods.md#what-it-estimates): `moral`, `skeleton`, `arrows` or `marginal`. By default
    it is the graph that the scenario scores."""
    directed: bool | None = None
    """Its result has [directions](adding-methods.md#directions). That is assumed only under `truth: dag` or `cpdag`."""
    needs_order: bool | None = None
    """It gets the columns in causal order, even where directions are scored."""
    gaps: bool | None = None
    """It takes NaN for a missing value. Other methods get the column's median."""
    as_is: bool = False
    """Rank it as it stands, though [its output looks misread](adding-methods.md#output-in-another-convention)."""
    alphas: Alphas | None = None
    """Its grid: a list; `{from, to, count: 100, spacing: log}`, or `linear`; or another method's name, to share that
    one's. For scores and probabilities these are the curve's thresholds, and for p-values those of −log₁₀ p."""
    select: Rules | None = None
    """[The rule](tuning.md#rules-of-selection) that chooses its one graph. A list gives a competitor for each rule."""
    fdr: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """The false discovery rate at which p-values or probabilities give one graph; by default 0.1."""
    tune: Vary = {}
    """Options, each with a list of values, among which the rule chooses together with alpha."""
    vary: Vary = {}
    """Options or `fdr`, each with a list of values. Every combination becomes a method, named like
    `spacejam_basis_cubic`."""
    label: str | None = None
    """Its text in legends and rankings, in place of its name."""
    color: Annotated[str, AfterValidator(_colour)] | None = None
    """Its colour, such as `teal` or `"#0072B2"`."""
    cite: Annotated[str, AfterValidator(_bibtex)] | None = None
    """A BibTeX entry, for [the design's text](publishing.md#the-design)."""
    python: str | None = None
    """[Another interpreter](adding-methods.md#in-an-environment-of-its-own) to run it in."""
    files: list[str] = []
    """Files whose edits should rerun it, beyond [those that it is seen to use](studies.md#what-is-rerun)."""
    timeout: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """Seconds for one data set. By default a built-in has no limit, and any other method 600."""
    threads: Count = 1
    """The cores that each of its jobs asks of Snakemake or the cluster."""
    memory_mb: Count = 2000
    """The memory that each asks for."""
    minutes: Count = 60
    """The time that each asks for."""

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
    def settings(self) -> list[Options]:
        """Each combination of the values under `tune`; one empty one if there are none."""
        return [dict(zip(self.tune, values, strict=True)) for values in product(*self.tune.values())]
