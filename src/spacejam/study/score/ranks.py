"""Rank a scenario's methods by average precision, with ties wherever the replicates cannot tell two apart."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from spacejam.study.score.counts import Scores, paired
from spacejam.study.score.rankings import matched_difference


def mean_interval(values: np.ndarray) -> tuple[float, float, float]:
    """Return the mean and Student's 95% interval, which a single value does not have."""
    if len(values) < 2:
        return float(values.mean()) if len(values) else np.nan, np.nan, np.nan
    half_width = stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values))
    return float(values.mean()), float(values.mean() - half_width), float(values.mean() + half_width)


def matched_leads(first: Scores, second: Scores) -> np.ndarray:
    """Return the first's lead at one resolution, in each replicate that both fitted."""
    shared = sorted(first.rankings.keys() & second.rankings.keys())
    return np.array([matched_difference(first.rankings[i], second.rankings[i]) for i in shared])


def beats(first: Scores, second: Scores) -> bool:
    """Say whether the first leads, both as the two stand and at one resolution. One replicate has to be believed."""
    ours, theirs = paired(first, second)
    for leads in (ours.average_precision - theirs.average_precision, matched_leads(first, second)):
        mean, low, _ = mean_interval(leads)
        if not (mean if len(leads) == 1 else low) > 1e-12:
            return False
    return True


def ranks(scores: dict[str, Scores]) -> dict[str, dict[str, Any]]:
    """Give each method its `rank`. It is `tied` with the first method of its group unless that one beats it."""
    means = {name: mean_interval(own.average_precision)[0] for name, own in scores.items()}
    groups: list[list[str]] = []
    for name in sorted((name for name in scores if np.isfinite(means[name])), key=lambda name: -means[name]):
        if not groups or beats(scores[groups[-1][0]], scores[name]):
            groups.append([])
        groups[-1].append(name)
    found: dict[str, dict[str, Any]] = {}
    for group in groups:
        found |= dict.fromkeys(group, {"rank": len(found) + 1, "tied": len(group) > 1})
    return found
