"""Choose, from pilot chains, which variables get a rich likelihood and with which parents, and learn its prior.

A shortlist has the pairs that the pilots found at all likely, and those that a test of their errors points to. Each
family is then fitted once. The share of families in which a kind of term pays is that kind's prior. A table in which
none pays has no rich likelihood, and so loses nothing by it.
"""

import numpy as np

from spacejam.core.discoveries import learned_share, posterior_chance
from spacejam.sampler.chain import Chain
from spacejam.sampler.kernel.rich.mixture import fit_family
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import Shortlists, batches_of_rich_terms, may_be_rich, takes_logistic
from spacejam.sampler.model.rich_terms import CURVE, GAIN, KINDS, MAX_SHORTLIST, new_rich_workspace
from spacejam.sampler.model.terms import BARRED, OWN

LIKELY_ENOUGH = 0.05  # a pair's probability in the pilots
CELLS = 1 << 22  # worked on at a time
# Before the data, half a family in two is taken to have had each kind of term.
PSEUDO_RICH = 0.5
PSEUDO_FAMILIES = 2.0
MAX_LOG_BF = 50


def choose_shortlists(
    features: Features, chains: list[Chain], errors: np.ndarray, factors: np.ndarray | None
) -> Shortlists:
    """Return the shortlists. `errors`, (n, d), and `factors` are those of the first chain's last draw."""
    strength = _strongest_test(features, errors)
    others = max(len(features.design_of) - 1, 2)  # all were looked at, also where only the likeliest are candidates
    is_open = (features.prior_class != BARRED) & (features.prior_class != OWN)
    is_drawn = np.zeros(len(is_open), bool)
    is_drawn[chains[0].last_slots] = True
    outliers = np.any([chain.families.is_outlier for chain in chains], axis=0)
    outlier_rows = {j: features.rows[outliers[j]].tolist() for j in np.flatnonzero(outliers.any(axis=1)).tolist()}

    is_logistic = takes_logistic(features)
    is_allowed = may_be_rich(features)
    is_clear = strength > 2 * np.log(10 * features.modelled * others)  # beyond chance among all pairs
    families = _lists(features, is_open & (is_drawn | is_clear), is_drawn + _bounded(strength))
    tried = {j: parents for j, parents in families.items() if is_allowed[j] and not is_logistic[j]}
    kurtosis = dict(enumerate(_kurtosis(errors).tolist()))
    gains, kurtosis_left = _fit_once(features, Shortlists(tried, outlier_rows, kurtosis), factors)
    bayes_factors = np.exp(gains.clip(max=MAX_LOG_BF))
    weights = np.ones(len(tried))
    shares = np.array([learned_share(own, weights, PSEUDO_RICH, PSEUDO_FAMILIES) for own in bayes_factors.T])
    kind_cost = np.append(0, np.log((1 - shares) / shares).clip(0))
    pays = posterior_chance(bayes_factors, shares.clip(max=0.5)).max(axis=1) > 0.5
    strongest_first = np.argsort(-bayes_factors.max(axis=1), kind="stable")
    flagged = np.array(list(tried), int)[strongest_first[pays[strongest_first]]].tolist()

    adjacent = np.mean([chain.adjacent for chain in chains], axis=0)
    adjacent += adjacent[features.mirror]
    drawn = np.mean([chain.drawn for chain in chains], axis=0)
    strength = np.maximum(strength, strength[features.mirror])
    is_listed = is_drawn | (adjacent > LIKELY_ENOUGH) | (strength > 2 * np.log(others))
    lists = _lists(
        features, is_open & is_listed, drawn + adjacent + _bounded(strength) + _correlations(features, is_listed)
    )
    # An edge that the pilots drew the wrong way round can be turned only if its other end may be rich too.
    children = [*np.flatnonzero(is_logistic).tolist(), *flagged, *(k for j in flagged for k in lists[j])]
    parents = {j: lists.get(j, []) for j in children if is_allowed[j]}
    return Shortlists(parents, outlier_rows, kurtosis | kurtosis_left, kind_cost)


def _kurtosis(errors: np.ndarray) -> np.ndarray:
    squares = np.square(errors)
    return np.square(squares).mean(axis=0) / np.maximum(squares.mean(axis=0) ** 2, 1e-300)


def _correlations(features: Features, is_wanted: np.ndarray) -> np.ndarray:
    """Return the size of each wanted slot's correlation, which orders the pairs that all the pilots were sure of."""
    scores = features.matrix[len(features.design_of) :]
    sizes = np.zeros(len(is_wanted))
    for slot in np.flatnonzero(is_wanted).tolist():
        sizes[slot] = abs(scores[features.child[slot]] @ scores[features.parent[slot]])
    return sizes


def _bounded(strength: np.ndarray) -> np.ndarray:
    """Map a chi-squared statistic to a number below 1, to rank it beside probabilities."""
    return strength / (strength + 30)


def _lists(features: Features, is_listed: np.ndarray, priority: np.ndarray) -> dict[int, list[int]]:
    """Return the parents in each child's listed slots, cut to those of the highest priority."""
    slots = np.flatnonzero(is_listed)
    slots = slots[np.argsort(-priority[slots], kind="stable")]
    lists: dict[int, list[int]] = {}
    for j, k in zip(features.child[slots].tolist(), features.parent[slots].tolist(), strict=True):
        lists.setdefault(j, []).append(k)
    return {j: sorted(parents[:MAX_SHORTLIST]) for j, parents in lists.items()}


def _strongest_test(features: Features, errors: np.ndarray) -> np.ndarray:
    """Return each slot's largest n* r^2: of the child's errors or their sizes, with the parent's line or square."""
    d = len(features.design_of)
    sizes = np.abs(errors)
    sizes[:, takes_logistic(features)[: features.modelled]] = 0
    strength = np.zeros(len(features.parent))
    for design in np.unique(features.design_of[: features.modelled]).tolist():
        terms = [features.vectors(design)[first * d : (first + 1) * d].astype(np.float32) for first in (1, 3)]
        children = np.flatnonzero(features.design_of[: features.modelled] == design)
        for batch in np.array_split(children, 1 + len(children) * d // CELLS):
            slots = np.concatenate([np.arange(features.start[j], features.start[j + 1]) for j in batch])
            indices = np.searchsorted(batch, features.child[slots]), features.parent[slots]
            for response in errors, sizes:
                centred = response[:, batch] - response[:, batch].mean(axis=0)
                centred = (centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)).astype(np.float32)
                for own in terms:
                    strength[slots] = np.maximum(strength[slots], np.square((centred.T @ own.T)[indices]))
    if features.blocks:  # a category's numbers only name its levels
        strength[features.blocks.size[features.parent] > 0] = 0
    return features.effective_rows * strength


def _fit_once(
    features: Features, families: Shortlists, factors: np.ndarray | None
) -> tuple[np.ndarray, dict[int, float]]:
    """Return each family's log Bayes factor for each rich kind, or -inf if no such term pays; and its kurtosis."""
    kurtosis = {}
    gains = np.zeros((len(features.design_of), KINDS - CURVE))
    for rich in batches_of_rich_terms(features, families, factors):
        scratch = new_rich_workspace(rich)
        entries = np.diff(rich.first_entry)
        for j in np.flatnonzero(entries).tolist():
            gains[j] = scratch.by_form[fit_family(rich, j, entries[j] - 1, scratch), GAIN + CURVE :]
            kurtosis[j] = float(_kurtosis(scratch.residuals.astype(float)))
    return np.where(gains > 0, gains, -np.inf)[list(families.parents)], kurtosis
