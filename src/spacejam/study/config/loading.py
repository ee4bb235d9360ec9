"""Read a config, and turn its first fault into one message that names the key."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from spacejam.core.errors import InputError, unknown
from spacejam.core.files import decode
from spacejam.study.config.schema import Config, Section
from spacejam.study.config.validation import check_config


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would resolve by silently dropping the first."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"the key {key.value!r} is repeated", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        text, guess = decode(path.read_bytes())
        if guess:
            print(f"note: {path} is not valid UTF-8 and was read as {guess}", file=sys.stderr)
        # Text pasted from a web page brings no-break spaces, which YAML does not take for spaces.
        content = yaml.load(text.replace("\N{NO-BREAK SPACE}", " "), _Loader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise InputError(f"{path}{line}: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: holds no settings; it needs at least the key scenarios")
    return content


def load_config(files: Sequence[str | Path] = (), overrides: dict[str, Any] | None = None) -> Config:
    """config.yaml, then `files`, then `overrides`, each laid over the last.

    A file with its own `scenarios` is a study in itself: it takes only the method entries of config.yaml,
    and only if it has none.
    """
    layers = [read_yaml(Path(file)) for file in files]
    if not any("scenarios" in layer for layer in layers):
        layers.insert(0, read_yaml(Path("config.yaml")))
    elif not any("methods" in layer for layer in layers) and Path("config.yaml").exists():
        layers.insert(0, {"methods": read_yaml(Path("config.yaml")).get("methods", {})})
    settings: dict[str, Any] = {}
    for layer in [*layers, overrides or {}]:
        settings = _merged(settings, layer)
    return parse_config(settings)


def parse_config(settings: dict[str, Any]) -> Config:
    try:
        config = Config.model_validate(settings)
    except ValidationError as error:
        # A misspelt key also leaves one missing, and the misspelling is the news.
        raise InputError(_explain(min(error.errors(), key=lambda e: e["type"] != "extra_forbidden"))) from None
    check_config(config)
    return config


def _merged(base: dict[str, Any], layer: dict[str, Any]) -> dict[str, Any]:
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
    found = "" if isinstance(error["input"], dict) else f" (found {error['input']!r})"
    return f"config key {where}: {reason}{found}"


def _keys_at(keys: list[str]) -> list[str]:
    section: type[Section] = Config
    remaining = iter(keys)
    for key in remaining:
        section = next(_sections(section.model_fields[key].annotation))
        if key in ("methods", "scenarios"):
            next(remaining)  # the entry's name
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for part in get_args(annotation):
        yield from _sections(part)
