"""Rank a scenario's competitors, with ties wherever the data sets cannot tell two apart. Failing never pays."""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from spacejam.study.score.counts import Scores
from spacejam.study.score.intervals import mean_interval
from spacejam.study.score.metrics import Metric
from spacejam.study.score.rankings import Ranking, matched_difference

EQUAL_WITHIN = 1e-12


class Values(NamedTuple):
    """One competitor's values of one metric, on the data sets for which that metric exists."""

    values: np.ndarray
    failed: np.ndarray  # whether each stands in for a fit, or a metric, that failed
    rankings: list[Ranking] = []  # of the pairs, if the metric is average precision


def counted_values(scores: dict[str, Scores], name: str, metric: Metric) -> dict[str, Values]:
    """Return each competitor's values, with those of the empty graph where it failed. One that has none is left out.

    A value that others have and it lacks is the empty graph's too or, if that has none, the worst that any has.
    """
    numbers = sorted({number for own in scores.values() for number in own.rankings})
    found = {}
    for competitor, own in scores.items():
        fitted, as_failed = (
            np.array([own.facts[part].get(str(number), {}).get(name, np.nan) for number in numbers])
            for part in ("measures", "as_failed")
        )
        has_errors = any(name in errors for errors in own.facts["metric_errors"].values())
        if not np.isnan(fitted).all() or has_errors or not len(own.replicates):
            found[competitor] = Values(np.where(np.isnan(fitted), as_failed, fitted), np.isnan(fitted))
    table = np.array([own.values for own in found.values()]).reshape(len(found), len(numbers))
    exists = ~np.isnan(table).all(axis=0)
    worst = (np.fmax if metric.lower_is_better else np.fmin).reduce(table[:, exists], axis=0, initial=np.nan)
    return {
        competitor: Values(
            np.where(np.isnan(own.values[exists]), worst, own.values[exists]),
            own.failed[exists],
            [
                scores[competitor].rankings[number]
                for number in np.array(numbers)[exists]
                if name == "average_precision"
            ],
        )
        for competitor, own in found.items()
        if exists.any()
    }


def matched_leads(first: list[Ranking], second: list[Ranking]) -> np.ndarray:
    """Return the first's lead in average precision at one resolution, on each data set."""
    return np.array([matched_difference(*pair) for pair in zip(first, second, strict=True)])


def beats(first: Values, second: Values, lower_is_better: bool = False) -> bool:
    """Say whether the first leads for sure. In average precision, it must do so at one resolution too."""
    leads = (first.values - second.values) * (-1 if lower_is_better else 1)
    if not _is_sure(leads, second.failed):
        return False
    return not first.rankings or _is_sure(
        np.where(second.failed, 1, matched_leads(first.rankings, second.rankings)), second.failed
    )


def _is_sure(leads: np.ndarray, may_be_less: np.ndarray) -> bool:
    """Say whether Student's interval is above 0, with any lower value for the leads that `may_be_less`.

    A rival's failure is one large lead, whose variance could turn a sure loss into a tie. So the rival also loses if
    it would have with any better result there. Student's t is largest when those leads have a common cap, which is
    the others' sum of squares over their sum. One data set has to be believed.
    """
    if len(leads) == 1:
        return bool(leads[0] > EQUAL_WITHIN)
    ordered = np.append(leads[~may_be_less], np.sort(leads[may_be_less]))
    totals, squares = ordered.cumsum(), np.square(ordered).cumsum()
    ends = range(max(int(np.count_nonzero(~may_be_less)) - 1, 0), len(leads))
    caps = [np.inf, *(squares[end] / totals[end] for end in ends if totals[end] > 0 and may_be_less.any())]
    return any(mean_interval(np.where(may_be_less, np.minimum(leads, cap), leads))[1] > EQUAL_WITHIN for cap in caps)


def ranks(values: dict[str, Values], lower_is_better: bool = False) -> dict[str, dict[str, Any]]:
    """Give each competitor its `rank`, which it shares only with those that it neither beats nor is beaten by.

    Going down the means, one starts a new group if any of the last group beats it. `tied_with` lists all that it
    cannot be told from, in its group or not.
    """
    order = sorted(values, key=lambda name: values[name].values.mean() * (1 if lower_is_better else -1))
    wins = {(a, b) for a, b in permutations(order, 2) if beats(values[a], values[b], lower_is_better)}
    groups: list[list[str]] = []
    for name in order:
        if not groups or any((other, name) in wins for other in groups[-1]):
            groups.append([])
        groups[-1].append(name)
    found: dict[str, dict[str, Any]] = {}
    for group in groups:
        rank = len(found) + 1
        for name in group:
            alike = [other for other in order if other != name and not {(name, other), (other, name)} & wins]
            found[name] = {"rank": rank, "tied": len(group) > 1, "tied_with": " ".join(alike)}
    return found
