"""The scenarios, with their sweeps written out and the study's defaults filled in."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.study.config.benchmarks import data_folders
from spacejam.study.config.fields import Rule, config_key
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.rules import is_chosen_by_refit, may_serve
from spacejam.study.config.scenario_entry import DataFile, EquationKeys, Graph, ScenarioEntry
from spacejam.study.config.schema import Competitor, Config
from spacejam.study.config.sources import (
    FromBenchmark,
    FromGenerator,
    FromGraph,
    FromTable,
    FromTwin,
    SizedGraph,
    Source,
)
from spacejam.study.config.variants import VariedEntry, described, varied_entries
from spacejam.study.score.metrics import METRICS

BOUNDS = ("empty", "full")  # the controls that stand beside the methods on a table with no truth


@dataclass(frozen=True)
class Scenario:
    """One source of data sets, and the methods that are compared on them."""

    sweep: str  # the name of its entry in the config
    label: str
    source: Source
    replicates: int
    methods: list[str]  # that are fitted
    baseline: str | None
    shuffle: bool
    varied: Options  # the values that `vary` gave it
    sizes: dict[str, int]  # those of d and n that a list gave it
    competitors: dict[str, Competitor]  # that are ranked
    rank_by: str
    inherited: dict[str, Rule]  # by method: the scenario's or the study's rule, for those that name none

    def entry(self, method: str, config: Config) -> MethodEntry:
        """Return a method's entry, with the rule that it has here."""
        entry = config.entry(method)
        return entry.model_copy(update={"select": self.inherited[method]}) if method in self.inherited else entry


def scenarios_of(config: Config) -> dict[str, Scenario]:
    """Return every scenario by name. Those of a sweep are named like `chain_d50_n200` or `chain_signal_0p5`."""
    found: dict[str, Scenario] = {}
    for varied in varied_entries(config):
        entry = varied.entry
        all_nodes: list[Any] = (entry.graph.nodes if entry.graph else None) or [None]
        all_samples: list[Any] = entry.samples or [None]
        for nodes, samples in product(all_nodes, all_samples):
            both = ("d", nodes, all_nodes), ("n", samples, all_samples)
            sizes = {letter: size for letter, size, listed in both if len(listed) > 1}
            name = varied.name + "".join(f"_{letter}{size}" for letter, size in sizes.items())
            if name in found:
                raise InputError(f"config key scenarios.{varied.sweep}: the name {name} is taken by another scenario")
            found[name] = _scenario(config, varied, _source(config, varied.sweep, entry, nodes, samples), sizes)
    return found


def _scenario(config: Config, varied: VariedEntry, source: Source, sizes: dict[str, int]) -> Scenario:
    entry = varied.entry
    names = entry.methods if source.has_truth else [*entry.methods, *BOUNDS]
    competitors = {name: one for listed in names for name, one in config.competitors(listed).items()}
    inherited = _inherited_rules(config, entry.select or config.select, list(competitors), source)
    competitors |= {name: Competitor(name, own) for name, own in inherited.items()}
    baseline = entry.baseline or config.baseline
    is_always_shuffled = isinstance(source, FromBenchmark | FromTwin) or not source.has_truth
    return Scenario(
        sweep=varied.sweep,
        label=(entry.label or varied.sweep) + described(varied.values) + described(sizes),
        source=source,
        replicates=_replicates(source, entry.replicates or config.replicates),
        methods=list(dict.fromkeys(one.method for one in competitors.values())),
        competitors=competitors,
        rank_by=entry.rank_by or _usual_metric(config.rank_by, source),
        inherited=inherited,
        baseline=baseline and next(iter(config.competitors(baseline))),
        shuffle=(config.shuffle or is_always_shuffled) if entry.shuffle is None else entry.shuffle,
        varied=varied.values,
        sizes=sizes,
    )


def _inherited_rules(config: Config, rule: Rule | None, names: list[str], source: Source) -> dict[str, Rule]:
    """Give the scenario's `rule`, or else `refit`, to each competitor that names none and that it can serve."""
    if rule == "own":
        return {}
    found: dict[str, Rule] = {name: "refit" for name in names if is_chosen_by_refit(config.entry(name), source)}
    if rule:
        open_to_it = [name for name in names if config.entry(name).select is None]
        found |= {name: rule for name in open_to_it if may_serve(rule, config.entry(name), source)}
    return found


def _replicates(source: Source, wanted: int) -> int:
    if isinstance(source, FromBenchmark):
        return len(source.folders)
    is_whole_table = source.has_truth and not source.samples
    return 1 if is_whole_table else wanted


def _usual_metric(rank_by: str, source: Source) -> str:
    """Return the study's metric, unless it needs a truth or true edges that the scenario lacks."""
    if not source.has_truth:
        return "prediction_error"
    is_null = isinstance(source, FromGraph) and source.graph.edges == 0
    return "fdp" if is_null and rank_by in METRICS and METRICS[rank_by].needs_edges else rank_by


def _source(config: Config, name: str, entry: ScenarioEntry, nodes: int | None, samples: int | None) -> Source:
    file = entry.data or entry.benchmark or entry.like
    shared: Any = {
        "name": name,
        "seed": config.seed,
        "samples": samples,
        "missing": entry.missing,
        "signs": entry.signs or ("as_drawn" if file else config.signs),
        "scales": entry.scales or ("as_drawn" if file else config.scales),
    }
    graph = _sized(entry.graph, nodes)
    if entry.generator:
        return FromGenerator(generator=entry.generator, options=entry.options, truth=entry.truth, **shared)
    if not file:
        return FromGraph(
            graph=graph,
            truth=entry.truth,
            redraw=config.redraw if entry.redraw is None else entry.redraw,
            convention=entry.convention or config.convention,
            **entry.model_dump(include=set(EquationKeys.model_fields)),
            **shared,
        )
    file = file if isinstance(file, DataFile) else DataFile(file=file)
    shared["reading"] = file.model_dump(exclude={"file"}, exclude_defaults=True)
    if entry.like:
        return FromTwin(like=file.file, graph=graph, truth=entry.truth or "skeleton", **shared)
    if entry.benchmark:
        with config_key(f"scenarios.{name}.benchmark"):
            folders = data_folders(file.file)
        return FromBenchmark(benchmark=file.file, folders=folders, truth=entry.truth or "skeleton", **shared)
    # With no truth, arrows become their moral graph, since that is what predicts.
    return FromTable(data=file.file, graph=graph, truth=entry.truth if entry.graph else "moral", **shared)


def _sized(graph: Graph | None, nodes: int | None) -> SizedGraph:
    keys = graph.model_dump(exclude={"nodes", "edges_per_node"}) if graph else {}
    if graph and graph.edges_per_node and nodes:
        keys["edges"] = max(1, round(graph.edges_per_node * nodes))
    return SizedGraph(nodes=nodes, **keys)
