"""Paragraphs that mix our words and formulas with a user's text."""

import ast
import inspect
from collections.abc import Callable

from spacejam.core.contract.addresses import load_object
from spacejam.study.config.entries import definition_in_file
from spacejam.study.run.worker import LOADING_TIME, Loaded, Worker
from spacejam.study.write.markup import Formula

Prose = list[str]  # parts, each of which is escaped on its own


def maths(text: str) -> Prose:
    """Read what stands between dollar signs as formulas. The text must be ours."""
    return [Formula(part) if index % 2 else part for index, part in enumerate(text.split("$"))]


def quoted_docstring(address: str) -> str:
    """Return a sentence that quotes the docstring of a user's function, up to any section on its parameters."""
    if (defined := definition_in_file(address)) is not None:
        text = ast.get_docstring(defined) or ""
    else:
        with Worker(Loaded, timeout=LOADING_TIME) as worker:
            text = worker.run(_docstring, address).value or ""
    lines = text.splitlines()
    end = next((index - 1 for index, line in enumerate(lines) if line.startswith("---")), len(lines))
    text = " ".join(" ".join(lines[:end]).split())
    return f"Its author describes it so: “{text}” " if text else "It has no docstring. "


def _docstring(address: str) -> str | None:
    return inspect.getdoc(load_object(address))


def rendered(parts: Prose, escape: Callable[[str], str]) -> str:
    return "".join(map(escape, parts)).strip()
