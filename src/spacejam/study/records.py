"""What the JSON headers and files between a study's stages hold. An earlier release's may lack some keys."""

from typing import Any, NotRequired, TypedDict

from spacejam.core.types import Options


class PilotGrid(TypedDict):
    """One file of `grids/`."""

    alphas: list[float]
    exhausted: NotRequired[bool]  # the method has no denser graph
    error: NotRequired[str]  # why no grid was found


class HeldOutChoice(TypedDict, total=False):
    """One file of `held_out/`. It has either the error or all the rest."""

    error: str
    setting: int  # an index into the combinations under `tune`
    alpha: float
    at_end: bool
    f1: float
    data_sets: int
    failures: int
    cpu_seconds: float


class RuleChoice(TypedDict, total=False):
    """What one rule of selection chose on one data set."""

    error: str
    point: int | None  # an index into the grid; None for a graph that is off it
    alpha: float | None
    criterion: float | None  # by which settings compare; less is better
    at_end: bool  # of the path, though the method has more graphs beyond it
    gave_way: bool  # StARS did, to stability selection
    converged: bool
    cpu_seconds: float
    # Scoring adds these.
    rule: str | None
    setting: int
    failed_settings: int


class FitRecord(TypedDict, total=False):
    """All that is kept of one fit, but for its arrays."""

    error: str | None
    cpu_seconds: float
    peak_mb: float | None
    told_order: bool
    gaps: str  # how missing values were handled
    notes: list[str]
    warning: str  # that its output seems to be misread
    failed_points: dict[Any, str]  # the error at each index of the grid
    rule: str | None  # the name of the method's own
    choices: dict[str, RuleChoice]  # by rule
    bic: int | None  # the index that BIC chose
    chosen: int | None  # and that of the method's own rule
    later_settings: list["FitRecord"]


class FitJob(TypedDict):
    """What it takes to replay a fit."""

    data: str
    grid: str | None
    seed: int
    scenario: str
    truth: str | None
    entry: Options
    shuffle: bool


class Traits(TypedDict, total=False):
    """What is known of a method once it is loaded."""

    directed: bool
    returns: str
    target: str | None


class FitsHeader(Traits, total=False):
    """That of one file of `fits/`."""

    alphas: list[float]
    exhausted: bool
    tune: dict[str, list[Any]]
    held_out: HeldOutChoice | None
    job: FitJob
    replicates: dict[str, FitRecord]  # by number


class Tally(TypedDict):
    """How well one fit's probabilities are calibrated."""

    chosen: list[int]  # the true and the false edges within the false discovery rate
    bins: list[list[float]]  # in each bin: its pairs, their summed probability, and its true pairs
    covered: NotRequired[float]  # the share of the true degrees that lie in their intervals
    of: NotRequired[int]  # the true edges


class ScoreRecord(Traits, total=False):
    """All that is kept of one competitor in one scenario, but for its arrays."""

    rule: str | None
    exhausted: bool
    tune: dict[str, list[Any]]
    held_out: HeldOutChoice | None
    told_order: bool
    gaps: str
    warning: str
    notes: list[str]
    calibration: list[Tally]
    # These are by the replicate's number.
    errors: dict[str, str]
    failed_points: dict[str, dict[Any, str]]
    measures: dict[str, dict[str, float]]
    metric_errors: dict[str, dict[str, str]]
    choices: dict[str, RuleChoice]


class SignallingGraph(TypedDict):
    """A method's graph of one size, under one condition of the cell-signalling data."""

    condition: str
    target_edges: int
    graph: list[list[str]]
    converged: bool
    error: str | None


class SignallingFits(TypedDict):
    """One file of `sachs/`."""

    method: str
    transform: str
    bic_edges: int | None
    graphs: list[SignallingGraph]
