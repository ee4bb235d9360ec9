"""The public Python names, which the reference shows and the linter checks."""

import inspect
from importlib import import_module
from typing import Any

# The names of the modules that have no `__all__` are listed.
MODULES = {
    "spacejam": None,
    "spacejam.study": None,
    "spacejam.tables": None,
    "spacejam.plots": None,
    "spacejam.report": None,
    "spacejam.simulate": None,
    "spacejam.datasets": ["load_sachs", "sachs_conditions"],
    "spacejam.study.store": ["read_arrays"],
}


def public_objects(module: str) -> dict[str, Any]:
    """Return a module's public functions and then its classes, by their full names."""
    loaded = import_module(module)
    found = {f"{module}.{name}": getattr(loaded, name) for name in MODULES[module] or loaded.__all__}
    functions = {name: value for name, value in found.items() if inspect.isfunction(value)}
    return functions | {name: value for name, value in found.items() if inspect.isclass(value)}


def own_members(cls: type) -> list[str]:
    """List a class's public methods and properties, without those that it inherits from other projects."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("spacejam")]
    members = [(name, value) for base in ours for name, value in vars(base).items() if not name.startswith("_")]
    # scikit-learn adds descriptors of its own to each subclass, which have no function behind them.
    return [
        name for name, value in members if inspect.isfunction(value) or hasattr(value, "fget") or hasattr(value, "func")
    ]
