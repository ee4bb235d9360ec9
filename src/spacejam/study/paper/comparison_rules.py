"""The rules that turn simulation results into a verdict on a claim."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacejam.study.score.counts import Scores, interval, paired, resampling_weights

YES, NO, UNSURE, UNJUDGED = "reproduced", "not reproduced", "inconclusive", "cannot judge"
MIN_REPLICATES = 20
MARGIN = 0.1  # the share of true edges within which two methods count as comparable
COUNTS = (10, 25, 50, 100)


class Judgement(NamedTuple):
    measured: str
    verdict: str
    rule: str = ""


class Unjudged(Exception):
    """The study lacks what a claim is about. The message says what."""


def pair(scores: dict[str, Scores], first: str, second: str) -> tuple[Scores, Scores]:
    for name in (first, second):
        if name not in scores:
            raise Unjudged(f"{name} was not run with the paper's settings")
    both = paired(scores[first], scores[second])
    if (count := len(both[0].replicates)) < MIN_REPLICATES:
        raise Unjudged(f"{count} replicates, and a verdict needs {MIN_REPLICATES}")
    return both


def _levels(scores: dict[str, Scores], first: str, second: str, counts: Sequence[int], of_all: bool) -> np.ndarray:
    """(2, resamples): each method's true edges, averaged over those of `counts` that both curves reach."""
    values = np.array([method.at(counts, of_all) for method in pair(scores, first, second)])
    reached = ~np.isnan(values).any(axis=(0, 1))
    if not reached.any():
        raise Unjudged(f"the curves of {first} and {second} do not both reach {min(counts)} edges")
    return values[:, :, reached].mean(axis=2)


def _judge(gaps: dict[str, np.ndarray], bar: float, shown: str, rule: str) -> Judgement:
    """Every gap must be above the bar; the one that is reported is the lowest."""
    intervals = {name: interval(gap) for name, gap in gaps.items()}
    name, (value, low, high) = min(intervals.items(), key=lambda item: item[1])
    lows, highs = np.array(list(intervals.values())).T[1:]
    verdict = YES if (lows > bar).all() else NO if (highs < bar).any() else UNSURE
    return Judgement(f"{name}: {value:{shown}} ({low:{shown}} to {high:{shown}})", verdict, rule)


def _where(counts: Sequence[int], of_all: bool = False) -> str:
    return f"at {', '.join(map(str, counts))} {'estimated' if of_all else 'false'} edges"


def better(
    scores: dict[str, Scores], winners: Sequence[str], losers: Sequence[str], counts: Sequence[int] = COUNTS
) -> Judgement:
    gaps = {f"{a} minus {b}": np.subtract(*_levels(scores, a, b, counts, False)) for a in winners for b in losers}
    return _judge(gaps, 0.0, "+.1f", f"every paired 95% interval of the gain in true edges {_where(counts)} is above 0")


def comparable(
    scores: dict[str, Scores],
    methods: Sequence[str],
    standard: str,
    counts: Sequence[int] = COUNTS,
    of_all: bool = False,
) -> Judgement:
    gaps = {f"{a} against {standard}": np.divide(*_levels(scores, a, standard, counts, of_all)) - 1 for a in methods}
    rule = f"every paired 95% interval of the change in true edges {_where(counts, of_all)} is above -{MARGIN:.0%}"
    return _judge(gaps, -MARGIN, "+.1%", rule)


def saves(scores: dict[str, Scores], fast: str, slow: str, share: float) -> Judgement:
    both = pair(scores, fast, slow)
    weights = resampling_weights(len(both[0].replicates))
    saved = 1 - (weights @ both[0].cpu_seconds) / (weights @ both[1].cpu_seconds)
    return _judge(
        {"CPU time saved": saved}, share, ".0%", f"the paired 95% interval, screening included, is above {share:.0%}"
    )
