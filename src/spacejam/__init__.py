"""Estimate graphs from nonlinear data, and compare the methods that do so."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacejam.core.contract.method import method
    from spacejam.core.contract.path import Estimate, GraphPath
    from spacejam.core.data.basis import BSpline
    from spacejam.core.errors import InputError, SpaceJamWarning
    from spacejam.fitting.by_size import graph_of_size
    from spacejam.fitting.estimators import SpaceJam, SpaceJamDAG
    from spacejam.fitting.paths import fit_path
    from spacejam.fitting.selection import select_graph
    from spacejam.inference.estimate import infer
    from spacejam.inference.network import Network

# Loaded on first use, so that `spacejam --help` and the workflow's jobs start quickly.
_HOMES = {
    "BSpline": "core.data.basis",
    "Estimate": "core.contract.path",
    "GraphPath": "core.contract.path",
    "InputError": "core.errors",
    "Network": "inference.network",
    "SpaceJam": "fitting.estimators",
    "SpaceJamDAG": "fitting.estimators",
    "SpaceJamWarning": "core.errors",
    "fit_path": "fitting.paths",
    "graph_of_size": "fitting.by_size",
    "infer": "inference.estimate",
    "method": "core.contract.method",
    "select_graph": "fitting.selection",
}
__all__ = [
    "BSpline",
    "Estimate",
    "GraphPath",
    "InputError",
    "Network",
    "SpaceJam",
    "SpaceJamDAG",
    "SpaceJamWarning",
    "fit_path",
    "graph_of_size",
    "infer",
    "method",
    "select_graph",
]
__version__ = "0.5.0"


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spacejam' has no attribute {name!r}")
    return getattr(import_module(f"spacejam.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
