"""Which columns of a table of edges hold their two ends."""

import re
from collections.abc import Sequence
from typing import Any

_SOURCE = re.compile(r"source|src|from|parent|cause|regulator|tf|tail|(gene|node|var(iable)?)(1|a)")
_TARGET = re.compile(r"target(gene)?|tgt|dst|to|child|effect|regulated|head|(gene|node|var(iable)?)(2|b)")


def end_columns(headings: Sequence[Any]) -> tuple[int | None, int | None]:
    """Return the indices of the headings that name the source and the target, each None if there is none.

    An effect may be the target or its size, so any other name for the target comes first.
    """
    plain = [re.sub(r"[\W_]+", "", str(heading).casefold()) for heading in headings]
    indices = sorted(range(len(plain)), key=lambda k: plain[k] == "effect")
    source, target = (next((k for k in indices if words.fullmatch(plain[k])), None) for words in (_SOURCE, _TARGET))
    return source, target


def ends_or_first(headings: Sequence[Any]) -> tuple[int, int]:
    """Return the indices of the source and the target. An end that no heading names is the first column left."""
    source, target = end_columns(headings)
    left = (k for k in range(len(headings) + 2) if k not in (source, target))
    return next(left) if source is None else source, next(left) if target is None else target
