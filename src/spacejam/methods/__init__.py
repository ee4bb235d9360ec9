"""Graph estimators behind one contract, and how a name becomes one."""

from importlib import import_module
from typing import Any

from spacejam.core.contract.method import Method
from spacejam.core.errors import unknown

# Each is the function `fit` of the module with its name.
BUILT_IN = (
    "spacejam",
    "spacejam_dag",
    "neighborhood",
    "glasso",
    "nonparanormal",
    "space",
    "dag_lasso",
    "aracne",
    "forest_density",
    "random_forest",
    "additive_search",
    "posterior",
)
# Other projects' methods, in `peers`.
PEERS = ("pc", "ges", "boss", "flop", "genie3", "huge", "bdgraph", "correlation")
NAMED = (*BUILT_IN, *PEERS)


def find_method(use: Any) -> Method:
    """A built-in's name, "file.py:function", "package.module:function", a function or a Method."""
    if isinstance(use, Method):
        return use
    if callable(use):
        return Method.of(use, getattr(use, "__name__", "the method"))
    if use in NAMED:
        return Method.of(import_module(f"{__name__}{'.peers' * (use in PEERS)}.{use}").fit, use)
    if ":" not in str(use):
        raise unknown("method", use, [*NAMED, "FILE.py:FUNCTION"])
    return Method.at(use, use)
