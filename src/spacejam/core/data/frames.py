"""Tables from other libraries as DataFrames, and the choice of their layers and columns."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.limits import require_memory

_LABELLED = re.compile(r"\(?(-?\d{1,2})(?:[\s.:=)(–-]+([^\W\d].*))?")
EXACT_UP_TO = 2**53  # whole numbers, in a double
GENES = "Gene Expression"  # Cell Ranger's type of feature, beside antibodies, tags and guides


def most_variable(variances: np.ndarray, top: int) -> np.ndarray:
    if top < 2:
        raise InputError(f"--top must be at least 2, not {top}")
    return np.sort(np.argsort(-np.nan_to_num(variances), kind="stable")[:top])


def variances(matrix: Any) -> np.ndarray:
    """Return the variance of each column of a dense or sparse matrix."""
    if not hasattr(matrix, "toarray"):
        return pd.DataFrame(matrix).var().to_numpy(float)
    matrix = matrix.astype(float)
    means, squares = (np.asarray(part.mean(axis=0)).ravel() for part in (matrix, matrix.power(2)))
    return squares - means**2


def dense_frame(matrix: Any, names: Sequence[Any]) -> pd.DataFrame:
    """Return a dense or sparse matrix as a table of doubles, if there is memory for that."""
    if hasattr(matrix, "toarray"):
        n, d = matrix.shape
        require_memory(40.0 * n * d, f"a table of {n} rows and {d} columns (--top keeps fewer)")
        matrix = matrix.toarray()
    return pd.DataFrame(np.asarray(matrix, dtype=float), columns=list(names))


def holds_collections(column: pd.Series) -> bool:
    """Say whether any cell is a list, an array or a record, as Parquet and JSON allow."""
    return column.dtype.kind == "O" and any(isinstance(cell, list | dict | set | np.ndarray) for cell in column)


def distinct(names: Sequence[Any], notes: list[Note]) -> list[Any]:
    """The second `a` becomes `a.2`, and so on."""
    taken, seen, result = set(names), Counter[Any](), []
    for name in names:
        seen[name] += 1
        new = name
        while seen[name] > 1 and (new := f"{name}.{seen[name]}") in taken:
            seen[name] += 1
        taken.add(new)
        result.append(new)
    if renamed := [repr(new) for new, old in zip(result, names, strict=True) if new != old]:
        notes.append(f"a repeated name was made distinct: {listing(renamed)}")
    return result


def labelled_numbers(levels: Collection[Any]) -> dict[Any, int]:
    """Return each level's number if all are written like `1 - Never` or `5 (always)`, or as bare numbers among those.

    A unit, as in `5 mg`, is told from a label by being the same in every level.
    """
    matches = {level: _LABELLED.fullmatch(str(level).strip()) for level in levels} if len(levels) <= 12 else {}
    if not all(matches.values()):
        return {}
    labels = [match[2] for match in matches.values() if match and match[2]]
    numbers = {level: int(match[1]) for level, match in matches.items() if match}
    return numbers if len(set(labels)) == len(labels) > 1 and len(set(numbers.values())) == len(numbers) else {}


def level_name(level: Any) -> str:
    """Write a level as text, and a whole number without its decimal point."""
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def matches(entry: str, name: object) -> bool:
    """Say whether a name fits a pattern. Brackets are plain, for units."""
    return fnmatchcase(str(name), entry.replace("[", "[[]"))


def fitting(entry: str, names: Collection[str]) -> list[str]:
    """Return the one name that is `entry`, or else those that it matches as a pattern."""
    return [entry] if entry in names else [name for name in names if matches(str(entry), name)]


def choose_layer(layer: str | None, layers: list[str], flag: str) -> str:
    """Return the name of the matrix to read. `flag` is how the user chooses one."""
    if layer is None and "X" not in layers:
        hint = f"; choose one of {listing(layers)} with {flag}" if layers else ""
        raise InputError(f"the AnnData has no matrix X{hint}")
    if layer is not None and layer not in layers:
        raise unknown("layer", layer, layers)
    return layer or "X"


def layer_note(layer: str, layers: list[str], flag: str) -> list[str]:
    """Point out the other matrices, since X is often logged or scaled while the counts lie beside it."""
    others = [repr(name) for name in layers if name != "X"]
    if layer != "X" or not others:
        return []
    return [f"read the matrix X, which is often logged or scaled; {flag} chooses one of {listing(others)} instead"]
