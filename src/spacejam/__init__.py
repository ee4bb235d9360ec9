"""Estimate graphs from nonlinear data, and compare the methods that do so."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacejam.errors import InputError, SpaceJamWarning
    from spacejam.estimators import SpaceJam, SpaceJamDAG
    from spacejam.fitting import fit_path
    from spacejam.methods.contract import method
    from spacejam.path import Estimate, GraphPath
    from spacejam.selection import select_graph
    from spacejam.sizes import graph_of_size

# Loaded on first use, so that `spacejam --help` and the workflow's jobs start quickly.
_HOMES = {
    "Estimate": "path",
    "GraphPath": "path",
    "InputError": "errors",
    "SpaceJam": "estimators",
    "SpaceJamDAG": "estimators",
    "SpaceJamWarning": "errors",
    "fit_path": "fitting",
    "graph_of_size": "sizes",
    "method": "methods.contract",
    "select_graph": "selection",
}
__all__ = [
    "Estimate",
    "GraphPath",
    "InputError",
    "SpaceJam",
    "SpaceJamDAG",
    "SpaceJamWarning",
    "fit_path",
    "graph_of_size",
    "method",
    "select_graph",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spacejam' has no attribute {name!r}")
    return getattr(import_module(f"spacejam.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
