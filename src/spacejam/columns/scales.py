"""Answers on a scale: their order, where the words or the user give it."""

from collections.abc import Collection
from typing import Any

from spacejam.core.data.frames import labelled_numbers, level_name
from spacejam.core.errors import InputError

# Each scale from low to high. Words between two bars rank alike, and a column's levels must all be on one scale.
SCALES = [
    "strongly disagree|disagree|somewhat disagree,slightly disagree|neutral,undecided,neither agree nor disagree"
    "|somewhat agree,slightly agree|agree|strongly agree",
    "never|almost never,very rarely|rarely,seldom|occasionally|sometimes|often,frequently|usually,very often"
    "|almost always|always",
    "none,absent|very low,minimal|low,mild,slight|medium,moderate|high,severe|very high,very severe,extreme",
    "not at all|slightly,a little|somewhat|moderately|quite a bit|very,a lot,very much|extremely",
    "not at all|several days|more than half the days|nearly every day",
    "none of the time|a little of the time|some of the time|most of the time|all of the time",
    "very poor|poor|fair|average|good|very good|excellent",
    "very dissatisfied|dissatisfied|neutral|satisfied|very satisfied",
    "no,n,false|yes,y,true",
]

Ranks = dict[str, int]  # by the answer in its plain form


def plain(level: Any) -> str:
    return " ".join(level_name(level).casefold().replace("’", "'").split())


KNOWN: list[Ranks] = [
    {word: k for k, words in enumerate(scale.split("|")) for word in words.split(",")} for scale in SCALES
]


def read_orders(order: Any) -> list[Ranks]:
    """Check `infer`'s keyword: a list of scales, or one scale, each from low to high."""
    scales = [] if order is None else [order] if isinstance(order, str) else list(order)
    if scales and not any(isinstance(scale, list | tuple) for scale in scales):
        scales = [scales]
    for scale in scales:
        if not isinstance(scale, list | tuple) or len(scale) < 2 or len(set(map(plain, scale))) < len(scale):
            raise InputError(f"--order takes two or more different answers, from low to high; it has {scale!r}")
    return [{plain(level): k for k, level in enumerate(scale)} for scale in scales]


def ranks_of(levels: Collection[Any], scales: list[Ranks]) -> dict[Any, int]:
    """Return each level's rank on the first scale that has them all, or by its own number; empty if there is none."""
    for ranks in scales:
        if all(plain(level) in ranks for level in levels):
            return {level: ranks[plain(level)] for level in levels}
    return labelled_numbers(levels)
