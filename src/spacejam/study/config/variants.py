"""Write out `vary`: a method or a scenario for each combination of the values that it lists."""

import copy
import json
import re
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import ValidationError

from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Options
from spacejam.study.config.entries import has_fdr
from spacejam.study.config.fields import config_key
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenario_entry import Graph, ScenarioEntry
from spacejam.study.config.schema import Config, Variant

MAX_VARIANTS = 1000
MAX_SCENARIOS = 10_000  # of a study, with all its sweeps written out
LONGEST_SUFFIX = 24  # characters of a value that go into a name, and so into file names


@dataclass(frozen=True)
class VariedEntry:
    """A scenario's entry, with one combination of its `vary` filled in."""

    sweep: str  # the scenario's name in the config
    name: str
    entry: ScenarioEntry
    values: Options  # of the keys that vary


def value_text(value: Any) -> str:
    """Write a value for a table or a label."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def described(values: Options) -> str:
    """Return what to add to a label, such as ", signal = 0.5"."""
    return "".join(f", {key} = {value_text(value)}" for key, value in values.items())


def _combinations(base: str, vary: dict[str, list[Any]]) -> dict[str, Options]:
    """Name each combination, as in `base_signal_0p5`. A value that would make no distinct name goes by its position."""
    count = 1
    suffixes = []
    for key, values in vary.items():
        count *= len(values)
        words = [_name_part(value_text(value)) for value in values]
        if len(set(words)) < len(words) or not all(0 < len(word) <= LONGEST_SUFFIX for word in words):
            words = [str(index + 1) for index in range(len(values))]
        suffixes.append([f"_{_name_part(key.rpartition('.')[2])}_{word}" for word in words])
    if count > MAX_VARIANTS:
        raise InputError(f"has {count} combinations, and at most {MAX_VARIANTS} are allowed")
    combined = zip(product(*suffixes), product(*vary.values()), strict=True)
    return {base + "".join(parts): dict(zip(vary, values, strict=True)) for parts, values in combined}


def _name_part(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", re.sub(r"(?<=\d)\.(?=\d)", "p", text)).strip("_")


def join_scenarios(config: Config) -> None:
    """List each method in the scenarios that its key `scenarios` names. Cell signalling is `sachs`."""
    listed = {name: scenario.methods for name, scenario in config.scenarios.items()}
    if config.sachs:
        listed.setdefault("sachs", config.sachs.methods)
    for method, entry in config.methods.items():
        for name in entry.scenarios or ():
            if name == "sachs" and name not in listed:  # it was turned off for this run
                continue
            if name not in listed:
                raise InputError(f"config key methods.{method}.scenarios: {unknown('scenario', name, listed)}")
            if method not in listed[name]:
                listed[name].append(method)
    for name, methods in listed.items():
        if not methods and not config.other_studies:
            raise InputError(f"config key scenarios.{name}.methods is missing, and no method's key scenarios names it")


def expand_methods(config: Config) -> None:
    """Replace each entry that has `vary` by an entry for each combination, wherever the config names it."""
    entries = {}
    names: dict[str, list[str]] = {}
    for base, entry in config.methods.items():
        with config_key(f"methods.{base}.vary"):
            combinations = _combinations(base, entry.vary)
            for name, values in combinations.items():
                if values and (name in config.methods or name in entries):
                    raise InputError(f"the name {name} is taken by another method")
                entries[name] = _variant(entry, values)
                if values:
                    config.variants[name] = Variant(base, values)
        names[base] = list(combinations)

    def every(listed: list[str]) -> list[str]:
        return list(dict.fromkeys(name for base in listed for name in names.get(base, [base])))

    def first(base: Any) -> Any:
        return every([base])[0] if isinstance(base, str) else base

    config.methods = entries
    config.baseline = first(config.baseline)
    for entry in entries.values():
        entry.alphas = first(entry.alphas)
    for scenario in config.scenarios.values():
        scenario.methods = every(scenario.methods)
        scenario.baseline = first(scenario.baseline)
    if sachs := config.sachs:
        sachs.methods = every(sachs.methods)
        sachs.options = {name: options for base, options in sachs.options.items() for name in every([base])}


def _variant(entry: MethodEntry, values: Options) -> MethodEntry:
    """Return the entry with those options. For p-values and probabilities, `fdr` is the entry's own key."""
    changes: Options = {"options": entry.options | values, "vary": {}}
    if "fdr" in values and has_fdr(entry) is not False:
        if not (isinstance(values["fdr"], float) and 0 < values["fdr"] < 1):
            raise InputError(f"fdr should be between 0 and 1 (found {values['fdr']!r})")
        changes["fdr"] = values["fdr"]
        if has_fdr(entry):
            del changes["options"]["fdr"]
    return entry.model_copy(update=changes)


def with_values(scenario: Options, values: Options) -> Options:
    """Return a scenario's settings with those values. A key is the scenario's, its graph's or its generator's."""
    scenario = copy.deepcopy(scenario)
    own = [key for key in ScenarioEntry.model_fields if key not in ("vary", "methods", "baseline")]
    for key, value in values.items():
        section, _, name = ("graph.method" if key == "author" and scenario.get("like") else key).rpartition(".")
        if not section and name not in own:
            section = "options" if scenario.get("generator") else "graph"
        if section not in ("", "graph", "options") or (section == "graph" and name not in Graph.model_fields):
            raise unknown("key", key, [*own, *Graph.model_fields])
        if not section:
            scenario[name] = value
        elif isinstance(inner := scenario.get(section) or {}, dict):
            scenario[section] = inner | {name: value}
    return scenario


def varied_entries(config: Config) -> list[VariedEntry]:
    """Return every scenario once for each combination of its `vary`, and just once if it has none."""
    found = []
    count = 0
    for sweep, scenario in config.scenarios.items():
        settings = scenario.model_dump(exclude={"vary"})
        with config_key(f"scenarios.{sweep}.vary"):
            for name, values in _combinations(sweep, scenario.vary).items():
                own = _varied(settings, values) if values else scenario
                found.append(VariedEntry(sweep, name, own, values))
                count += len(own.samples or [None]) * len((own.graph and own.graph.nodes) or [None])
        if count > MAX_SCENARIOS:
            raise InputError(
                f"config key scenarios.{sweep}: its sweep brings the study to {count:,} scenarios, "
                f"and at most {MAX_SCENARIOS:,} are allowed"
            )
    return found


def _varied(settings: Options, values: Options) -> ScenarioEntry:
    try:
        return ScenarioEntry.model_validate(with_values(settings, values))
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"with {described(values)[2:]}: {reason}") from None
