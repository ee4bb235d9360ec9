"""The public Python names, which the reference shows, the linter checks and the compatibility tests pin."""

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


def public_names(module: str) -> list[str]:
    """Return the names that a module offers."""
    return MODULES[module] or import_module(module).__all__


def public_objects(module: str) -> dict[str, Any]:
    """Return a module's public functions and then its classes, by their full names."""
    loaded = import_module(module)
    found = {f"{module}.{name}": getattr(loaded, name) for name in public_names(module)}
    functions = {name: value for name, value in found.items() if inspect.isfunction(value)}
    return functions | {name: value for name, value in found.items() if inspect.isclass(value)}


def own_members(cls: type) -> list[str]:
    """List a class's public attributes, without those that it inherits from other projects."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("spacejam")]
    # scikit-learn adds setters of its own to each subclass.
    return list(dict.fromkeys(name for base in ours for name in vars(base) if not name.startswith(("_", "set_"))))


def own_methods(cls: type) -> list[str]:
    """List those of a class's own members that are methods or properties."""
    members = {name: inspect.getattr_static(cls, name) for name in own_members(cls)}
    return [
        name
        for name, value in members.items()
        if inspect.isfunction(value) or hasattr(value, "fget") or hasattr(value, "func")
    ]
