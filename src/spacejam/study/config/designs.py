"""Scenarios with their sweeps written out, and the study's defaults filled in."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from spacejam.core.errors import InputError
from spacejam.study.config.benchmarks import data_folders
from spacejam.study.config.rules import is_chosen_by_refit, may_serve
from spacejam.study.config.schema import (
    Competitor,
    Config,
    GraphRecipe,
    MethodEntry,
    Recipe,
    Rule,
    Scenario,
    Source,
    config_key,
    path_of,
)
from spacejam.study.config.variants import Member, described, members
from spacejam.study.score.metrics import METRICS

# The keys that pass from a scenario to its recipe as they stand.
RECIPE_KEYS = {
    *("equations", "noise", "noise_df", "strength", "generator", "options"),
    *("signal", "hidden", "autocorrelation", "subjects", "missing", "interventions"),
}
BOUNDS = ("empty", "full")  # the controls that stand beside the methods on a table with no truth


@dataclass(frozen=True)
class Design:
    sweep: str  # the scenario's name in the config
    label: str
    recipe: Recipe
    replicates: int
    methods: list[str]  # that are fitted
    baseline: str | None
    shuffle: bool
    varied: dict[str, Any]  # the values that `vary` gave it
    sizes: dict[str, int]  # those of d and n that a list gave it
    competitors: dict[str, Competitor]  # that are ranked
    rank_by: str
    inherited: dict[str, Rule]  # by method: the scenario's or the study's rule, for those that name none

    def entry(self, method: str, config: Config) -> MethodEntry:
        """Return a method's entry, with the rule that it has here."""
        entry = config.entry(method)
        return entry.model_copy(update={"select": self.inherited[method]}) if method in self.inherited else entry


def designs(config: Config) -> dict[str, Design]:
    """Return every scenario by name. A sweep's members are named like `chain_d50_n200` or `chain_signal_0p5`."""
    found: dict[str, Design] = {}
    for member in members(config):
        scenario = member.scenario
        all_nodes: list[Any] = (scenario.graph.nodes if scenario.graph else None) or [None]
        all_samples: list[Any] = scenario.samples or [None]
        for nodes, samples in product(all_nodes, all_samples):
            both = ("d", nodes, all_nodes), ("n", samples, all_samples)
            sizes = {letter: size for letter, size, listed in both if len(listed) > 1}
            name = member.name + "".join(f"_{letter}{size}" for letter, size in sizes.items())
            if name in found:
                raise InputError(f"config key scenarios.{member.sweep}: the name {name} is taken by another scenario")
            found[name] = _design(config, member, _recipe(config, member.sweep, scenario, nodes, samples), sizes)
    return found


def _design(config: Config, member: Member, recipe: Recipe, sizes: dict[str, int]) -> Design:
    scenario = member.scenario
    is_whole_file = recipe.has_truth and not recipe.samples
    drawn = 1 if is_whole_file else scenario.replicates or config.replicates
    names = scenario.methods if recipe.has_truth else [*scenario.methods, *BOUNDS]
    competitors = {name: one for listed in names for name, one in config.competitors(listed).items()}
    inherited: dict[str, Rule] = {}
    rule = scenario.select or config.select
    if rule != "own":
        inherited = {name: "refit" for name in competitors if is_chosen_by_refit(config.entry(name), recipe)}
    if rule and rule != "own":
        open_to_it = [name for name in competitors if config.entry(name).select is None]
        inherited |= {name: rule for name in open_to_it if may_serve(rule, config.entry(name), recipe)}
    competitors |= {name: Competitor(name, own) for name, own in inherited.items()}
    is_null = recipe.graph.edges == 0 and config.rank_by in METRICS and METRICS[config.rank_by].needs_edges
    baseline = scenario.baseline or config.baseline
    return Design(
        sweep=member.sweep,
        label=(scenario.label or member.sweep) + described(member.values) + described(sizes),
        recipe=recipe,
        replicates=len(recipe.folders) or drawn,
        methods=list(dict.fromkeys(one.method for one in competitors.values())),
        competitors=competitors,
        rank_by=scenario.rank_by
        or (("fdp" if is_null else config.rank_by) if recipe.has_truth else "prediction_error"),
        inherited=inherited,
        baseline=baseline and next(iter(config.competitors(baseline))),
        shuffle=(config.shuffle or bool(recipe.folders or recipe.like) or not recipe.has_truth)
        if scenario.shuffle is None
        else scenario.shuffle,
        varied=member.values,
        sizes=sizes,
    )


def _recipe(config: Config, name: str, scenario: Scenario, nodes: int | None, samples: int | None) -> Recipe:
    """Return the recipe. A sweep's members share its name, and so its random numbers, which pairs their replicates."""
    with config_key(f"scenarios.{name}.benchmark"):
        folders = [] if scenario.benchmark is None else data_folders(path_of(scenario.benchmark) or "")
    graph = scenario.graph.model_dump(exclude={"nodes"}) if scenario.graph else {}
    if (per_node := graph.pop("edges_per_node", None)) and nodes:
        graph["edges"] = max(1, round(per_node * nodes))
    has_truth = bool(scenario.graph) or not scenario.data  # with none, arrows become their moral graph, which predicts
    source = scenario.data or scenario.benchmark or scenario.like
    return Recipe(
        like=path_of(scenario.like),
        data=path_of(scenario.data),
        benchmark=path_of(scenario.benchmark),
        reading=source.model_dump(exclude={"file"}, exclude_defaults=True) if isinstance(source, Source) else {},
        signs=scenario.signs or ("as_drawn" if source else config.signs),
        scales=scenario.scales or ("as_drawn" if source else config.scales),
        folders=folders,
        truth=scenario.truth or ("skeleton" if folders or scenario.like else None if has_truth else "moral"),
        name=name,
        seed=config.seed,
        graph=GraphRecipe(nodes=nodes, **graph),
        samples=samples,
        redraw=config.redraw if scenario.redraw is None else scenario.redraw,
        convention=scenario.convention or config.convention,
        **scenario.model_dump(include=RECIPE_KEYS),
    )
