"""What a method's entry says, without running any of a user's code."""

import ast
from pathlib import Path
from typing import Any

from spacejam.methods import NAMED, PEERS, find_method
from spacejam.study.config.method_entry import Grid, MethodEntry

# The keys that can change a method's graphs. A failure for want of memory or time is retried anyway.
ESSENTIAL_KEYS = {"use", "command", "sweep", "attribute", "options", "directed", "timeout", "files"}
ESSENTIAL_KEYS |= {"returns", "python", "needs_order", "gaps", "tune", "target", "as_is"}


def essential(entry: MethodEntry, **changes: Any) -> MethodEntry:
    """Return the entry without what cannot change its graphs, so that a new label refits nothing."""
    return MethodEntry(**{key: getattr(entry, key) for key in ESSENTIAL_KEYS} | changes)


def with_fitted_rules(entry: MethodEntry) -> MethodEntry:
    """Return what a fit depends on. The oracle chooses among stored graphs, so adding it refits nothing."""
    return essential(entry, select=sorted(set(entry.rules) - {"own", "oracle"}) or None)


def is_directed(entry: MethodEntry) -> bool:
    """Say whether the entry, or its function's decorator, calls the method directed."""
    if entry.use in NAMED:
        return find_method(entry.use).directed
    if entry.directed is not None or not (defined := definition_in_file(entry.use or "")):
        return bool(entry.directed)
    calls = [call for call in defined.decorator_list if isinstance(call, ast.Call)]
    return any(word.arg == "directed" and ast.unparse(word.value) == "True" for call in calls for word in call.keywords)


def definition_in_file(address: str) -> ast.FunctionDef | ast.ClassDef | None:
    """Return what FILE.py:NAME defines, without running any of it; None if it is not plainly defined there."""
    file, _, name = address.rpartition(":")
    try:
        body = ast.parse(Path(file).read_bytes()).body if file.endswith(".py") else []
    except (OSError, SyntaxError, ValueError):
        return None
    return next(
        (one for one in body[::-1] if isinstance(one, ast.FunctionDef | ast.ClassDef) and one.name == name), None
    )


def returns(entry: MethodEntry) -> str | None:
    """Say what the method returns; None where only loading the user's function could tell."""
    return find_method(entry.use).returns if entry.use in NAMED else entry.returns


def named_target(use: str | None) -> str | None:
    """Return what one of ours estimates; None if it follows the scenario, or is not ours."""
    return target if use in NAMED and (target := find_method(use).target) != "any" else None


def has_fdr(entry: MethodEntry) -> bool | None:
    """Say whether the method gives p-values or probabilities; None where only its own code could tell."""
    if entry.use in NAMED:
        return find_method(entry.use).has_fdr
    return None if entry.returns is None else entry.returns in ("pvalues", "probabilities")


def needed_package(entry: MethodEntry) -> str:
    """Return the package that a peer comes from, which its option `solver` may name."""
    return entry.options.get("solver", find_method(entry.use).needs) if entry.use in PEERS else ""


def fixed_alphas(entry: MethodEntry) -> Grid | list[float] | None:
    """Return the config's, or a peer's own, or none at all if it gives no path; None where a pilot must find them."""
    assert not isinstance(entry.alphas, str)
    if returns(entry) not in (None, "path"):
        return entry.alphas or []
    return entry.alphas or (list(find_method(entry.use).grid) if entry.use in PEERS else None)
