"""Fit one method to one data set, under one setting of its options."""

import os
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import psutil

from spacejam.core.contract.graphs import in_endpoint_codes
from spacejam.core.contract.labels import variables_named
from spacejam.core.contract.method import Method
from spacejam.core.contract.path import Estimate
from spacejam.core.discoveries import possible_edges
from spacejam.core.seeds import global_generators
from spacejam.core.types import Options
from spacejam.fitting.paths import DENSE_PATH, is_all_numbers, notes_on, run_method
from spacejam.study.control.processes import family
from spacejam.study.data import gaussian
from spacejam.study.data.data_set import DataSet
from spacejam.study.records import FitRecord, RuleChoice
from spacejam.study.run.blinding import Blinded, blind
from spacejam.study.run.choices import Path, choose, cut_by_refitting
from spacejam.study.run.interpreters import ExternalInterpreter
from spacejam.study.run.portable import ImportClock

Fitted = tuple[FitRecord, dict[str, np.ndarray]]

NO_LUCK_FROM = 8  # variables; among fewer, a poor method may well join every pair
ENDPOINT_CODES = (
    "its graphs seem to be in endpoint codes, so every arrow counts as undirected; return a matrix that is not 0 in "
    "row j and column k for j -> k, as (A == 2) is for pcalg's A"
)


class Request(NamedTuple):
    """What a fit is asked for beyond its path."""

    setting: Options = {}  # laid over the method's options
    rules: Sequence[str] = ()  # to choose by, beside BIC and the method's own
    is_piloted: bool = False  # the grid is a pilot's


class Stopwatch:
    """The CPU time of a block, with that of the processes that it starts, and without imports or compiling."""

    seconds = 0.0

    def __init__(self) -> None:
        self.imports = ImportClock()

    def __enter__(self) -> "Stopwatch":
        self.began = self._now()
        self.imports.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.imports.__exit__()
        self.seconds = max(self._now() - self.began - self.imports.seconds, 0.0)

    def _now(self) -> float:
        seconds = time.process_time() + os.times().children_user + os.times().children_system
        for child in family(os.getpid())[1:]:  # those that still run, as a pool's do
            with suppress(psutil.Error):
                seconds += sum(psutil.Process(child).cpu_times()[:4])
        return seconds - ExternalInterpreter.import_seconds


@contextmanager
def as_seen(
    method: Method, options: Options, data: DataSet, seed: list[int], shuffle: bool, setting: Options
) -> Iterator[Blinded]:
    """Yield what the method is to see, with the global generators seeded and the variables' names known."""
    options = deepcopy(method.check_options(options | setting) if setting else options)  # a method may change a list
    blinded = blind(data, method, options, seed, shuffle)
    names = data.variables
    with (
        global_generators(int(np.random.default_rng([*seed, 3]).integers(2**31))),
        variables_named([names[k] for k in blinded.columns]),
    ):
        yield blinded


def fit_one(
    method: Method,
    options: Options,
    data: DataSet,
    alphas: np.ndarray,
    seed: list[int],
    shuffle: bool,
    request: Request = Request(),  # noqa: B008
) -> Fitted:
    """Fit one data set. The edges that come back are in the data set's own numbering."""
    with as_seen(method, options, data, seed, shuffle, request.setting) as blinded:
        with Stopwatch() as watch:
            if method.is_path:
                estimates = list(run_method(method, blinded.X, alphas, blinded.options, seed, keep_going=True))
            else:
                estimates = [method.call_once(blinded.X, blinded.options, seed)]
        path = Path(method, blinded.X, blinded.options, seed, estimates, request.is_piloted)
        choices, off_grid = _choices(path, request.rules)
    metadata: FitRecord = {
        "cpu_seconds": watch.seconds,
        "told_order": blinded.told_order,
        "gaps": blinded.gaps,
        "notes": notes_on(estimates),
        "failed_points": {k: estimate.error for k, estimate in enumerate(estimates) if estimate.error},
    }
    arrays, d = _arrays(method, estimates, blinded.columns), len(blinded.columns)
    if "present" in arrays and not method.is_ours and is_all_numbers(estimates, d):
        pairs = possible_edges(d, method.directed)
        if all(len(estimate.edges) == pairs for estimate in estimates) and d >= NO_LUCK_FROM:
            metadata["warning"] = str(DENSE_PATH)
        elif method.is_path:  # it may only be poor, so it keeps its rank
            metadata["notes"].append(str(DENSE_PATH))
    if method.directed and "present" in arrays and not method.is_ours and any(map(in_endpoint_codes, estimates)):
        metadata["warning"] = ENDPOINT_CODES
    arrays |= {f"chosen_by_{rule}": _renumbered(method, own.edges, blinded.columns) for rule, own in off_grid.items()}
    return metadata | choices, arrays | _losses(method, estimates, off_grid, data, blinded)


def _losses(
    method: Method, estimates: list[Estimate], off_grid: dict[str, Estimate], data: DataSet, blinded: Blinded
) -> dict[str, np.ndarray]:
    """Return the losses of each precision matrix, if the method gives such matrices and the truth is Gaussian."""
    given: list[Any] = [estimate.partial_correlations for estimate in estimates if not estimate.error]
    if data.partial_correlations is None or not given or any(own is None for own in given):
        return {}
    if not (method.is_ours or gaussian.follow_the_data(np.concatenate(given), blinded.X)):
        return {}
    truth = gaussian.Truth(data.partial_correlations, len(blinded.columns))

    def losses(estimate: Estimate) -> tuple[float, float]:
        if (rows := estimate.partial_correlations) is None:
            return np.inf, np.inf
        return truth.losses(np.column_stack([blinded.columns[rows[:, :2].astype(int)], rows[:, 2]]))

    by_rule = {f"losses_by_{rule}": np.array(losses(own)) for rule, own in off_grid.items() if method.is_path}
    return {"losses": np.array(list(map(losses, estimates)))} | by_rule


def _renumbered(method: Method, edges: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return columns[edges] if method.directed else np.sort(columns[edges], axis=1)


def _arrays(method: Method, estimates: list[Estimate], columns: np.ndarray) -> dict[str, np.ndarray]:
    """Return every edge on the path, and either at which alphas each is present, or its score."""
    d = len(columns)
    ends = _renumbered(method, np.concatenate([estimate.edges for estimate in estimates]), columns)
    codes, which = np.unique(ends @ (d, 1), return_inverse=True)
    arrays = {
        "edges": np.column_stack(np.divmod(codes, d)),
        "converged": np.array([estimate.converged for estimate in estimates]),
    }
    if method.returns in ("path", "graph"):
        steps = np.repeat(np.arange(len(estimates)), [len(estimate.edges) for estimate in estimates])
        arrays["present"] = np.zeros((len(estimates), len(codes)), bool)
        arrays["present"][steps, which] = True
    if name := "probability" if method.probabilities else {"scores": "score", "pvalues": "pvalue"}.get(method.returns):
        weights = arrays[name] = np.zeros(len(codes))
        weights[which] = np.concatenate([estimate.weights for estimate in estimates])
    return arrays


def _choices(path: Path, rules: Sequence[str]) -> tuple[FitRecord, dict[str, Estimate]]:
    """Return a record of each rule's choice, with the name of the method's own; and any graphs off the grid."""
    method = path.method
    if not method.is_path:
        point = 0 if method.returns == "graph" else None
        own: dict[str, RuleChoice] = {} if point is None else {"own": {"point": point}}
        refitted = {}
        if "refit" in rules and method.returns == "scores":
            with Stopwatch() as watch:
                refitted["refit"], criterion = cut_by_refitting(path)
            own["refit"] = {"criterion": criterion, "cpu_seconds": watch.seconds}
        return {"rule": method.own_rule, "choices": own, "bic": None, "chosen": point}, refitted
    own_rule = method.select or "bic"
    if path.graphs(path.estimates).criterion(own_rule) is None:
        own_rule = "bic"
    records: dict[str, RuleChoice] = {}
    graphs: dict[str, Estimate] = {}
    # The method's own rule may be a loss on held-out rows, which is not the rule `held_out` of a config.
    for name, rule in {"bic": "bic", "own": own_rule, **{rule: rule for rule in rules}}.items():
        if rule == "bic" and name == "own":
            if rule in records:
                records[name] = records[rule]
            if rule in graphs:
                graphs[name] = graphs[rule]
            continue
        try:
            with Stopwatch() as watch:
                choice = choose(path, rule)
        except Exception as error:  # the other rules, and the path, still stand
            traceback.print_exc()
            records[name] = {"error": f"choosing by {rule}: {error}"}
            continue
        if choice is not None:
            records[name] = choice.record() | {"cpu_seconds": watch.seconds}
            if choice.point is None:
                graphs[name] = choice.estimate
    alphas = [estimate.alpha for estimate in path.estimates]
    if method.usual is not None and (usual := np.flatnonzero(np.isclose(alphas, method.usual))).size:
        own_rule = "usual"
        records["own"] = {"point": int(usual[0]), "alpha": method.usual}
        graphs.pop("own", None)
    by_bic, by_own = (records.get(name, {}).get("point") for name in ("bic", "own"))
    return {"rule": own_rule, "choices": records, "bic": by_bic, "chosen": by_own}, graphs
