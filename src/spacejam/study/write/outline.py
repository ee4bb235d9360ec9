"""The facts of a config that its design is written from. No user's code runs here."""

import platform
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from spacejam import __version__
from spacejam.core.contract.packages import installed_version
from spacejam.methods import NAMED, find_method
from spacejam.study.config.designs import Design
from spacejam.study.config.entries import needed_package
from spacejam.study.config.schema import Config, MethodEntry
from spacejam.study.config.variants import described
from spacejam.study.figures.catalogue import sweeps_for_the_page
from spacejam.study.plan import Plan
from spacejam.study.score.metrics import METRICS

PACKAGES = "spacejam numpy scipy numba scikit-learn pandas networkx matplotlib snakemake".split()


@dataclass(frozen=True)
class Outline:
    config: dict[str, Any]
    versions: dict[str, str]
    look: dict[str, Any]  # labels and styles, for figures that are drawn later
    scenarios: list[dict[str, Any]]
    methods: list[dict[str, Any]]
    included: dict[str, dict[str, Any]]  # the entries of other studies' methods


@dataclass(frozen=True)
class Names:
    """The label of each scenario, method and metric, and the name of each scenario's baseline."""

    scenarios: dict[str, str]
    methods: dict[str, str]
    metrics: dict[str, str]
    baselines: dict[str, str | None]
    headings: dict[str, list[str]]  # by scenario: its sweep's label, and then each key's value


def names_in(plan: Plan) -> Names:
    return Names(
        {name: design.label for name, design in plan.designs.items()},
        {name: style["label"] for name, style in plan.look["styles"].items()},
        {name: metric.label for name, metric in METRICS.items()} | plan.look["metrics"],
        {name: design.baseline for name, design in plan.designs.items()},
        {
            name: [
                plan.look["sweeps"][design.sweep],
                *(described({key: own})[2:] for key, own in (design.varied | design.sizes).items()),
            ]
            for name, design in plan.designs.items()
        },
    )


@dataclass(frozen=True)
class PageLook:
    """What the page needs of the config. Snakemake's report would show a plain dict's labels without escaping them."""

    styles: dict[str, dict[str, Any]]  # by method
    lower_is_better: list[str]  # metrics
    sweeps: list[dict[str, Any]]  # the rows of their figures


def page_look(plan: Plan) -> PageLook:
    lower = [name for name, metric in (METRICS | plan.config.metrics).items() if metric.lower_is_better]
    return PageLook(plan.look["styles"], lower, sweeps_for_the_page(plan.config, plan.designs))


@cache
def outline_of(plan: Plan) -> Outline:
    versions = {name: str(installed_version(name)) for name in PACKAGES + plan.packages}
    return Outline(
        plan.config.model_dump(mode="json", by_alias=True),
        {"python": platform.python_version()} | versions,
        plan.look,
        _scenarios(plan.config, plan.designs),
        _methods(plan.config, plan.designs, plan.look["styles"]),
        {
            name: entry.model_dump(mode="json", exclude_defaults=True)
            for name, entry in plan.config.included_entries.items()
        },
    )


def _scenarios(config: Config, designs: dict[str, Design]) -> list[dict[str, Any]]:
    """Return each scenario of the config, with the recipes of the members that its sweep has."""
    found = []
    for sweep, scenario in config.scenarios.items():
        members = [design for design in designs.values() if design.sweep == sweep]
        own = [
            {
                "recipe": design.recipe.model_dump(mode="json"),
                "varied": design.varied,
                "replicates": design.replicates,
                "shuffle": design.shuffle,
                "rank_by": design.rank_by,
                "competitors": list(design.competitors),
            }
            for design in members
        ]
        found.append({"name": sweep, "label": scenario.label or sweep, "members": own})
    return found


def _methods(config: Config, designs: dict[str, Design], styles: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """Return each competitor, with where its code comes from and how it is tuned."""
    rules: dict[str, dict[str, str]] = {}  # by competitor and scenario
    for scenario, design in designs.items():
        for name, one in design.competitors.items():
            rules.setdefault(name, {})[scenario] = one.rule
    return [
        {
            "name": name,
            "label": styles[name]["label"],
            "rules": own,
            "entry": config.entry(name).model_dump(mode="json", by_alias=True, exclude_defaults=True),
            **_source(config.entry(name)),
        }
        for name, own in rules.items()
    ]


def _source(entry: MethodEntry) -> dict[str, Any]:
    if entry.use in NAMED:
        method = find_method(entry.use)
        options = {name: one.default for name, one in method.options.items()} | entry.options
        package = needed_package(entry) or ("scikit-learn" if options.get("solver") == "sklearn" else "")
        version = f"{package.replace('R:', 'the R package ')} {installed_version(package)}" if package else ""
        return {"version": version or f"spacejam {__version__}", "has_grid": bool(method.grid)}
    home = (entry.use or "").partition(":")[0]
    is_module = home and not home.endswith(".py") and not entry.python
    return {"version": _distribution(home.partition(".")[0]) if is_module else "", "has_grid": False}


@cache
def _distribution(module: str) -> str:
    """Name the installed package that holds a module, with its version."""
    names = [module] if installed_version(module) else metadata.packages_distributions().get(module, [])
    return f"{names[0]} {installed_version(names[0])}" if names else ""
