"""The public surface as plain data. `python tests/surface.py > tests/stored/surface_VERSION.json` pins a release."""

import inspect
import json
from importlib import import_module

import typer

MODULES = ["spacejam", "spacejam.plots", "spacejam.report", "spacejam.simulate", "spacejam.tables"]
NAMES = {
    "spacejam.datasets": ["load_sachs", "sachs_conditions", "PROTEINS", "SACHS_EDGES", "MAIN_CONDITION"],
    "spacejam.study": ["HOME", "load_results", "run_study"],
    "spacejam.study.store": ["read_arrays"],
    "spacejam.study.plan": ["load_plan"],
}


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures():
    """The parameters of each public function, class and method; None for any other public name."""
    from spacejam.methods import NAMED, find_method

    objects = {f"method {name}": find_method(name).function for name in NAMED}
    for module, names in ({name: import_module(name).__all__ for name in MODULES} | NAMES).items():
        objects |= {f"{module}.{name}": getattr(import_module(module), name) for name in names}
    objects["Selection"] = import_module(objects["spacejam.select_graph"].__module__).Selection
    for name, thing in list(objects.items()):
        if inspect.isclass(thing):
            ours = [base for base in thing.__mro__ if base.__module__.startswith("spacejam")]
            members = {key for base in ours for key in vars(base) if not key.startswith(("_", "set_"))}
            objects |= {f"{name}.{key}": getattr(thing, key) for key in sorted(members)}

    def has_signature(thing):
        return inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception))

    return {name: parameters(thing) if has_signature(thing) else None for name, thing in objects.items()}


def flags():
    from spacejam.cli import app

    return {
        f"{name} {flag}": repr(parameter.default)
        for name, command in typer.main.get_command(app).commands.items()
        for parameter in command.params
        for flag in parameter.opts
    }


def config_keys():
    from spacejam.study import plan

    schema = plan.Config.model_json_schema()
    return {
        f"{section}.{key}": "required" if key in model.get("required", ()) else repr(field.get("default"))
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
