"""Learn the corrections before the main chains run: each variable's whitener, and the number of hidden factors.

Both depend on the DAG, since a child inherits its parents' memory and a measured hub looks like a factor. So single
pilot chains are run, and the corrections are learned from what their DAGs leave unexplained.
"""

from collections.abc import Callable, Iterator

import numpy as np

from spacejam.sampler.inputs import Hidden, Observations
from spacejam.sampler.model.candidates import Map
from spacejam.sampler.model.design import Features, max_designs, with_columns
from spacejam.sampler.model.terms import MAX_FACTORS
from spacejam.sampler.nuisance.dependence import bic_of_models, learn_whitening
from spacejam.sampler.nuisance.effective_size import inflation
from spacejam.sampler.nuisance.factors import (
    Draw,
    field_evidence,
    log_evidence,
    max_factors,
    plausible_count,
    rests_on_one_row,
)
from spacejam.sampler.nuisance.residuals import Families, no_families, residuals_of
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.nuisance.seasons import season_columns

Pilot = Callable[[Features, int], Draw]  # runs one chain with that many factors, and returns its last draw

COUNTS = (1, 2, 3, 4, 5, 6, 8, 11, 15, MAX_FACTORS)  # that are tried; among many factors, one more matters little
PATIENCE = 2  # counts in a row that may fail to improve, since one factor alone cannot replace the edges of several
# One chain's last draw is a noisy measure of the log evidence, so a further factor must gain at least this much.
MARGIN = 10.0
# All of them must gain this much more for each variable. A lattice of weak edges in few rows often gains less.
MARGIN_PER_VARIABLE = 2.0
# Among weak edges, the draws of one model differ by several units for each variable. Factors that gain less than this
# for each must beat the best of more pilots without them.
CLEAR_GAIN = 5.0
FURTHER_PILOTS = 5


def corrected_features(table: Observations, pilot: Pilot, each: Map) -> tuple[Features, int]:
    """Return the features under their whiteners, and the number of factors to draw."""
    X = table.values
    rows = table.rows
    hidden = table.hidden
    features = Features(X, table.covariates, each, rows, table.is_category, table.constraints)
    if rows is None:
        return features, _count(features, hidden, pilot)

    def learn_from(families: Families, noise: np.ndarray, is_shared: bool = False) -> None:
        features.whiten(learn_whitening(noise, rows, 1 if is_shared else max_designs(*X.shape)), each)
        features.allow_for_inflation(inflation(features, families, noise, rows))

    def learn_from_draw(draw: Draw) -> None:
        weights, _ = draw.loadings.posterior()
        by_factors = draw.residuals.plain @ weights @ draw.loadings.L.T
        learn_from(draw.families, draw.residuals.plain - by_factors)

    learn_from(*_without_parents(features, rows))
    seasons = season_columns(residuals_of(features, no_families(features)).whitened, rows)
    if seasons.size:
        covariates = with_columns(features.covariates, seasons)
        features = Features(X, covariates, each, rows, table.is_category, table.constraints)
        features.seasons = seasons.shape[1] // 2
        learn_from(*_without_parents(features, rows))
    if hidden:
        # The factors are first counted under one whitener. Each variable's own would follow its share of them, and a
        # factor is then not the same column for all. Those of a DAG without factors would suit its false edges.
        learn_from(*_without_parents(features, rows), is_shared=True)
    draws = [pilot(features, _count(features, hidden, pilot))]
    if features.constraints.lag.any() and not hidden:
        # A series' memory may lie in its own past or in its noise. If the past is given all of it, a slow parent must
        # enter at two lags at once, which a chain seldom tries. So a second pilot starts with all of it in the noise.
        learn_from(*_without_parents(features, rows, has_past=False))
        draws.append(pilot(features, 0))
    learn_from_draw(min(draws, key=lambda draw: _bic(features, draw, rows)) if len(draws) > 1 else draws[0])
    return features, _count(features, hidden, pilot)


def _bic(features: Features, draw: Draw, rows: Rows) -> float:
    """Return the BIC of a draw's families, each under the whitener that suits its residuals best."""
    n, d = draw.residuals.plain.shape
    deviance = bic_of_models(draw.residuals.plain, rows)[1].min(axis=0).sum()
    deviance -= 2 * n * features.negentropy[:d] @ draw.families.by_scores
    return float(deviance + np.log(n) * draw.families.n_columns.sum() + 2 * np.log(d) * draw.families.edges)


def _without_parents(features: Features, rows: Rows, has_past: bool = True) -> tuple[Families, np.ndarray]:
    """Return the empty graph with each variable's likelier response, and what it leaves of them, (n, d).

    A smooth series may need quite another whitener in its values than in its scores.
    """
    families = no_families(features)
    if not has_past:
        families = families._replace(n_columns=np.zeros_like(families.n_columns))
    values = residuals_of(features, families._replace(by_scores=~families.by_scores)).plain
    scores = residuals_of(features, families).plain
    by_values, by_scores = np.split(bic_of_models(np.hstack([values, scores]), rows)[1].min(axis=0), 2)
    takes_scores = by_scores - 2 * len(rows) * features.negentropy[: features.modelled] < by_values
    takes_scores[features.tied] = True
    return families._replace(by_scores=takes_scores), np.where(takes_scores, scores, values)


def _count(features: Features, hidden: Hidden, pilot: Pilot) -> int:
    """Return the number that was asked for, or else the one with the most evidence."""
    if hidden != "auto":
        return min(hidden, max_factors(len(features.scores), features.modelled))
    return max(_better_counts(features, 0, pilot), default=0)


def missed_factors(features: Features, count: int, pilot: Pilot) -> bool:
    """Say whether `hidden="auto"` would find more than `count` factors.

    A user who asked for none hears of them only if they also beat a Markov field, which needs no hidden cause.
    """
    return any(_better_counts(features, count, pilot, against_a_field=count == 0))


def _better_counts(features: Features, count: int, pilot: Pilot, against_a_field: bool = False) -> Iterator[int]:
    """Yield rising numbers of factors, each better than the last, and far better than `count`."""
    plausible = plausible_count(features)
    if plausible <= count:
        return
    most = min(2 * plausible, max_factors(len(features.scores), features.modelled))
    rivals = [log_evidence(features, pilot(features, count))]
    best = rivals[0]
    needed = MARGIN + MARGIN_PER_VARIABLE * features.modelled
    least = field_evidence(features) + needed if against_a_field else -np.inf
    misses = 0
    for more in (more for more in COUNTS if count < more <= most):
        draw = pilot(features, more)
        evidence = -np.inf if rests_on_one_row(draw) else log_evidence(features, draw)
        misses = 0 if evidence > best + MARGIN else misses + 1
        if misses == PATIENCE:
            return
        if misses:
            continue
        best = evidence
        if evidence < least:
            continue
        while (
            len(rivals) <= FURTHER_PILOTS and needed < evidence - max(rivals) < CLEAR_GAIN * features.modelled + MARGIN
        ):
            rivals.append(log_evidence(features, pilot(features, count)))
        if evidence - max(rivals) > needed:
            yield more
