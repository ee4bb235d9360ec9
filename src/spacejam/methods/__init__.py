"""Graph estimators behind one contract, and how a name becomes one."""

from importlib import import_module
from pathlib import Path
from typing import Any

from spacejam.core.contract.method import Method
from spacejam.core.errors import unknown


def _names_in(folder: str) -> tuple[str, ...]:
    """List a folder's methods. Every fit loads this file, so a list kept here would rerun them all for each new one."""
    return tuple(sorted(file.stem for file in (Path(__file__).parent / folder).glob("[a-z]*.py")))


# Each is the function `fit` of the module with its name.
BUILT_IN = _names_in(".")
PEERS = _names_in("peers")  # other projects' methods
CONTROLS = _names_in("controls")  # what a method must beat to have shown anything
_PACKAGES = dict.fromkeys(BUILT_IN, "") | dict.fromkeys(PEERS, ".peers") | dict.fromkeys(CONTROLS, ".controls")
NAMED = tuple(_PACKAGES)


def find_method(use: Any) -> Method:
    """Return the method for a built-in's name, "file.py:function", "package.module:function" or a function."""
    if isinstance(use, Method):
        return use
    if callable(use):
        return Method.of(use, getattr(use, "__name__", "the method"))
    if use in NAMED:
        return Method.of(import_module(f"{__name__}{_PACKAGES[use]}.{use}").fit, use)
    if ":" not in str(use):
        raise unknown("method", use, [*NAMED, "FILE.py:FUNCTION"])
    return Method.at(use, use)
