"""YAML as people mean it: 1e-8 is a number, a repeated key is a mistake, and a small file stays small."""

import re
import sys
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, ScalarNode, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.resolver import VersionedResolver

from spacejam.core.errors import InputError
from spacejam.core.files import decode
from spacejam.core.types import Json

MAX_BYTES, MAX_VALUES, MAX_LEVELS = 4_000_000, 1_000_000, 50  # room for a mask of 750 variables

_EXPONENT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$")
_TRUTH_VALUE = re.compile("(?:yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF)$")


class _Resolver(VersionedResolver):
    """YAML 1.2, but with `no` as false, as Snakemake reads it. As text it would switch a method's option on."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        is_truth_value = kind is ScalarNode and implicit[0] and _TRUTH_VALUE.match(value)
        return super().resolve(kind, "true" if is_truth_value else value, implicit)


def _reader() -> YAML:
    reader = YAML(typ="safe")
    reader.Resolver = _Resolver
    return reader


def with_numbers(value: Any) -> Any:
    """Return a copy of what Snakemake has read, in which text such as 1e-8 is the number."""
    if isinstance(value, dict):
        return {key: with_numbers(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return list(map(with_numbers, value))
    return float(value) if isinstance(value, str) and _EXPONENT.match(value) else value


def read_yaml(path: str | Path) -> Json:
    try:
        with open(path, "rb") as stream:
            content = stream.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"is over {MAX_BYTES / 1e6:g} MB, too large for a config")
        text, guess = decode(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if guess:
        print(f"note: {path} is not valid UTF-8 and was read as {guess}", file=sys.stderr)
    settings = parse_yaml(text, str(path))
    if not isinstance(settings, dict):
        raise InputError(f"{path}: holds no settings; it needs at least the key scenarios")
    return settings


def parse_yaml(text: str, source: str) -> Any:
    # Text pasted from a web page brings no-break spaces, which YAML does not take for spaces, and code fences.
    text = re.sub(r"(?m)^```.*", "", text.replace("\N{NO-BREAK SPACE}", " "))
    try:
        _check_size(text)
        return _reader().load(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark
        tabs = mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1])
        where = f"{source}, line {mark.line + 1}" if mark else source
        raise InputError(f"{where}: {error.problem}{'; indent with spaces, not tabs' if tabs else ''}") from None
    except (YAMLError, ValueError) as error:
        raise InputError(f"{source}: {' '.join(str(error).split())}") from None


def _check_size(text: str) -> None:
    """Count values and levels as they will be once aliases are written out, without building any."""
    anchors: dict[str | None, tuple[int, int]] = {}
    unclosed: list[list[Any]] = [[None, 0, 0]]  # the anchor, values and levels of each open collection
    for event in _reader().parse(text):
        if isinstance(event, events.CollectionStartEvent):
            anchors[event.anchor] = MAX_VALUES + 1, 0  # an alias inside its own anchor never ends
            unclosed.append([event.anchor, 1, 0])
        elif isinstance(event, events.CollectionEndEvent | events.NodeEvent):
            if isinstance(event, events.CollectionEndEvent):
                anchor, values, levels = unclosed.pop()
                anchors[anchor] = values, levels
            else:
                values, levels = anchors.get(event.anchor, (1, 0)) if isinstance(event, events.AliasEvent) else (1, 0)
            unclosed[-1][1:] = unclosed[-1][1] + values, max(unclosed[-1][2], levels + 1)
        if unclosed[-1][1] > MAX_VALUES:
            raise InputError(f"holds over {MAX_VALUES:,} values once its aliases are written out")
        if len(unclosed) + unclosed[-1][2] > MAX_LEVELS:
            raise InputError(f"is nested more than {MAX_LEVELS} levels deep")
