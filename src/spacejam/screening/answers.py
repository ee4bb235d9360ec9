"""Words that seem to be misread: a scale with an opt-out or of unknown order, and a category of many levels."""

import re
from collections import defaultdict
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.categories import MAX_LEVELS, ROWS_PER_LEVEL
from spacejam.columns.scales import KNOWN, Ranks, plain, ranks_of
from spacejam.core.advice import WarningMessage
from spacejam.core.data.frames import level_name
from spacejam.core.errors import listing
from spacejam.screening.clues import SUBJECT_NAME

_OPT_OUT = re.compile(
    r"(i )?(don.?t|do not) know|dk|not (sure|applicable|answered)|unsure|unknown|refused?|declined?|no (answer|opinion)"
    r"|.*\bn/a\b.*|(i.?d |i )?(prefer|rather) not.*|can.?t (say|choose)|does not apply"
    r"|wei(ß|ss) (ich )?nicht|keine angabe|(je )?ne sa(is|it) pas|no (sabe|sé|contesta).*|ns/nc"
    r"|non so|não sei|weet niet"
)
MIN_COLUMNS = 3  # that share their answers, for those to be taken for a scale
MAX_POINTS = 11
MAX_COMPARED = 30  # columns, from whose pairs an order is guessed


def scale_warnings(columns: dict[Any, pd.Series], given: list[Ranks]) -> list[WarningMessage]:
    """Warn of the `columns` of unordered words that look like scales, with an opt-out or in an unknown order."""
    sharing: dict[frozenset[Any], list[Any]] = defaultdict(list)
    opt_outs: dict[Any, list[Any]] = defaultdict(list)
    levels_of = {name: frozenset(column.dropna().unique()) for name, column in columns.items()}
    for name in sorted(columns, key=lambda name: -len(levels_of[name])):
        levels = levels_of[name]
        off_scale = {level for level in levels if _OPT_OUT.fullmatch(plain(level))} or _off_a_scale(levels, given)
        rest = levels - off_scale
        is_ranked = len(rest) > 2 and bool(ranks_of(rest, given + KNOWN))
        if not is_ranked and 2 < len(rest) <= MAX_POINTS and np.mean([len(str(level)) for level in rest]) > 3:
            sharing[next((own for own in sharing if rest <= own), rest)].append(name)
        for level in off_scale if is_ranked else ():
            opt_outs[level].append(name)

    found: list[WarningMessage] = []
    for levels, names in sharing.items():
        if len(names) >= MIN_COLUMNS:
            others = sorted({str(level) for name in names for level in levels_of[name] - levels})
            flags = {"order": [_guessed_order(levels, [columns[name] for name in names])]}
            cause = f"{listing(map(repr, names), 3)} share answers of no known order, so their edges have no sign"
            missing = {"missing": others} if others else {}
            remedy = "if this is a scale, put it from low to high and"
            found.append(WarningMessage("unknown_order", cause, remedy, **flags, **missing))
    if opt_outs:
        names = list(dict.fromkeys(name for own in opt_outs.values() for name in own))
        cause = f"{listing(map(repr, opt_outs))} is not on the scale of {listing(map(repr, names), 3)}"
        missing = {"missing": sorted(map(str, opt_outs))}
        found.insert(0, WarningMessage("opt_out", f"{cause}, so their order is lost", "if it is no answer,", **missing))
    return found


def _off_a_scale(levels: frozenset[Any], given: list[Ranks]) -> set[Any]:
    """Return the one or two levels that keep the others from being a known scale."""
    for ranks in given + KNOWN:
        off = {level for level in levels if plain(level) not in ranks}
        if len(off) <= (2 if ranks in given else 1) and len(levels) - len(off) >= (3 if ranks in given else 4):
            return off
    return set()


def _guessed_order(levels: frozenset[Any], columns: list[pd.Series]) -> list[str]:
    """Order the levels by the scores that make the most dependent pairs of columns the most correlated.

    That is correspondence analysis with one set of scores for all. It cannot tell low from high, but reversing every
    column of a scale changes no sign among them.
    """
    words = sorted(levels, key=str)
    indicators = [
        (column.to_numpy(object)[:, None] == np.array(words, object)) * 1.0 for column in columns[:MAX_COMPARED]
    ]
    shares = np.mean([own.mean(axis=0) for own in indicators], axis=0) + 1e-9
    scaled = [
        (own - own.sum(axis=1, keepdims=True) * own.sum(axis=0) / own.sum()) / np.sqrt(shares) for own in indicators
    ]
    total = np.zeros((len(words), len(words)))
    for first, second in combinations(scaled, 2):
        cross = first.T @ second
        total += np.square(cross).sum() ** 2 * (cross @ cross.T + cross.T @ cross)
    scores = np.linalg.eigh(total)[1][:, -1] / np.sqrt(shares)
    return [level_name(words[k]) for k in np.argsort(scores if scores @ shares**2 < 0 else -scores)]


def many_levels_warning(columns: dict[Any, pd.Series]) -> list[WarningMessage]:
    """Warn of any of the `columns`, which were set aside as IDs or free text, whose levels are each seen often."""
    many = [
        name
        for name, column in columns.items()
        if column.count() >= ROWS_PER_LEVEL * column.nunique() and not SUBJECT_NAME.fullmatch(str(name))
    ]
    cause = f"set aside {listing(map(repr, many))}, which has over {MAX_LEVELS} levels, though each is seen often"
    return [WarningMessage("many_levels", cause, "if it is a category,", categorical=many)] if many else []
