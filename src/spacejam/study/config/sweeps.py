"""Scenarios with their sweeps written out, and the study's defaults filled in."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from spacejam.core.errors import InputError
from spacejam.study.config.benchmarks import data_folders
from spacejam.study.config.schema import Config, GraphRecipe, Recipe, Scenario, config_key


@dataclass(frozen=True)
class Design:
    sweep: str  # the scenario's name in the config
    label: str
    recipe: Recipe
    replicates: int
    methods: list[str]
    baseline: str | None
    shuffle: bool


def designs(config: Config) -> dict[str, Design]:
    """A sweep's members are named like `chain_d50_n200`, for whichever of the two sizes varies."""
    found: dict[str, Design] = {}
    for sweep, scenario in config.scenarios.items():
        all_nodes: list[Any] = (scenario.graph.nodes if scenario.graph else None) or [None]
        all_samples: list[Any] = scenario.samples or [None]
        for nodes, samples in product(all_nodes, all_samples):
            varied = [
                (letter, size)
                for letter, size, sizes in (("d", nodes, all_nodes), ("n", samples, all_samples))
                if len(sizes) > 1
            ]
            name = sweep + "".join(f"_{letter}{size}" for letter, size in varied)
            if name in found:
                raise InputError(f"config key scenarios.{sweep}: the name {name} is taken by another scenario")
            recipe = _recipe(config, sweep, scenario, nodes, samples)
            drawn = (scenario.replicates or config.replicates) if samples else 1  # a whole data file is one data set
            found[name] = Design(
                sweep,
                (scenario.label or sweep) + "".join(f", {letter} = {size}" for letter, size in varied),
                recipe,
                len(recipe.folders) or drawn,
                scenario.methods,
                scenario.baseline or config.baseline,
                (config.shuffle or bool(recipe.folders)) if scenario.shuffle is None else scenario.shuffle,
            )
    return found


def _recipe(config: Config, name: str, scenario: Scenario, nodes: int | None, samples: int | None) -> Recipe:
    with config_key(f"scenarios.{name}.benchmark"):
        folders = [] if scenario.benchmark is None else data_folders(scenario.benchmark)
    graph = scenario.graph.model_dump(exclude={"nodes"}) if scenario.graph else {}
    return Recipe(
        folders=folders,
        truth=scenario.truth or ("skeleton" if folders else None),
        name=name,
        seed=config.seed,
        graph=GraphRecipe(nodes=nodes, **graph),
        samples=samples,
        redraw=config.redraw if scenario.redraw is None else scenario.redraw,
        convention=scenario.convention or config.convention,
        **scenario.model_dump(include={"data", "equations", "noise", "noise_df", "strength"}),
    )
