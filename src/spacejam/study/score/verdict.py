"""The one verdict. `rank` orders by the score, and `tied` marks those that paired tests cannot tell from the first."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam.study.score.intervals import holm, mean_interval, p_value, replicates_needed
from spacejam.study.score.metrics import Metric

LEVEL = 0.05
DECIMALS = 12  # scores that agree so far are equal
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
    table = table.dropna(subset="value").sort_values("replicate", kind="stable")
    by_method: dict[Any, pd.DataFrame] = dict(iter(table.groupby("method", sort=False)))
    values = {method: own["value"].to_numpy() for method, own in by_method.items()}
    has_failed = {method: own["failed"].any() for method, own in by_method.items()}
    sign = 1 if metric.lower_is_better else -1
    keys = {method: (np.isinf(own).sum(), round(sign * own.mean(), DECIMALS)) for method, own in values.items()}
    order = sorted(keys, key=lambda method: keys[method])
    ranks = {method: 1 + sum(key < keys[method] for key in keys.values()) for method in order}
    rows = [_pair(first, second, values) for k, first in enumerate(order) for second in order[k + 1 :]]
    pairs = pd.DataFrame(rows, columns=PAIR_COLUMNS)
    pairs["p_holm"] = holm(pairs["p_value"].to_numpy(float))
    pairs["tied"] = np.array(
        [
            ranks[first] == ranks[second] or not (p_holm < LEVEL or has_failed[second])
            for first, second, p_holm in zip(pairs["first"], pairs["second"], pairs["p_holm"], strict=True)
        ],
        bool,
    )
    pairs["replicates_needed"] = pairs["replicates_needed"].where(pairs["tied"])
    return Verdict(ranks, {*order[:1], *pairs["second"][pairs["tied"] & pairs["first"].isin(order[:1])]}, pairs)


def _pair(first: str, second: str, values: dict[str, np.ndarray]) -> list[Any]:
    count = len(values[first])
    if np.isinf([values[first], values[second]]).any():
        return [first, second, np.nan, np.nan, np.nan, np.nan, count, np.nan]
    differences = (values[first] - values[second]).round(DECIMALS)
    level = LEVEL / (len(values) * (len(values) - 1) / 2)  # the strictest of Holm's
    return [
        first,
        second,
        *mean_interval(differences),
        p_value(differences),
        count,
        replicates_needed(differences, level),
    ]


def differences_from(found: Verdict, method: str) -> dict[str, tuple[float, float, float]]:
    """Return each ranked method's paired difference from that one, with its 95% limits."""
    differences = {method: (0.0, np.nan, np.nan)}
    for first, second, difference, low, high in found.pairs[PAIR_COLUMNS[:5]].itertuples(index=False):
        if second == method:
            differences[first] = difference, low, high
        elif first == method:
            differences[second] = 0.0 - difference, -high, -low
    return differences
