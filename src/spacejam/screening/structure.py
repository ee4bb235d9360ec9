"""Structure among the columns that makes edges by itself, or allows none."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.advice import WarningMessage
from spacejam.core.errors import listing

_RANK = re.compile(r"([a-z]__)[^|;]*$")
WIDEST = 2000  # columns that are compared pair by pair


def nested_names(names: Sequence[Any]) -> list[WarningMessage]:
    """Warn of variables that are parts of others, as a lineage such as genus|species shows. The finest rank is kept."""
    known = {name for name in names if isinstance(name, str) and len(name) > 1}
    wholes = {name: match[1] for name in known if (match := re.fullmatch(r"(.+?)\s*[|;][^|;]+", name))}
    parts = sorted(name for name, whole in wholes.items() if whole in known)
    if len(parts) < 2:
        return []
    ranks = Counter(match[1] for name in known if (match := _RANK.search(name)))
    if ranks:
        rank = next((own for own in ("s__", "g__") if ranks[own] > 1), ranks.most_common(1)[0][0])
        finer = sorted({match[1] for name in known if rank in name and (match := _RANK.search(name))} - {rank})
        flags = {"keep": [f"*{rank}*"]} | ({"drop": [f"*{own}*" for own in finer]} if finer else {})
    else:
        deepest = max(parts, key=lambda name: len(re.findall("[|;]", name)))
        flags = {"keep": ["*".join(["", *re.findall("[|;]", deepest), ""])]}
    cause = f"{len(parts)} variables are parts of others, as {parts[0]!r} is, and a sum is linked to its parts"
    return [WarningMessage("nested_variables", cause, "to use one rank,", **flags)]


def never_together(is_seen: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return two sets of columns that never share a row, each seen often enough for that to be no chance; or None."""
    counts = is_seen.sum(axis=0)
    indices = np.flatnonzero(counts < len(is_seen))[:WIDEST]
    seen = is_seen[:, indices].astype(np.float32)
    apart = (seen.T @ seen == 0) & (np.outer(counts[indices], counts[indices]) > 10 * len(is_seen))
    if not apart.any():
        return None
    first = apart.sum(axis=1).argmax()
    return indices[apart[:, apart[first]].all(axis=1)], indices[apart[first]]


def apart_warning(X: np.ndarray, names: Sequence[Any]) -> list[WarningMessage]:
    """Warn of columns that never share a row."""
    if (sets := never_together(~np.isnan(X))) is None:
        return []
    first, second = (listing((repr(names[k]) for k in own), 3) for own in sets)
    cause = f"the columns {first} never share a row with {second}, so no edge between them can be found"
    return [
        WarningMessage(
            "never_together", cause, "if they describe the same samples, put each sample's values in one row"
        )
    ]
