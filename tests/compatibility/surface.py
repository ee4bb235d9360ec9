"""The public surface as plain data.

`python tests/compatibility/surface.py > tests/stored/surface_VERSION.json` pins a release. With an earlier release's
`src` on PYTHONPATH, it describes that one.
"""

import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

import typer

sys.path.append(str(Path(__file__).parents[2] / "docs/site"))
from public import MODULES, own_members, public_names  # noqa: E402

RELEASED_NAMES = {"ScenarioEntry": "Scenario", "DataFile": "Source"}  # of a config's sections, in the stored files


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures():
    """The parameters of each public function, class and method; None for any other public name."""
    from spacejam.methods import NAMED, find_method

    objects = {f"method {name}": find_method(name).function for name in NAMED}
    for module in MODULES:
        objects |= {f"{module}.{name}": getattr(import_module(module), name) for name in public_names(module)}
    objects["Selection"] = import_module(objects["spacejam.select_graph"].__module__).Selection
    for name, thing in list(objects.items()):
        if inspect.isclass(thing):
            objects |= {f"{name}.{key}": getattr(thing, key) for key in own_members(thing)}

    def has_signature(thing):
        return inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception))

    return {name: parameters(thing) if has_signature(thing) else None for name, thing in objects.items()}


def flags():
    from spacejam.cli import app

    program = typer.main.get_command(app)
    return {
        f"{name} {flag}": repr(parameter.default)
        for name, command in {"spacejam": program, **program.commands}.items()
        for parameter in command.params
        for flag in parameter.opts
    }


def config_keys():
    from spacejam.study.config.schema import Config

    schema = Config.model_json_schema()
    return {
        f"{RELEASED_NAMES.get(section, section)}.{key}": "required"
        if key in model.get("required", ())
        else repr(field.get("default"))
        for section, model in {"Config": schema, **schema["$defs"]}.items()
        for key, field in model["properties"].items()
    }


if __name__ == "__main__":
    parts = {"signatures": signatures(), "flags": flags(), "config_keys": config_keys()}
    entries = {
        part: ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        for part, found in parts.items()
    }
    print("{\n" + ",\n".join(f'"{part}": {{\n{lines}\n}}' for part, lines in entries.items()) + "\n}")
