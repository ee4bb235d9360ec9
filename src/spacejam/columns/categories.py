"""What a column of words is: ordered answers, plain categories, or no variable at all."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.dates import looks_like_dates
from spacejam.columns.scales import KNOWN, Ranks, plain, ranks_of
from spacejam.core.advice import Note
from spacejam.core.errors import listing

MAX_LEVELS = 50
MANY_LEVELS = "IDs or free text"  # why a column with more is set aside
ROWS_PER_LEVEL = 4  # from which a column of many levels may be a category, and no ID


def respelt(name: Any, column: pd.Series, notes: list[Note]) -> pd.Series:
    """Merge rare spellings of a level into its usual one, with a note."""
    typos = respellings(column)
    if not typos:
        return column
    notes.append(f"in {name!r}, read {listing(f'{old!r} as {new!r}' for old, new in typos.items())}")
    return column.astype(object).map(lambda level: typos.get(level, level))


def respellings(column: pd.Series) -> dict[str, str]:
    """Find rare spellings of commoner levels. Short ones are left alone, as the case of a genotype like Aa matters."""
    usual: dict[str, tuple[str, int]] = {}
    found = {}
    for level, count in column.value_counts().items():
        if isinstance(level, str) and len(level) > 2 and count:
            key = " ".join(unicodedata.normalize("NFKC", level).casefold().rstrip(".").split())
            spelling, its_count = usual.setdefault(key, (level, count))
            if spelling != level and 4 * count <= its_count:
                found[level] = spelling
    return found


def why_no_variable(column: pd.Series, declared: bool) -> str | None:
    present = column.dropna()
    levels = present.unique()
    if declared and len(levels) <= len(present) / 2:
        return None
    if looks_like_dates(present):
        return "dates"
    if len(levels) > min(MAX_LEVELS, len(present) / 2):
        return MANY_LEVELS
    return None


def level_codes(column: pd.Series, orders: list[Ranks] | None = None) -> tuple[np.ndarray, bool]:
    """Number the levels from 0, with NaN for a missing value, and say whether their order means anything.

    The user's `orders` come first, then the column's own, and then the scales that are known.
    """
    stated = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else None
    words = list(column.dropna().unique())
    is_given = any(all(plain(level) in ranks for level in words) for ranks in orders or [])
    if stated is not None and column.cat.ordered and not is_given:
        return column.cat.codes.where(column.notna()).to_numpy(float), True
    column = column.astype(object)
    if ranks := ranks_of(words, (orders or []) + KNOWN):
        return column.map(ranks).to_numpy(float) - min(0, *ranks.values()), True
    levels = sorted(words, key=str) if stated is None else [level for level in stated if level in words]
    return column.map({level: k for k, level in enumerate(levels)}).to_numpy(float), False
