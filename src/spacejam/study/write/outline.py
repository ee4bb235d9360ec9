"""What a study's design and tables need to know of its config. No user's code runs here."""

import platform
from dataclasses import dataclass
from functools import cache
from importlib import metadata

from spacejam import __version__
from spacejam.core.contract.packages import installed_version
from spacejam.core.types import Json
from spacejam.methods import NAMED, find_method
from spacejam.study.config.entries import needed_package
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.schema import Config
from spacejam.study.config.variants import described
from spacejam.study.figures.catalogue import Look, sweeps_for_the_page
from spacejam.study.plan import Plan
from spacejam.study.score.metrics import METRICS

PACKAGES = "spacejam numpy scipy numba scikit-learn pandas networkx matplotlib snakemake".split()


@dataclass(frozen=True)
class MethodOutline:
    """A competitor: its entry, where its code comes from, and its rule in each scenario."""

    entry: MethodEntry
    rules: dict[str, str]
    version: str
    has_grid: bool  # of its own


@dataclass(frozen=True)
class Outline:
    config: Config
    versions: dict[str, str]
    look: Look
    sweeps: dict[str, list[Scenario]]  # by the name of their entry
    methods: dict[str, MethodOutline]
    included: dict[str, MethodEntry]  # the entries of other studies' methods

    @property
    def scenarios(self) -> list[Scenario]:
        return [scenario for sweep in self.sweeps.values() for scenario in sweep]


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
        {name: scenario.label for name, scenario in plan.scenarios.items()},
        {name: style["label"] for name, style in plan.look["styles"].items()},
        {name: metric.label for name, metric in METRICS.items()} | plan.look["metrics"],
        {name: scenario.baseline for name, scenario in plan.scenarios.items()},
        {
            name: [
                plan.look["sweeps"][scenario.sweep],
                *(described({key: own})[2:] for key, own in (scenario.varied | scenario.sizes).items()),
            ]
            for name, scenario in plan.scenarios.items()
        },
    )


@dataclass(frozen=True)
class PageLook:
    """What the page needs of the config. Snakemake's report would show a plain dict's labels without escaping them."""

    styles: Json  # by method
    lower_is_better: list[str]  # metrics
    sweeps: list[Json]  # the rows of their figures


def page_look(plan: Plan) -> PageLook:
    lower = [name for name, metric in (METRICS | plan.config.metrics).items() if metric.lower_is_better]
    return PageLook(plan.look["styles"], lower, sweeps_for_the_page(plan.config, plan.scenarios))


@cache
def outline_of(plan: Plan) -> Outline:
    versions = {name: str(installed_version(name)) for name in PACKAGES + plan.packages}
    sweeps: dict[str, list[Scenario]] = {}
    rules: dict[str, dict[str, str]] = {}  # by competitor and scenario
    for name, scenario in plan.scenarios.items():
        sweeps.setdefault(scenario.sweep, []).append(scenario)
        for competitor, (_, rule) in scenario.competitors.items():
            rules.setdefault(competitor, {})[name] = rule
    config = plan.config
    methods = {name: _method_outline(config.entry(name), own) for name, own in rules.items()}
    versions = {"python": platform.python_version()} | versions
    return Outline(config, versions, plan.look, sweeps, methods, config.included_entries)


def _method_outline(entry: MethodEntry, rules: dict[str, str]) -> MethodOutline:
    if entry.use in NAMED:
        method = find_method(entry.use)
        options = {name: one.default for name, one in method.options.items()} | entry.options
        package = needed_package(entry) or ("scikit-learn" if options.get("solver") == "sklearn" else "")
        version = f"{package.replace('R:', 'the R package ')} {installed_version(package)}" if package else ""
        return MethodOutline(entry, rules, version or f"spacejam {__version__}", bool(method.grid))
    home = (entry.use or "").partition(":")[0]
    is_module = home and not home.endswith(".py") and not entry.python
    return MethodOutline(entry, rules, _distribution(home.partition(".")[0]) if is_module else "", False)


@cache
def _distribution(module: str) -> str:
    """Name the installed package that holds a module, with its version."""
    names = [module] if installed_version(module) else metadata.packages_distributions().get(module, [])
    return f"{names[0]} {installed_version(names[0])}" if names else ""
