"""What a column of words is: ordered answers, plain categories, or no variable at all."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.errors import listing

MOST_LEVELS = 50
# Each scale from low to high. Words between two bars rank alike, and a column's levels must all be on one scale.
SCALES = [
    "strongly disagree|disagree|somewhat disagree,slightly disagree|neutral,undecided,neither agree nor disagree"
    "|somewhat agree,slightly agree|agree|strongly agree",
    "never|almost never,very rarely|rarely,seldom|occasionally|sometimes|often,frequently|usually,very often"
    "|almost always|always",
    "none,absent|very low,minimal|low,mild|medium,moderate|high,severe|very high,very severe,extreme",
    "not at all|slightly,a little|somewhat|moderately|quite a bit|very,a lot,very much|extremely",
    "very poor|poor|fair|average|good|very good|excellent",
    "very dissatisfied|dissatisfied|neutral|satisfied|very satisfied",
    "no,n,false|yes,y,true",
]
_RANKS = [{word: k for k, words in enumerate(scale.split("|")) for word in words.split(",")} for scale in SCALES]
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?i)\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-/.]\d\d?[-/.]\d{2,4}.*|\d\d?:\d\d.*"
    rf"|(\w+,? )?(\d\d?[- ]{_MONTH}|{_MONTH}\.? \d\d?),?[- ]\d{{2,4}}.*"
)


def level_name(level: Any) -> str:
    """Write a level as text, and a whole number without its decimal point."""
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def respelt(name: Any, column: pd.Series, notes: list[str]) -> pd.Series:
    """Merge rare spellings of a level into its usual one, with a note."""
    slips = respellings(column)
    if not slips:
        return column
    notes.append(f"in {name!r}, read {listing(f'{old!r} as {new!r}' for old, new in slips.items())}")
    return column.astype(object).map(lambda level: slips.get(level, level))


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


def looks_like_dates(column: pd.Series) -> bool:
    return all(_DATE.fullmatch(str(level)) for level in column.unique()[:50])


def why_no_variable(column: pd.Series, declared: bool) -> str | None:
    present = column.dropna()
    levels = present.unique()
    if declared and len(levels) <= len(present) / 2:
        return None
    if looks_like_dates(present):
        return "dates"
    if len(levels) > min(MOST_LEVELS, len(present) / 2):
        return "IDs or free text"
    return None


def level_codes(column: pd.Series) -> tuple[np.ndarray, bool]:
    """Number the levels from 0, with NaN for a gap, and say whether their order means anything."""
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return column.cat.codes.where(column.notna()).to_numpy(float), True
    stated = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else None
    column = column.astype(object)
    words: dict[Any, str] = {level: " ".join(str(level).lower().split()) for level in column.dropna().unique()}
    scale = next((ranks for ranks in _RANKS if set(words.values()) <= ranks.keys()), None)
    if scale:
        return column.map({level: scale[word] for level, word in words.items()}).to_numpy(float), True
    levels = sorted(words, key=str) if stated is None else [level for level in stated if level in words]
    return column.map({level: k for k, level in enumerate(levels)}).to_numpy(float), False
