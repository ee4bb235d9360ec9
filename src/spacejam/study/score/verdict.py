"""The one verdict. `rank` orders by the score, and `tied` marks those that paired tests cannot tell from the first."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.types import Columns
from spacejam.study.score.intervals import holm, mean_interval, p_value, replicates_needed
from spacejam.study.score.metrics import Metric

LEVEL = 0.05
DECIMALS = 12  # scores that agree so far are equal
LEAST_COST = 1e-4  # that can be measured
PAIR_COLUMNS = "first second difference low high p_value replicates replicates_needed".split()


class Verdict(NamedTuple):
    ranks: dict[str, int]  # by method, with the best first
    tied: set[str]  # the first, and those that cannot be told from it
    pairs: pd.DataFrame  # every two methods, with the better as `first`


def verdict(table: pd.DataFrame, metric: Metric) -> Verdict:
    """Rank the methods in some rows of the long table, which are of that one metric.

    A failure is one large difference, which would widen a test until a loss looked like a tie. So a method that has
    failed is never tied with a better one. Where the metric has no bound, fewer failures rank first.
    """
    table = table.dropna(subset="value")
    codes, methods = pd.factorize(table["method"])
    if not len(methods):
        return Verdict({}, set(), pd.DataFrame(columns=[*PAIR_COLUMNS, "p_holm", "tied"]))
    by_method = np.lexsort((table["replicate"], codes))
    values, failed = (table[name].to_numpy()[by_method].reshape(len(methods), -1) for name in ("value", "failed"))
    sign = 1 if metric.lower_is_better else -1
    centres = np.median(values, axis=1) if metric.is_cost else values.mean(axis=1)
    keys = list(zip(np.isinf(values).sum(axis=1), (sign * centres).round(DECIMALS), strict=True))
    ranks = np.array([1 + sum(other < key for other in keys) for key in keys])
    order = np.argsort(ranks, kind="stable")
    first, second = order[np.array(np.triu_indices(len(order), 1))]
    pairs = {"first": methods[first], "second": methods[second], **_paired_tests(values[first], values[second])}
    p_holm = holm(pairs["p_value"])
    tied = (ranks[first] == ranks[second]) | ~((p_holm < LEVEL) | failed.any(axis=1)[second])
    pairs |= {"replicates_needed": np.where(tied, pairs["replicates_needed"], np.nan), "p_holm": p_holm, "tied": tied}
    return Verdict(
        dict(zip(methods[order], ranks[order].tolist(), strict=True)),
        {methods[order[0]], *methods[second[tied & (first == order[0])]]},
        pd.DataFrame(pairs),
    )


def _paired_tests(first: np.ndarray, second: np.ndarray) -> Columns:
    """Compare each row of one with that of the other. A pair with an infinite score has no mean to test."""
    pairs, count = first.shape
    is_finite = np.isfinite(first).all(axis=1) & np.isfinite(second).all(axis=1)
    differences = (first[is_finite] - second[is_finite]).round(DECIMALS)
    level = LEVEL / max(pairs, 1)  # the strictest of Holm's
    found = np.full((5, pairs), np.nan)
    found[:, is_finite] = *mean_interval(differences), p_value(differences), replicates_needed(differences, level)
    difference, low, high, p, needed = found
    return dict(zip(PAIR_COLUMNS[2:], (difference, low, high, p, np.full(pairs, count), needed), strict=True))


def tied_with_the_best(table: pd.DataFrame, metric: Metric) -> set[str]:
    """Return the best under one metric, and its ties. One that only describes a graph has no best.

    Costs are tested by their logarithms. A failed fit has no cost, which must not help its method, so that is left out.
    """
    if metric.ranks:
        return verdict(table, metric).tied
    if not metric.is_cost:
        return set()
    table = table[~table["method"].isin(table["method"][table["failed"]])]
    table = table[table.groupby("replicate")["method"].transform("size") == table["method"].nunique()]
    return verdict(table.assign(value=np.log(table["value"].clip(lower=LEAST_COST))), metric).tied


def differences_from(found: Verdict, method: str) -> dict[str, tuple[float, float, float]]:
    """Return each ranked method's paired difference from that one, with its 95% limits."""
    differences = {method: (0.0, np.nan, np.nan)}
    for first, second, difference, low, high in found.pairs[PAIR_COLUMNS[:5]].itertuples(index=False):
        if second == method:
            differences[first] = difference, low, high
        elif first == method:
            differences[second] = 0.0 - difference, -high, -low
    return differences
