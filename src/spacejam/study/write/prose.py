"""Paragraphs that mix our words and formulas with a user's text."""

import inspect
from collections.abc import Callable

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.study.write.markup import Formula

Prose = list[str]  # parts, each of which is escaped on its own


def maths(text: str) -> Prose:
    """Read what stands between dollar signs as formulas. The text must be ours."""
    return [Formula(part) if place % 2 else part for place, part in enumerate(text.split("$"))]


def quoted_docstring(address: str) -> str:
    """Return a sentence that quotes the docstring of a user's function, up to any section on its parameters."""
    try:
        text = inspect.getdoc(load_object(address)) or ""
    except InputError:
        text = ""
    lines = text.splitlines()
    end = next((place - 1 for place, line in enumerate(lines) if line.startswith("---")), len(lines))
    text = " ".join(" ".join(lines[:end]).split())
    return f"Its author describes it so: “{text}” " if text else "It has no docstring. "


def rendered(parts: Prose, escape: Callable[[str], str]) -> str:
    return "".join(map(escape, parts)).strip()
