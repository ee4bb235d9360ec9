"""Output that only the truth shows to be misread. Such a method gets no rank, unless its entry says `as_is`."""

import numpy as np
from scipy.special import betainc

from spacejam.core.advice import WarningMessage
from spacejam.study.score.counts import Scores
from spacejam.study.score.evaluation import Evaluation
from spacejam.study.score.intervals import mean
from spacejam.study.score.rankings import Ranking

FAR_BETTER = 0.25  # of average precision, which must also double
SIGNS_MATTER_FROM = 0.02  # of average precision
# A poor method can have such luck on a small graph, so the other reading must also be unlikely by chance.
UNLIKELY = 0.001
UNLIKELY_TURNED = 0.02  # six arrows of six; a direction is a coin's toss, and so is weak evidence

CAUSES = {
    "transposed": "its transpose scores far better",
    "reversed": "smaller scores seem to mean likelier edges, since their reverse scores far better",
    "by_size": "its negative scores rank last, but their sizes score better",
}
REMEDIES = {
    "transposed": "we read row j and column k as j -> k, so return its transpose, or add .T to the key attribute",
    "reversed": "if they are p-values, set returns: pvalues, and if they are distances or ranks, negate them",
    "by_size": "return their absolute values",
}


def other_readings(fit: Evaluation) -> dict[str, float]:
    """Return the fit's average precision under each other convention, and the true edges that it then ranks early."""
    rankings = {}
    if fit.fit.support is not None:
        rankings["reversed"] = fit.ranking.reversed()
        if fit.support.min(initial=0) < 0:
            rankings["by_size"] = fit.ranked(np.abs(fit.support), fit.right)
    if fit.given.directed:
        rankings["transposed"] = fit.ranked(fit.support, fit.is_true(fit.fit.edges[:, ::-1]))
    found = {name: ranking.average_precision() for name, ranking in rankings.items()}
    return found | {f"{name}_hits": _early_hits(ranking) for name, ranking in rankings.items()}


def _early_hits(ranking: Ranking) -> float:
    """Count the true edges among as many of the first pairs as there are true edges."""
    return ranking.early_precision() * ranking.true_edges if ranking.true_edges else 0.0


def misreading(scores: Scores) -> tuple[WarningMessage | None, bool]:
    """Return the warning for output that seems to follow another convention, and whether that is beyond doubt."""
    if "warning" in scores.metadata:
        return WarningMessage("output", scores.metadata["warning"]), True
    own = mean(scores.average_precision)
    other = {name: mean(scores.measure(name)) for name in CAUSES}
    far_better = [name for name in CAUSES if other[name] > max(own + FAR_BETTER, 2 * own)]
    if far_better:
        name = max(far_better, key=lambda name: other[name])
    elif other["by_size"] > own + SIGNS_MATTER_FROM:
        name = "by_size"
    else:
        return None, False
    cause = f"{CAUSES[name]}, with an average precision of {other[name]:.2f}, against {own:.2f}"
    return WarningMessage(name, cause, REMEDIES[name]), bool(far_better) and _is_beyond_chance(scores, name)


def _is_beyond_chance(scores: Scores, reading: str) -> bool:
    hits = np.nansum(scores.measure(f"{reading}_hits"))
    rankings = [scores.rankings[number] for number in scores.replicates]
    if reading == "transposed":  # against a method that finds the pairs and tosses a coin for each direction
        return _tail(hits, hits + sum(map(_early_hits, rankings)), 0.5) < UNLIKELY_TURNED
    found = [own for own in rankings if len(own.sizes)]  # against one that ranks the pairs that it found at random
    chance = sum(own.hits[-1] for own in found) / sum(own.sizes[-1] for own in found)
    return _tail(hits, sum(own.true_edges for own in rankings), chance) < UNLIKELY


def _tail(successes: float, trials: float, chance: float) -> float:
    """Return the binomial chance of so many successes or more. Ties make the counts fractional."""
    return float(betainc(successes, trials - successes + 1, chance)) if successes > 0 else 1.0
