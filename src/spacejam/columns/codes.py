"""The codes that `missing` names. `dep_*=7` is a code only in the variables that match."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.numbers import parse
from spacejam.core.data.frames import fitting
from spacejam.core.errors import listing

MAX_DECIMALS = 10


def _rules(codes: Sequence[str], variables: Sequence[Any]) -> Iterator[tuple[set[str], list[Any]]]:
    """Yield the variables that each code applies to, and every form in which a cell may hold it."""
    names = dict.fromkeys(map(str, variables))
    for code in map(str, codes):
        pattern, _, own = code.rpartition("=")
        matched = fitting(pattern, names) if pattern else []
        yield set(matched or names), _forms(own if matched else code)


def _forms(code: str) -> list[Any]:
    number = parse(code, ".")
    if number is None or not np.isfinite(number):
        return [code]
    texts = [text for decimals in range(MAX_DECIMALS) if float(text := f"{number:.{decimals}f}") == number]
    with_commas = [text.replace(".", ",") for text in texts if len(text.partition(".")[2]) != 3]  # 9,000 is no 9
    return [code, number, *texts, *with_commas]


def holds_code(cells: pd.DataFrame, variables: Any, codes: Sequence[str]) -> np.ndarray:
    """Say which cells hold a code. `variables` has each cell's variable, in a shape that broadcasts to theirs."""
    variables = np.asarray(variables, object)
    index, names = pd.factorize(variables.ravel())
    found = np.zeros(cells.shape, bool)
    for applies, forms in _rules(codes, names):
        is_own = np.array([str(name) in applies for name in names], bool)[index].reshape(variables.shape)
        found |= cells.isin(forms).to_numpy(bool) & is_own
    return found


def without_codes(data: pd.DataFrame, codes: Sequence[str]) -> pd.DataFrame:
    """Make a missing value of each cell that holds one of the codes. The columns are the variables."""
    return data.mask(holds_code(data, data.columns, codes)) if codes and data.size else data


def unmatched_note(codes: Sequence[str], variables: Sequence[Any]) -> list[str]:
    """Point out the codes whose pattern matches no variable."""
    names = dict.fromkeys(map(str, variables))
    patterns = {code: str(code).rpartition("=")[0] for code in codes}
    unmatched = [
        repr(code) for code, pattern in patterns.items() if pattern.strip("<>") and not fitting(pattern, names)
    ]
    if not unmatched:
        return []
    return [
        f"in --missing {listing(unmatched)}, what stands before the = matches no variable, so it masks no such code"
    ]
