"""Read a config, and turn its first fault into one message that names the key."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Json
from spacejam.methods import NAMED
from spacejam.study.config.benchmarks import add_benchmarks
from spacejam.study.config.fields import Section, config_key
from spacejam.study.config.figures import check_figures, check_tables
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.config.schema import Config
from spacejam.study.config.validation import check_baselines, check_config
from spacejam.study.config.variants import expand_methods, join_scenarios, with_values
from spacejam.study.config.yaml_text import parse_yaml, read_yaml, with_numbers
from spacejam.study.finished.included import add_included, check_suite

AUTHORS = ["posterior", "flop"]  # a twin favours its author, so these are unlike, and the second is not ours


def load_config(files: Sequence[str | Path] = (), overrides: Json | None = None) -> Config:
    """config.yaml, then `files`, then `overrides`, each laid over the last.

    A file with its own `scenarios` is a study in itself: it takes only the method entries of config.yaml,
    and only if it has none.
    """
    return _layered([read_yaml(Path(file)) for file in files], overrides or {})


def config_of_workflow(workflow: Any, config: Json) -> Config:
    """Lay Snakemake's `config` over config.yaml, as if it were one file.

    It holds what `configfile:`, `--configfile` and `--config` gave, or else a module's `config:`.
    """
    is_module = not workflow.modifier.is_main_snakefile()
    if is_module and config:
        return _layered([with_numbers(config)], {})
    files = [read_yaml(file) for file in workflow.configfiles]  # Snakemake's reader lets a repeated key pass
    overrides = typed_overrides(workflow.config_settings.config, workflow.config_settings.config_args)
    if is_module:
        return _layered(files, overrides)
    given = with_numbers(config)
    if "scenarios" in overrides and not any("scenarios" in file for file in files):  # which only amends config.yaml's
        del given["scenarios"]
    return _layered([given], overrides)


def _layered(layers: list[Json], overrides: Json) -> Config:
    if not any("scenarios" in layer for layer in layers):
        layers.insert(0, read_yaml(Path("config.yaml")))
    elif not any("methods" in layer for layer in layers) and Path("config.yaml").exists():
        layers.insert(0, {"methods": read_yaml(Path("config.yaml")).get("methods", {})})
    settings: Json = {}
    for layer in [*layers, overrides]:
        settings = _merged(settings, layer)
    return parse_config(settings)


def typed_overrides(parsed: Mapping[str, Any], arguments: Sequence[str] | None) -> Json:
    """`--config KEY=VALUE`, read as config.yaml would be. Snakemake turns every nested value into text."""
    overrides: Json = {}
    for key, _, text in (argument.partition("=") for argument in arguments or ()):
        nested = isinstance(parsed.get(key), dict | list)
        if nested or text.lower() in ("null", "~", "true", "false"):
            overrides = _merged(overrides, {key: parse_yaml(text if nested else text.lower(), f"--config {key}")})
        elif key in parsed:
            overrides[key] = parsed[key]
    return dict(parsed) | overrides


def parse_config(settings: Json) -> Config:
    try:
        config = Config.model_validate(_completed(settings))
    except ValidationError as error:
        # A misspelt key also leaves one missing, and the misspelling is the news.
        raise InputError(_explain(min(error.errors(), key=lambda e: e["type"] != "extra_forbidden"))) from None
    check_suite(config)
    join_scenarios(config)
    expand_methods(config)
    add_benchmarks(config)
    check_config(config)
    add_included(config, {name for scenario in scenarios_of(config).values() for name in scenario.competitors})
    check_baselines(config)
    check_figures(config)
    check_tables(config)
    return config


def _completed(settings: Json) -> Json:
    """Fill in what goes without saying: a built-in's `use`, and a first value for each key that a scenario varies."""
    settings = dict(settings)
    for part in ("methods", "scenarios"):
        if isinstance(settings.get(part), dict):
            settings[part] = {name: _completed_entry(part, name, entry) for name, entry in settings[part].items()}
    return settings


def _completed_entry(part: str, name: str, entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    if part == "methods":
        return {"use": name} | entry if name in NAMED and "command" not in entry else entry
    entry = _with_authors(entry) if entry.get("like") else entry
    vary = entry["vary"] if isinstance(entry.get("vary"), dict) else {}
    first = {str(key): values[0] for key, values in vary.items() if isinstance(values, list) and values}
    with config_key(f"scenarios.{name}.vary"):
        return with_values(entry, first)


def _with_authors(entry: Json) -> Json:
    """Give a twin its default authors if it has no graph, and make a list of authors a key that varies."""
    graph = entry.get("graph") or {"method": AUTHORS}
    vary = entry.get("vary") or {}
    if not (isinstance(graph, dict) and isinstance(graph.get("method"), list) and isinstance(vary, dict)):
        return entry
    return entry | {"graph": graph, "vary": {"author": graph["method"]} | vary}


def _merged(base: Json, layer: Json) -> Json:
    both = {key for key in layer if isinstance(layer[key], dict) and isinstance(base.get(key), dict)}
    return base | layer | {key: _merged(base[key], layer[key]) for key in both}


def _explain(error: Any) -> str:
    keys = [str(key) for key in error["loc"] if isinstance(key, str) and not key.startswith(("<", "["))]
    where, reason = ".".join(keys), error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if error["type"] == "extra_forbidden":
        return f"config key {where}: {unknown('key', keys[-1], _keys_at(keys[:-1]))}"
    if error["type"] == "missing":
        return f"config key {where} is missing"
    if error["type"] == "string_pattern_mismatch":
        reason = "a name starts with a letter, and holds only letters, digits, _ and -"
    elif error["type"] in ("model_type", "dict_type"):
        reason = "should hold keys and their values"
    found = "" if isinstance(error["input"], dict) else f" (found {reprlib.repr(error['input'])})"
    return f"config key {where}: {reason}{found}"


def _keys_at(keys: list[str]) -> list[str]:
    section: type[Section] = Config
    remaining = iter(keys)
    for key in remaining:
        section = next(_sections(section.model_fields[key].annotation))
        if key in ("methods", "scenarios", "metrics"):
            next(remaining)  # the entry's name
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for part in get_args(annotation):
        yield from _sections(part)
