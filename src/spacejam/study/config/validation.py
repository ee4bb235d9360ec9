"""The checks that span several keys of a config, or need its files. No user's code runs here."""

import math
import shutil
from pathlib import Path

from spacejam.core.contract.packages import require_package
from spacejam.core.errors import InputError, unknown
from spacejam.core.limits import require_memory
from spacejam.core.types import Options
from spacejam.fitting.paths import check_memory
from spacejam.methods import NAMED, find_method
from spacejam.simulate.equations import EQUATIONS
from spacejam.simulate.fields import FIELDS
from spacejam.simulate.graphs import FAMILIES
from spacejam.study.config.entries import is_directed, named_target, needed_package, returns
from spacejam.study.config.fields import config_key
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.rules import check_held_out, check_rules
from spacejam.study.config.scenario_entry import DIRECTED_TRUTHS, ScenarioEntry
from spacejam.study.config.scenarios import Scenario, scenarios_of
from spacejam.study.config.schema import Config
from spacejam.study.config.sources import FromGraph
from spacejam.study.config.variants import varied_entries
from spacejam.study.data.simulation import checked_shape
from spacejam.study.score.columns import FIXED_COLUMNS
from spacejam.study.score.metrics import METRICS

MAX_BATCHES = 10_000
MAX_FIT_JOBS = 500_000


def check_config(config: Config) -> None:
    known = list(dict.fromkeys([*config.methods, *NAMED]))
    for method in config.methods:
        with config_key(f"{entry_key(config, method)}.select"):
            for name in config.competitors(method).keys() - {method}:
                if name in known:
                    raise InputError(f"the name {name} is taken by another method")
                known.append(name)
    _check_metrics(config)
    for name, entry in config.methods.items():
        _check_entry(entry_key(config, name), entry, config, known)
    for varied in varied_entries(config):
        _check_scenario(f"scenarios.{varied.sweep}", varied.entry, config, known)
    jobs = 0
    for scenario in scenarios_of(config).values():
        with config_key(f"scenarios.{scenario.sweep}"):
            _check_size(scenario, config)
            jobs += len(scenario.methods) * math.ceil(scenario.replicates / config.batch_size)
            if jobs > MAX_FIT_JOBS:
                raise InputError(f"its methods and batches bring the study to over {MAX_FIT_JOBS:,} jobs; split it")
        for name in scenario.methods:
            with config_key(f"{entry_key(config, name)}.select"):
                check_held_out(entry := scenario.entry(name, config), scenario.source)
                if entry.tune and entry.use in NAMED:  # whose settings the scenario's rule may have to compare
                    check_rules(entry, find_method(entry.use))
    if config.sachs:
        with config_key("sachs.methods"):
            _require("method", config.sachs.methods, known)
            _require_installed(config.sachs.methods, config)
        for name, options in config.sachs.options.items():
            with config_key(f"sachs.options.{name}"):
                _require("method", [name], known)
                _check_options(config.entry(name), options)
        if config.sachs.data:
            from spacejam.datasets import sachs_conditions

            with config_key("sachs.data"):
                sachs_conditions(config.sachs.data)


def entry_key(config: Config, name: str) -> str:
    """Return the config key of a method, which for a variant is that of the entry that it came from."""
    name = config.method_of(name)
    return f"methods.{config.variants[name].base if name in config.variants else name}"


def _check_metrics(config: Config) -> None:
    for name, entry in config.metrics.items():
        with config_key(f"metrics.{name}"):
            if (
                name in FIXED_COLUMNS
                or f"{name}_se" in FIXED_COLUMNS
                or name.removesuffix("_se") in config.metrics.keys() - {name}
            ):
                raise InputError(f"the tables have a column {name} already; choose another name")
            _require_address("metric", entry.use, ())
    ranking = [name for name, metric in METRICS.items() if metric.ranks] + list(config.metrics)
    with config_key("rank_by"):
        _require("metric", [config.rank_by], ranking)
    for varied in varied_entries(config):
        with config_key(f"scenarios.{varied.sweep}.rank_by"):
            _require("metric", [own := varied.entry.rank_by or config.rank_by], ranking)
            if own == "prediction_error" and (varied.entry.graph or not varied.entry.data):
                raise InputError("prediction_error is for a scenario that has data and no graph")


def _check_size(scenario: Scenario, config: Config) -> None:
    """Memory is checked on the stated sizes first, since even drawing the graph may take too much."""
    source = scenario.source
    if scenario.replicates / config.batch_size > MAX_BATCHES:
        raise InputError(f"{scenario.replicates} replicates make over {MAX_BATCHES} jobs a method; raise batch_size")
    nodes, edges, is_field = 1, 0, False
    if isinstance(source, FromGraph):
        nodes, edges = (source.graph.nodes or 1) * source.graph.copies, (source.graph.edges or 0) * source.graph.copies
        is_field = not source.has_dag

    def check(n: int, d: int) -> None:
        batch = min(scenario.replicates, config.batch_size)
        field = 40.0 * d * d if is_field else 0.0
        require_memory(8.0 * n * d * (batch + 3) + field, f"a batch of {batch} data sets of {n} rows and {d} columns")
        require_memory(200.0 * max(d, edges), f"a graph on {d} nodes")
        for entry in map(config.entry, scenario.methods):
            if entry.use in NAMED:
                method = find_method(entry.use)
                check_memory(method, n, d, method.check_options(entry.options | entry.settings[0]))

    check(source.samples or 1, nodes)
    check(*checked_shape(source))


def check_baselines(config: Config) -> None:
    """A baseline may be an included method, so this comes after those are known."""

    def with_competitors(names: list[str]) -> list[str]:
        return [*names, *(name for listed in names for name in config.competitors(listed)), *config.included]

    with config_key("baseline"):
        _require("method", [config.baseline] if config.baseline else [], with_competitors([*config.methods, *NAMED]))
    for name, scenario in config.scenarios.items():
        with config_key(f"scenarios.{name}.baseline"):
            _require("method", [scenario.baseline] if scenario.baseline else [], with_competitors(scenario.methods))
    if config.sachs and not config.sachs.methods:
        raise InputError("config key sachs.methods is empty, and no method's key scenarios names sachs")


def _require(what: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(what, name, known)


def _require_installed(names: list[str], config: Config) -> None:
    for name in names:
        require_package(needed_package(config.entry(name)), name)


def _require_files(*names: str) -> None:
    for name in names:
        if not Path(name).is_file():
            raise InputError(f"there is no file {name}")


def _require_address(what: str, address: str, names: tuple[str, ...]) -> None:
    if address not in names and ":" not in address:
        raise unknown(what, address, [*names, "FILE.py:FUNCTION", "MODULE:FUNCTION"])
    if (home := address.rpartition(":")[0]).endswith(".py"):
        _require_files(home)


def _check_options(entry: MethodEntry, options: Options) -> None:
    if entry.use in NAMED:
        find_method(entry.use).check_options(options)


def _check_entry(key: str, entry: MethodEntry, config: Config, known: list[str]) -> None:
    with config_key(f"{key}.use"):
        if entry.use and not entry.attribute and "." in entry.use and ":" not in entry.use:
            raise InputError(
                f"{entry.use} needs ':FUNCTION' after it or, if it is an estimator, the keys sweep and attribute"
            )
        if entry.use and (":" in entry.use or not entry.attribute):
            _require_address("method", entry.use, NAMED)
        if entry.use in NAMED and (entry.attribute or entry.directed not in (None, is_directed(entry))):
            raise InputError(f"{entry.use} is built in, so sweep, attribute and directed cannot be set")
        if entry.use in NAMED and (entry.python or entry.gaps or entry.returns not in (None, returns(entry))):
            raise InputError(f"{entry.use} is built in, so python, returns and gaps: true cannot be set")
    if entry.target and (own := named_target(entry.use)) not in (None, entry.target):
        raise InputError(f"config key {key}.target: {entry.use} has the target {own}, which cannot be set")
    if entry.python and not shutil.which(entry.python):
        raise InputError(f"config key {key}.python: there is no interpreter {entry.python}")
    with config_key(f"{key}.options"):
        _check_options(entry, entry.options)
    with config_key(f"{key}.tune"):
        for setting in entry.settings if entry.tune else ():
            _check_options(entry, entry.options | setting)
    with config_key(f"{key}.select"):
        if entry.use in NAMED and entry.select:
            check_rules(entry, find_method(entry.use))
    with config_key(f"{key}.files"):
        _require_files(*entry.files)
    if isinstance(entry.alphas, str):
        with config_key(f"{key}.alphas"):
            _require("method", [entry.alphas], known)
            if isinstance(config.entry(entry.alphas).alphas, str):
                raise InputError(f"{entry.alphas} borrows a grid itself; name a method that has its own")


def _check_scenario(key: str, scenario: ScenarioEntry, config: Config, known: list[str]) -> None:
    graph = scenario.graph
    with config_key(f"{key}.methods"):
        _require("method", scenario.methods, known)
        _require_installed(scenario.methods, config)
        has_dag = graph is None or (graph.directed if scenario.data else scenario.equations not in FIELDS)
        if not scenario.truth:
            for name in scenario.methods:
                if is_directed(config.entry(name)) and not has_dag:
                    raise InputError(f"{name} is directed, but this scenario has no DAG; or set truth")
    if scenario.truth in DIRECTED_TRUTHS and not has_dag:
        raise InputError(f"config key {key}.truth: {scenario.truth} needs directions, but this scenario has no DAG")
    with config_key(f"{key}.generator"):
        if scenario.generator is not None:
            _require_address("generator", scenario.generator, ())
    with config_key(f"{key}.equations"):
        _require_address("equations", scenario.equations, (*EQUATIONS, *FIELDS))
    if graph is None:
        return
    if graph.method:
        with config_key(f"{key}.graph.method"):
            _require("method", [graph.method], known)
            _require_installed([graph.method], config)
    takes = ["nodes", *FAMILIES[graph.family]] if graph.family in FAMILIES else []
    if "edges" in takes:
        takes.append("edges_per_node")
    for setting in ("nodes", "edges", "edges_per_node", "groups", "attach"):
        if getattr(graph, setting) is not None and setting not in takes:
            with config_key(f"{key}.graph.{setting}"):
                raise unknown(
                    f"setting of {graph.family or graph.method or 'an edge list'}:", setting, [*takes, "copies"]
                )
